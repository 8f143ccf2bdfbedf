"""From warming up to draining: whether this process is alive, and whether it wants traffic."""

import asyncio
import logging
import time
from typing import Literal

from app import problems
from app.runtime.logs import log
from cbpricer.parallel.pool import Pool
from cbpricer.parallel.worker import stack_of

Status = Literal["warming", "ready", "draining", "failed"]

# Loading kernels that are already compiled takes far less.
PROGRESS_SECONDS = 5


def compiling(seconds: float) -> str:
    return f"Compiling the kernels, as only a first start must: {seconds:.0f} s of about 40"


class Lifecycle:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._warm_up_over = asyncio.Event()
        self._draining = False

    @property
    def status(self) -> Status:
        if self._pool.failure:
            return "failed"
        if self._draining:
            return "draining"
        return "ready" if self._warm_up_over.is_set() else "warming"

    async def warm_up(self) -> None:
        """Wait for the first worker, and log how that is going."""
        log(logging.INFO, "Loading the kernels; requests wait until they are ready")
        began = time.monotonic()
        while not await self._pool.settled(PROGRESS_SECONDS):
            log(logging.INFO, compiling(time.monotonic() - began))
        if failure := self._pool.failure:
            message = "The kernels could not be loaded"
            log(logging.ERROR, message, error=repr(failure), stack=stack_of(failure))
        else:
            log(logging.INFO, "Ready", seconds=round(time.monotonic() - began, 2))
        self._warm_up_over.set()

    async def kernels(self) -> None:
        """Return once the kernels can be used."""
        await self._warm_up_over.wait()
        if self._pool.failure:
            raise problems.not_ready("failed")

    def drain(self) -> None:
        """Turn readiness off for good. Requests that still come are served."""
        self._draining = True
