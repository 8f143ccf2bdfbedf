"""Does a second solve on another core while the caller makes the first. Kernels release the GIL."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

from solver.stopping import Stop, watched

Result = TypeVar("Result")


@contextmanager
def beside(work: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Yields what waits for the result. If no core has taken the work by then, that does it."""
    if _cores() < 2:
        yield work
        return
    callers, own = watched(), Stop()

    def stoppably() -> Result:
        with (callers or own).watching():
            return work()

    future = _thread(os.getpid()).submit(stoppably)
    try:
        yield lambda: work() if future.cancel() else future.result()
    finally:
        future.cancel()
        own.set()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _thread(_process: int) -> ThreadPoolExecutor:
    """A forked process has none of its parent's threads."""
    return ThreadPoolExecutor(1, "solver-beside")
