"""The pricing routes: read the body, take a place in a pool, solve off the event loop.

They are plain ASGI, since a FastAPI handler would cost as much as the solve, and would refuse
bodies that `cbpricer.decoding` can read. `app.http.openapi` describes them.
"""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

from app.http.deadline import while_wanted
from app.http.intake import Intake, Room
from app.http.messages import send_json
from app.runtime.lifecycle import Lifecycle
from app.runtime.metrics import Metrics
from app.runtime.settings import Settings
from app.work.batch import Batch
from app.work.limits import BATCH_BODY, MIB, SINGLE_BODY
from app.work.pool import SolverPool
from app.work.single import MEASURES, answer
from cbpricer.decoding import decode
from cbpricer.schemas import BatchRequest
from cbpricer.schemas.parsing import parse

# The memory for bodies that are held at once. The largest body of each kind must fit.
_SINGLES_ROOM = 192 * MIB
_BATCHES_ROOM = 576 * MIB


def pricing_routes(
    settings: Settings,
    lifecycle: Lifecycle,
    metrics: Metrics,
    single_pool: SolverPool,
    batch_pool: SolverPool,
) -> dict[str, ASGIApp]:
    """Each route, by its path."""
    seconds = settings.timeout_seconds
    singles = Room(SINGLE_BODY, _SINGLES_ROOM)
    batches = Room(BATCH_BODY, _BATCHES_ROOM)
    routes: dict[str, ASGIApp] = {
        f"/{measure}": _Route(partial(_single, measure), singles, single_pool, lifecycle, seconds)
        for measure in MEASURES
    }
    routes["/batch"] = _Route(partial(_batch, metrics), batches, batch_pool, lifecycle, seconds)
    return routes


@dataclass(frozen=True, slots=True)
class _Route:
    solve: Callable[[SolverPool, bytes], Coroutine[None, None, bytes]]
    room: Room
    pool: SolverPool
    lifecycle: Lifecycle
    seconds: float

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with suppress(ClientDisconnect):
            await send_json(send, await self._answer(scope, receive))

    async def _answer(self, scope: Scope, receive: Receive) -> bytes:
        with Intake(self.room) as intake:
            body = await intake.read(scope, receive, self.seconds)
            with self.pool:
                # A first start's compilation does not count against the deadline.
                await self.lifecycle.kernels()
                return await while_wanted(self.solve(self.pool, body), receive, self.seconds)


async def _single(measure: str, pool: SolverPool, body: bytes) -> bytes:
    return await pool.run(lambda: answer(measure, decode(body)))


async def _batch(metrics: Metrics, pool: SolverPool, body: bytes) -> bytes:
    def read() -> Batch:
        request = parse(BatchRequest, decode(body))
        return Batch(request.measure, request.requests)

    async def take_turns() -> None:
        while batch.pending:
            await pool.run(batch.take_turn)

    batch = await pool.run(read)
    await asyncio.gather(*(take_turns() for _ in range(pool.workers)))
    metrics.batch_items.labels("ok").inc(batch.size - len(batch.failures))
    metrics.batch_items.labels("error").inc(len(batch.failures))
    return batch.response()
