"""A real `cbpricer serve` on loopback, for benchmarks and tests."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Self

import httpx

COLD_START_SECONDS = 300


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def status(url: str) -> int | None:
    """The status of a GET, or None if nothing answers."""
    try:
        return httpx.get(url, trust_env=False, verify=False).status_code
    except httpx.TransportError:
        return None


def wait_until(condition: Callable[[], object], seconds: float = 30) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"still waiting after {seconds} s")
        time.sleep(0.02)


class Server:
    """Ready on entry and stopped on exit. Each keyword is a setting: `Server(queue_size=4)`."""

    def __init__(
        self,
        command: Sequence[str] = (sys.executable, "-m", "app.cli"),
        **settings: object,
    ) -> None:
        settings = {"port": free_port(), "drain_seconds": 0, **settings}
        self.port = int(str(settings["port"]))
        self.url = f"http://127.0.0.1:{self.port}"
        self._command = [*command, "serve", "--host", "127.0.0.1"]
        self._variables = {f"CBPRICER_{name.upper()}": str(v) for name, v in settings.items()}

    def __enter__(self) -> Self:
        self._folder = tempfile.TemporaryDirectory()
        self.log = Path(self._folder.name) / "log"
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                self._command, env=os.environ | self._variables, cwd=self._folder.name, stderr=log
            )
        try:
            wait_until(self._ready, COLD_START_SECONDS)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        try:
            self.process.wait(timeout=90)
        finally:
            self.process.kill()
            self._folder.cleanup()

    def _ready(self) -> bool:
        if self.process.poll() is not None or status(f"{self.url}/healthz") == 503:
            raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")
        return status(f"{self.url}/readyz") == 200
