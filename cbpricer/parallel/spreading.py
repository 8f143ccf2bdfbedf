"""`map` on every core, for a caller with no event loop of its own."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing
from queue import SimpleQueue
from typing import Generic, TypeVar

import solver
from cbpricer.parallel.cpus import usable_cpus
from cbpricer.parallel.launchers import best_launcher
from cbpricer.parallel.pool import Pool
from cbpricer.parallel.turns import in_turns

Item = TypeVar("Item")
Result = TypeVar("Result")

# About what the workers take to start.
_WORTH_WORKERS_SECONDS = 2.0


def spread(
    function: Callable[[Item], Result], items: Iterable[Item], workers: int | None = None
) -> Iterator[Result]:
    """`function` of each item, in order, on up to `workers` cores (by default, all).

    It begins in the calling thread, and starts workers only if the rest would take seconds.
    `function` must be a module's, or a partial of one; items and results must pickle.
    """
    items, cores = list(items), workers or usable_cpus()
    with closing(_Workers(function, cores)) as helpers:
        spent = 0.0
        for done, item in enumerate(items):
            if helpers.are_ready():
                yield from helpers.results(items[done:])
                return
            began = time.perf_counter()
            result = function(item)
            if done:  # the first also loads the kernels
                spent += time.perf_counter() - began
                if cores > 1 and spent / done * (len(items) - done - 1) > _WORTH_WORKERS_SECONDS:
                    helpers.start()
            yield result


class _Workers(Generic[Item, Result]):
    """A pool, on an event loop in a thread of its own: a notebook's thread already has a loop."""

    def __init__(self, function: Callable[[Item], Result], cores: int) -> None:
        self._function = function
        self._cores = cores
        self._thread: threading.Thread | None = None
        self._task: Future[asyncio.Task[None]] = Future()
        self._ready = threading.Event()
        self._items: Future[Sequence[Item]] = Future()
        self._results: SimpleQueue[tuple[int, Result] | Exception] = SimpleQueue()

    def start(self) -> None:
        if not self._thread:
            self._thread = threading.Thread(target=asyncio.run, args=[self._run()], daemon=True)
            self._thread.start()

    def are_ready(self) -> bool:
        """Never, if they cannot be started: the caller then does all the work."""
        return self._ready.is_set()

    def results(self, items: Sequence[Item]) -> Iterator[Result]:
        self._items.set_result(items)
        early: dict[int, Result] = {}
        for index in range(len(items)):
            while index not in early:
                if isinstance(delivered := self._results.get(), Exception):
                    raise delivered
                early.update([delivered])
            yield early.pop(index)

    def close(self) -> None:
        if self._thread:
            task = self._task.result()
            task.get_loop().call_soon_threadsafe(task.cancel)
            self._thread.join()

    async def _run(self) -> None:
        task = asyncio.create_task(self._work())
        self._task.set_result(task)
        await asyncio.wait([task])

    async def _work(self) -> None:
        async with Pool(best_launcher(solver.warm_up), self._cores) as pool:
            try:
                await pool.settled()
                if not pool.failure:
                    self._ready.set()
                items = await asyncio.wrap_future(self._items)
                await in_turns(pool, self._function, items, lambda *pair: self._results.put(pair))
            except Exception as error:
                self._results.put(error)
            await asyncio.Future()  # until `close`
