"""A real `cbpricer serve` on loopback, for benchmarks and tests."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

import httptools
import httpx
import psutil

COLD_START_SECONDS = 300


class Reply(NamedTuple):
    status: int
    body: bytes
    seconds: float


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


def is_running(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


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

    def processes(self) -> list[psutil.Process]:
        """The server, then its template and workers."""
        server = psutil.Process(self.process.pid)
        return [server, *server.children(recursive=True)]

    def megabytes(self) -> float:
        """Of them all, counting once what they share."""
        total = 0
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):
                total += process.memory_full_info().pss
        return total / 1e6

    def cap_memory(self, headroom: int | None) -> None:
        """Let each process map only this many more bytes; None lifts the cap. Linux only."""
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):
                cap = process.memory_info().vms + headroom if headroom else psutil.RLIM_INFINITY
                process.rlimit(psutil.RLIMIT_AS, (cap, psutil.RLIM_INFINITY))

    def _ready(self) -> bool:
        if self.process.poll() is not None or status(f"{self.url}/healthz") == 503:
            raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")
        return status(f"{self.url}/readyz") == 200


def request_bytes(method: bytes, path: str, body: bytes) -> bytes:
    head = b"%b %b HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n"
    return head % (method, path.encode(), len(body)) + body


class Connection:
    """One kept-alive connection. It costs microseconds a request, so that timings are the server's.

    httpx would take longer over a request than the server does.
    """

    def __init__(self, port: int) -> None:
        self._port = port
        self._socket: socket.socket | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None

    def post(self, path: str, body: bytes) -> Reply:
        return self._exchange(b"POST", path, body)

    def get(self, path: str) -> Reply:
        return self._exchange(b"GET", path, b"")

    def _exchange(self, method: bytes, path: str, body: bytes) -> Reply:
        request = request_bytes(method, path, body)
        response = _Response()
        started = time.perf_counter()
        try:
            self._socket = self._socket or socket.create_connection(("127.0.0.1", self._port), 120)
            self._socket.sendall(request)
            while not response.complete:
                response.feed(self._socket.recv(2**16))
        finally:
            if not response.keep_alive:
                self.close()
        seconds = time.perf_counter() - started
        return Reply(response.parser.get_status_code(), b"".join(response.chunks), seconds)


class _Response:
    def __init__(self) -> None:
        self.chunks: list[bytes] = []
        self.on_body = self.chunks.append
        self.complete = self.keep_alive = False
        self.parser = httptools.HttpResponseParser(self)  # last: it looks up the callbacks now

    def feed(self, data: bytes) -> None:
        if not data:
            raise ConnectionError("the server closed the connection")
        self.parser.feed_data(data)

    def on_message_complete(self) -> None:
        self.complete, self.keep_alive = True, self.parser.should_keep_alive()


def time_posts(server: Server, path: str, bodies: Iterable[bytes]) -> list[float]:
    """The seconds that each body takes, sent in turn on one connection. All must get a 200."""
    with Connection(server.port) as connection:
        replies = [connection.post(path, body) for body in bodies]
    if refused := [reply for reply in replies if reply.status != 200]:
        raise RuntimeError(f"{path} answered {refused[0].status}: {refused[0].body.decode()}")
    return [reply.seconds for reply in replies]
