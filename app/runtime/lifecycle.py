"""From warming up to draining: whether this process is alive, and whether it wants traffic."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from typing import Literal

from app import problems
from app.runtime.logs import log, logger

Status = Literal["warming", "ready", "draining", "failed", "stuck"]

# Many times the longest solve that the work limits allow. Only a restart can free such a thread.
_STUCK_SECONDS = 600


class Lifecycle:
    def __init__(self, longest_job: Callable[[], float]) -> None:
        self._longest_job = longest_job
        self._warm_up_over = asyncio.Event()
        self._failed = False
        self._draining = False

    @property
    def status(self) -> Status:
        if self._failed:
            return "failed"
        if self._draining:
            return "draining"
        if not self._warm_up_over.is_set():
            return "warming"
        return "stuck" if self._longest_job() > _STUCK_SECONDS else "ready"

    async def warm_up(self, load_kernels: Awaitable[None]) -> None:
        """Load or compile the kernels, off the event loop so that the health routes answer."""
        log(
            logging.INFO,
            "Loading the kernels. A first start compiles them, which takes up to a minute; "
            "requests wait until they are ready.",
        )
        started = time.perf_counter()
        try:
            await load_kernels
        except Exception:
            self._failed = True
            logger.exception("The kernels could not be loaded")
        else:
            log(logging.INFO, "Ready", seconds=round(time.perf_counter() - started, 2))
        self._warm_up_over.set()

    async def kernels(self) -> None:
        """Return once the kernels can be used."""
        await self._warm_up_over.wait()
        if self._failed:
            raise problems.not_ready("failed")

    def drain(self) -> None:
        """Turn readiness off for good. Requests that still come are served."""
        self._draining = True
