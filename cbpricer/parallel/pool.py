"""Shares workers between quick jobs and slow ones, so that neither starves the other.

There are two workers for each core, and three lanes of jobs that take turns at them. A job is quick
unless it is said to be bulk, and bulk jobs get half of the workers at most. But nobody knows a
job's cost beforehand. So if every worker is held by a job that has proved slow, and another waits,
the one that has run least is stopped. It starts again in the slow lane, which also gets half at
most, and is never stopped to make way again.
"""

import asyncio
import math
import time
from collections import OrderedDict, deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

from cbpricer.parallel.launchers import Launcher
from cbpricer.parallel.link import Link, Reply, WorkerLost
from cbpricer.parallel.worker import framed_job
from solver.stopping import Stopped

T = TypeVar("T")

SLOW_SECONDS = 0.04
_RETRY_SECONDS = 0.5
_LAUNCH_ATTEMPTS = 3


@dataclass(slots=True, eq=False)
class _Lane:
    most_running: float
    running: int = 0
    waiting: "OrderedDict[Job, None]" = field(default_factory=OrderedDict)

    @property
    def wants_a_worker(self) -> bool:
        return bool(self.waiting) and self.running < self.most_running


@dataclass(slots=True, eq=False)
class Job:
    """`on_end` is called once it has its `reply`."""

    message: bytes
    lane: _Lane
    on_end: Callable[[], object] | None
    reply: Reply | None = None
    began: float = 0.0
    is_displaced: bool = False
    was_lost: bool = False

    def end(self, reply: Reply) -> None:
        self.reply = reply
        on_end, self.on_end = self.on_end, None
        if on_end:
            on_end()

    async def ended(self) -> None:
        if not self.reply:
            over = asyncio.Event()
            self.on_end = over.set
            await over.wait()


