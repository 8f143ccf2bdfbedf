"""The pricing routes: read the body, take a place, and have the workers answer in time.

They are plain ASGI, since a FastAPI handler would cost as much as the solve, and would refuse
bodies that `cbpricer.decoding` can read. `app.http.openapi` describes them.
"""

from collections.abc import Awaitable
from dataclasses import dataclass
from functools import partial

from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from app.http.auth import Keys, require_key
from app.http.book import book
from app.http.call import Call, Handler
from app.http.deadline import Deadline, Deadlines
from app.http.intake import Intake, Room
from app.http.messages import send_json
from app.http.shortcut import HEAD_START, HeadStart, Shortcut
from app.runtime.lifecycle import Lifecycle
from app.runtime.metrics import Metrics
from app.runtime.settings import Settings
from app.work import batch, limits
from app.work.single import answer_body
from cbpricer.measures import MEASURES
from cbpricer.parallel.pool import Pool


def pricing_routes(
    settings: Settings, lifecycle: Lifecycle, metrics: Metrics, pool: Pool, keys: Keys | None
) -> tuple[dict[str, ASGIApp], Shortcut]:
    """Each route by its path, and the shortcut to those of single requests."""
    singles = Room(limits.SINGLE_BODY, limits.SINGLES_MEMORY, pool.cores + settings.queue_size)
    batches = Room(
        limits.BATCH_BODY, limits.BATCHES_MEMORY, min(limits.MAX_BATCHES, 1 + settings.queue_size)
    )
    metrics.in_flight.labels("single").set_function(lambda: singles.admitted)
    metrics.in_flight.labels("batch").set_function(lambda: batches.admitted)
    deadlines = Deadlines(settings.timeout_seconds)
    route = partial(_Route, pool, lifecycle, deadlines)
    routes = {
        **{f"/{measure}": route(singles, partial(_single, measure)) for measure in MEASURES},
        "/batch": route(batches, partial(_batch, metrics)),
        "/book": route(batches, partial(book, metrics)),
    }
    has_cors = bool(settings.cors_origins)
    shortcut = Shortcut(pool, lifecycle, deadlines, singles, metrics.journal, keys, has_cors)
    return {path: require_key(each, keys) for path, each in routes.items()}, shortcut


@dataclass(frozen=True, slots=True)
class _Route:
    pool: Pool
    lifecycle: Lifecycle
    deadlines: Deadlines
    room: Room
    handler: Handler

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        begun = scope.pop(HEAD_START, None)
        try:
            answer = await (self._resume(begun, receive) if begun else self._answer(scope, receive))
        except ClientDisconnect:
            return
        await (
            send_json(send, answer) if isinstance(answer, bytes) else answer(scope, receive, send)
        )

    async def _answer(self, scope: Scope, receive: Receive) -> bytes | Response:
        with Intake(self.room) as intake:
            with Deadline(self.deadlines):
                body = await intake.read(scope, receive)
            intake.admit()
            # A first start's compilation does not count against the deadline.
            if self.lifecycle.status != "ready":
                await self.lifecycle.kernels()
            with Deadline(self.deadlines, receive):
                return await self.handler(Call(scope, body, intake, self.pool))

    async def _resume(self, begun: HeadStart, receive: Receive) -> bytes:
        with begun.intake, Deadline(self.deadlines, receive, begun.since):
            answer: bytes = await self.pool.result_of(begun.job)
            return answer


def _single(measure: str, call: Call) -> Awaitable[bytes]:
    return call.run(answer_body, measure, call.body)


async def _batch(metrics: Metrics, call: Call) -> bytes:
    measure, items = await call.run(batch.read_batch, call.body)
    outcomes = await call.map(
        partial(batch.answer_item, measure),
        items,
        if_lost=batch.faulty,
        size_of=lambda outcome: len(outcome.json),
    )
    failures = sum(outcome.failure is not None for outcome in outcomes)
    metrics.batch_items.labels("ok").inc(len(outcomes) - failures)
    metrics.batch_items.labels("error").inc(failures)
    return batch.joined(outcomes)
