"""Threads that solve, behind a bounded queue. The kernels release the GIL, so they overlap."""

import asyncio
import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any, TypeVar

from app import problems

T = TypeVar("T")


@dataclass(slots=True)
class _Job:
    work: Callable[[], Any] | None
    outcome: asyncio.Future[Any]


class SolverPool:
    """Runs work on `workers` threads, for at most `capacity` requests at a time.

    Only the event loop calls it, so its counts need no lock. A ThreadPoolExecutor would keep a
    dropped request's body until its turn came, and takes twice as long to hand work over.
    """

    def __init__(self, name: str, workers: int, capacity: int) -> None:
        self.name = name
        self.workers = workers
        self.in_flight = 0
        self._capacity = capacity
        self._jobs: SimpleQueue[_Job | None] = SimpleQueue()
        self._busy_since = [math.inf] * workers

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Start the threads; on exit, let them end once the queue is empty."""
        for number in range(self.workers):
            name = f"{self.name}-{number}"
            threading.Thread(target=self._serve, args=[number], name=name, daemon=True).start()
        try:
            yield
        finally:
            for _ in range(self.workers):
                self._jobs.put(None)

    def __enter__(self) -> None:
        """Hold a place for one request, or refuse it if there is none."""
        if self.in_flight >= self._capacity:
            raise problems.overloaded()
        self.in_flight += 1

    def __exit__(self, *_: object) -> None:
        self.in_flight -= 1

    async def run(self, work: Callable[[], T]) -> T:
        """What `work` returns. If the caller is cancelled first, `work` is never started."""
        outcome: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        job = _Job(work, outcome)
        self._jobs.put(job)
        try:
            return await outcome
        finally:
            job.work = None
            # An error's traceback holds this frame; the cycle would keep the request in memory.
            del job, outcome

    def longest_job(self) -> float:
        """For how many seconds the oldest unfinished job has run."""
        return max(0.0, time.monotonic() - min(self._busy_since))

    def _serve(self, thread: int) -> None:
        while job := self._jobs.get():
            self._busy_since[thread] = time.monotonic()
            _do(job)
            self._busy_since[thread] = math.inf
            del job  # or an idle thread would keep its last result


def _do(job: _Job) -> None:
    """Do the job unless it was dropped."""
    if work := job.work:
        try:
            _report(job.outcome, job.outcome.set_result, work())
        except Exception as error:
            _report(job.outcome, job.outcome.set_exception, error)
            del job  # the same cycle as in `run`


def _report(outcome: asyncio.Future[Any], settle: Callable[[Any], None], value: object) -> None:
    def settle_if_awaited() -> None:
        if not outcome.cancelled():
            settle(value)

    with contextlib.suppress(RuntimeError):  # the loop closed during the solve
        outcome.get_loop().call_soon_threadsafe(settle_if_awaited)