class Pool:
    """Used inside `async with`, from one event loop. Workers are started as they are needed."""

    def __init__(self, launcher: Launcher, cores: int) -> None:
        self.cores = cores
        self.failure: Exception | None = None  # why no worker can be started
        self.launches = 0
        self._launcher = launcher
        self._quick, self._bulk, self._slow = _Lane(math.inf), _Lane(cores), _Lane(cores)
        self._lanes = deque([self._quick, self._bulk, self._slow])
        self._starting: set[Link] = set()
        self._idle: list[Link] = []
        self._busy: dict[Link, Job] = {}
        self._attempts_left = 1
        self._next_launch = 0.0
        self._started = asyncio.Event()
        self._timer: asyncio.TimerHandle | None = None

    async def __aenter__(self) -> Self:
        self._dispatch()
        return self

    async def __aexit__(self, *_: object) -> None:
        if self._timer:
            self._timer.cancel()
        for link in (*self._starting, *self._idle, *self._busy):
            link.close()
        self._launcher.close()
        self._fail(WorkerLost())

    @property
    def busy(self) -> int:
        return len(self._busy)

    async def settled(self, seconds: float | None = None) -> bool:
        """Wait for the first warm worker or a `failure`; False if `seconds` pass first."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self._started.wait(), seconds)
        return self._started.is_set()

    async def run(self, function: Callable[..., T], *arguments: Any, is_bulk: bool = False) -> T:
        """`function(*arguments)`, in a worker. If cancelled, it ends once the work has stopped.

        `function` must be a module's. A job whose worker dies is tried once more, and then raises
        `WorkerLost`.
        """
        return await self.result_of(self.submit(function, arguments, is_bulk=is_bulk))  # type: ignore[no-any-return]

    def submit(
        self,
        function: Callable[..., object],
        arguments: tuple[object, ...],
        on_end: Callable[[], object] | None = None,
        is_bulk: bool = False,
    ) -> Job:
        """Begin what `run` does, for a caller that would spare itself a task."""
        if self.failure:
            raise WorkerLost
        lane = self._bulk if is_bulk else self._quick
        job = Job(framed_job(function, arguments), lane, on_end)
        if len(self._idle) > 1 and not is_bulk:  # so nothing waits, and a worker is left over
            self._begin(job)
        else:
            lane.waiting[job] = None
            self._dispatch()
        return job

    async def result_of(self, job: Job) -> Any:
        """Finish what `run` does, in place of the job's `on_end`."""
        try:
            await job.ended()
        except asyncio.CancelledError:
            await self._abandon(job)
            raise
        assert job.reply
        (value, error, _), job.reply = job.reply, None
        if error is None:
            return value
        try:
            raise error
        finally:
            del error  # the traceback holds this frame; a cycle would keep the request

    async def _abandon(self, job: Job) -> None:
        job.lane.waiting.pop(job, None)
        for link, running in self._busy.items():
            if running is job:
                job.is_displaced, job.was_lost = False, True  # so that it is not queued again
                link.stop()
                await job.ended()
                return

    def _begin(self, job: Job) -> None:
        link = self._idle.pop()  # the latest, whose caches know the latest bonds
        self._busy[link] = job
        job.lane.running += 1
        job.began = time.monotonic()
        link.send(job.message)

    def _dispatch(self) -> None:
        """Give waiting jobs to idle workers, and see that one more worker is on its way."""
        while self._idle and (job := self._next_job()):
            self._begin(job)
        if self._idle or self._starting or self.failure:
            return
        if len(self._busy) == 2 * self.cores:
            if not self._timer and (self._quick.wants_a_worker or self._bulk.wants_a_worker):
                self._make_way()
        elif (wait := self._next_launch - time.monotonic()) > 0:
            self._dispatch_after(wait)
        else:
            self._starting.add(Link(self._launcher, self._on_reply))

    def _next_job(self) -> Job | None:
        for _ in range(len(self._lanes)):
            self._lanes.rotate()
            if self._lanes[0].wants_a_worker:
                return self._lanes[0].waiting.popitem(last=False)[0]
        return None

    def _make_way(self) -> None:
        if any(link.is_stopping for link in self._busy):
            return
        movable = ((link, job) for link, job in self._busy.items() if job.lane is not self._slow)
        link, job = max(movable, key=lambda pair: pair[1].began)
        if (wait := job.began + SLOW_SECONDS - time.monotonic()) > 0:
            self._dispatch_after(wait)
        else:
            job.is_displaced = True
            link.stop()

    def _dispatch_after(self, seconds: float) -> None:
        def resume() -> None:
            self._timer = None
            self._dispatch()

        self._timer = self._timer or asyncio.get_running_loop().call_later(seconds, resume)

    def _on_reply(self, link: Link, reply: Reply) -> None:
        if link in self._starting:
            self._starting.remove(link)
            self._on_start(link, reply.error)
        elif job := self._busy.pop(link, None):
            job.lane.running -= 1
            if not reply.is_last:
                self._idle.append(link)
            self._settle(job, reply)
            if len(self._idle) > 1 and job.lane is self._quick and job.reply:
                return  # a worker was idle already, so no job was waiting for this one
        else:
            self._idle.remove(link)
        self._dispatch()

    def _on_start(self, link: Link, error: Exception | None) -> None:
        if error is None:
            self._idle.insert(0, link)
            self.launches += 1
            self._attempts_left = _LAUNCH_ATTEMPTS
            self._started.set()
            return
        link.close()
        self._attempts_left -= 1
        self._next_launch = time.monotonic() + _RETRY_SECONDS
        if self._attempts_left <= 0 and not (self._idle or self._busy):
            self._fail(error)

    def _settle(self, job: Job, reply: Reply) -> None:
        if job.is_displaced and isinstance(reply.error, Stopped | WorkerLost):
            job.is_displaced, job.lane = False, self._slow
        elif isinstance(reply.error, WorkerLost) and not job.was_lost:
            job.was_lost = True
        else:
            job.end(reply)
            return
        job.lane.waiting[job] = None

    def _fail(self, error: Exception) -> None:
        self.failure = error
        self._started.set()
        waiting = (job for lane in self._lanes for job in lane.waiting)
        for job in (*waiting, *self._busy.values()):
            job.end(Reply(None, WorkerLost()))
