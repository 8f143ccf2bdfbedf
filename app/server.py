"""Runs the service under uvicorn."""

import gc
import logging
import math
import signal
from types import FrameType

import uvicorn

from app.http.shortcut_protocol import ShortcutProtocol
from app.main import create_app
from app.runtime.logs import log
from app.runtime.settings import Settings, unknown_variables
from cbpricer.parallel.launchers import Launcher

# Above the 60 s of common proxies, so that they never reuse a connection as it is being closed.
_KEEP_ALIVE_SECONDS = 75


def serve(settings: Settings, launcher: Launcher) -> None:
    """Serve until SIGTERM or Ctrl-C."""
    for warning in unknown_variables():
        log(logging.WARNING, warning)
    keys = len(settings.api_keys)
    log(logging.INFO, f"API keys are {'on' if keys else 'off: the service is open'}", keys=keys)
    server = _DrainingServer(settings, launcher)
    gc.freeze()  # or each full collection would walk all that was imported, and stall requests
    server.run()


class _DrainingServer(uvicorn.Server):
    def __init__(self, settings: Settings, launcher: Launcher) -> None:
        app = create_app(settings, launcher)
        self._lifecycle = app.state.lifecycle
        config = uvicorn.Config(
            app,
            settings.host,
            settings.port,
            http=ShortcutProtocol,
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

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Unlike uvicorn's, this does not raise the signal again: a drained exit has status 0."""
        self._lifecycle.drain()
        if sig == signal.SIGINT:
            # Someone at a terminal has no proxy to wait for; a second Ctrl-C waits for nothing.
            self.config.timeout_lame_duck = 0
            self.force_exit = self.should_exit
        self.should_exit = True
