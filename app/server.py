"""Runs the service under uvicorn."""

import asyncio
import gc
import math
import signal
import sys
from contextlib import suppress
from types import FrameType

import uvicorn

from app.main import create_app
from app.runtime import logs
from app.runtime.settings import Settings
from cbpricer.problems import Problem

# Above the 60 s of common proxies, so that they never reuse a connection as it is being closed.
_KEEP_ALIVE_SECONDS = 75
# How long a thread that is validating a batch may keep the GIL from the event loop.
_SWITCH_SECONDS = 0.001
# At Python's default, collections take as long again as decoding a large batch.
_OBJECTS_PER_COLLECTION = 50_000


def serve(settings: Settings) -> None:
    """Serve until SIGTERM or Ctrl-C."""
    logs.configure(settings.log_level)
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    _DrainingServer(settings).run()


class _DrainingServer(uvicorn.Server):
    def __init__(self, settings: Settings) -> None:
        app = create_app(settings)
        self._lifecycle = app.state.lifecycle
        config = uvicorn.Config(
            app,
            settings.host,
            settings.port,
            ws="none",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_lame_duck=settings.drain_seconds,
            timeout_graceful_shutdown=math.ceil(settings.timeout_seconds) + 1,
        )
        super().__init__(config)

    async def main_loop(self) -> None:
        freezing = asyncio.create_task(self._freeze_when_warm())
        await super().main_loop()
        freezing.cancel()

    async def _freeze_when_warm(self) -> None:
        """Numba leaves so many objects that each full collection would stall every request."""
        with suppress(Problem):
            await self._lifecycle.kernels()
        gc.freeze()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Unlike uvicorn's, this does not raise the signal again: a drained exit has status 0."""
        self._lifecycle.drain()
        if sig == signal.SIGINT:
            # Someone at a terminal has no proxy to wait for; a second Ctrl-C waits for nothing.
            self.config.timeout_lame_duck = 0
            self.force_exit = self.should_exit
        self.should_exit = True
