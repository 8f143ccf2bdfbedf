"""Many items through a pool, a short turn at a time, so that other work goes between them."""

import asyncio
import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import TypeVar

from cbpricer.parallel.link import WorkerLost
from cbpricer.parallel.pool import SLOW_SECONDS, Pool
from solver.stopping import raise_if_stopped

Item = TypeVar("Item")
Result = TypeVar("Result")

# Long enough that handing out turns costs about 1%.
_TURN_SECONDS = 0.025


async def in_turns(
    pool: Pool,
    function: Callable[[Item], Result],
    items: Sequence[Item],
    deliver: Callable[[int, Result], object],
    if_lost: Callable[[Item], Result] | None = None,
) -> None:
    """Call `deliver` with each item's index and result, in any order.

    `if_lost` gives the result of an item that kills its workers; without it, that raises.
    """
    pending = deque(range(len(items)))
    takers: list[asyncio.Task[None]] = []
    quick_until = time.monotonic() + SLOW_SECONDS

    async def take_turn(indices: list[int]) -> list[Result]:
        is_bulk = time.monotonic() > quick_until
        try:
            return await pool.run(_turn, function, [items[i] for i in indices], is_bulk=is_bulk)
        except WorkerLost:
            if if_lost is None or pool.failure:
                raise
            return [if_lost(items[indices[0]])] if len(indices) == 1 else []

    async def take_turns() -> None:
        size = 2
        while pending:
            # Shares shrink towards the end, so that the cores finish together.
            size = min(size, math.ceil(len(pending) / (2 * pool.cores)))
            indices = [pending.popleft() for _ in range(size)]
            results = await take_turn(indices)
            pending.extendleft(reversed(indices[len(results) :]))
            for index, result in zip(indices, results, strict=False):
                deliver(index, result)
            size = 2 * size if len(results) == size else max(1, len(results))
            if len(results) < len(indices):  # the others may have found nothing left, and ended
                fill_cores()

    def fill_cores() -> None:
        takers[:] = (task for task in takers if not task.done())
        takers.extend([group.create_task(take_turns()) for _ in range(pool.cores - len(takers))])

    try:
        async with asyncio.TaskGroup() as group:
            fill_cores()
    except ExceptionGroup as errors:
        raise errors.exceptions[0] from None


def _turn(function: Callable[[Item], Result], items: list[Item]) -> list[Result]:
    """The results of the first items, as many as a turn has time for."""
    end = time.perf_counter() + _TURN_SECONDS
    results = []
    for item in items:
        raise_if_stopped()
        results.append(function(item))
        if time.perf_counter() > end:
            break
    return results
