"""What a pricing route's handler is given: the request, and the workers to answer it with."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from starlette.responses import Response
from starlette.types import Scope

from app.http.intake import Intake
from cbpricer.parallel.pool import Pool
from cbpricer.parallel.turns import in_turns

Item = TypeVar("Item")
Result = TypeVar("Result")

# A larger body takes tens of milliseconds just to validate.
_QUICK_BODY = 256 * 1024


@dataclass(slots=True)
class Call:
    """Functions must be a module's, or for `map` partials of them. Everything must pickle."""

    scope: Scope
    body: bytes
    intake: Intake
    pool: Pool

    def run(self, function: Callable[..., Result], *arguments: Any) -> Awaitable[Result]:
        """`function(*arguments)`, in a worker."""
        return self.pool.run(function, *arguments, is_bulk=len(self.body) > _QUICK_BODY)

    async def map(
        self,
        function: Callable[[Item], Result],
        items: Sequence[Item],
        *,
        if_lost: Callable[[Item], Result] | None = None,
        size_of: Callable[[Result], int] | None = None,
    ) -> list[Result]:
        """`function` of each item, in order, on every core.

        `if_lost` answers an item that crashes its workers. `size_of` gives a result's bytes, which
        then count against the limit on answers.
        """
        results: dict[int, Result] = {}

        def keep(index: int, result: Result) -> None:
            results[index] = result
            if size_of:
                self.intake.hold_answer(size_of(result))

        await in_turns(self.pool, function, items, keep, if_lost)
        return [results[index] for index in range(len(items))]


# Bytes are sent as JSON.
Handler = Callable[[Call], Awaitable[bytes | Response]]
