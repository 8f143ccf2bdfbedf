"""Does further solves on another core while the caller makes its own. Kernels release the GIL."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from functools import cache
from typing import Any, Generic, Self, TypeVar

from solver.stopping import Stop, watched

Result = TypeVar("Result")

_waiting = ContextVar[tuple["Beside[Any]", ...]]("waiting", default=())


class Beside(Generic[Result]):
    """Work that is offered to another core as the next solve within its `with` begins.

    Any sooner, its Python would take the GIL from the caller's.
    """

    def __init__(self, work: Callable[[], Result]) -> None:
        self._work = work
        self._future: Future[Result] | None = None
        self._own = Stop()

    def __enter__(self) -> Self:
        self._token = _waiting.set((*_waiting.get(), self))
        return self

    def __exit__(self, *_: object) -> None:
        _waiting.reset(self._token)
        if self._future:
            self._future.cancel()
        self._own.set()

    def result(self) -> Result:
        """If no core has taken the work by now, the caller does it."""
        self._future = self._future or Future()
        return self._work() if self._future.cancel() else self._future.result()

    def _offer(self) -> None:
        if not self._future:
            self._future = _thread(os.getpid()).submit(self._stoppably, watched() or self._own)

    def _stoppably(self, stop: Stop) -> Result:
        with stop.watching():
            return self._work()


def offer_waiting() -> None:
    """To be called just before the GIL is released for a solve."""
    if (waiting := _waiting.get()) and _cores() > 1:
        for work in waiting:
            work._offer()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _thread(_process: int) -> ThreadPoolExecutor:
    """A forked process has none of its parent's threads."""
    return ThreadPoolExecutor(1, "solver-beside")
