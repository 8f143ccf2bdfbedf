"""The slowest valid requests: quick ones go past them, and they stop when nobody wants them."""

import socket
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import numpy as np
import psutil

from app.to_json import encode
from benchmarks.load.traffic import conclude, latency, random_bodies
from benchmarks.server import Connection, Server, request_bytes
from cbpricer.parallel.cpus import usable_cpus
from cbpricer.schemas import BENCHMARK_REQUEST

SECONDS = 6
DEADLINE = 0.5

_FINEST = BENCHMARK_REQUEST | {"numerics": {"elements": 5000, "steps": 10_000}}
_CALLS = [{"date": 2 + n / 7000, "price": 110 + n / 7000} for n in range(20_000)]
_LONGEST = BENCHMARK_REQUEST | {"bond": BENCHMARK_REQUEST["bond"] | {"calls": _CALLS}}
SLOW = {
    "finest grid": (
        "/implied",
        encode(_FINEST | {"target": {"price": 128, "solve_for": "volatility"}}),
    ),
    "20,000 calls": ("/greeks", encode(_LONGEST | {"numerics": {"elements": 200}})),
    "full batch": (
        "/batch",
        b'{"measure":"greeks","requests":[%b]}' % b",".join(random_bodies(10_000)),
    ),
}


@contextmanager
def sent(port: int, path: str, body: bytes) -> Iterator[socket.socket]:
    """A request whose client hangs up on exit."""
    with socket.create_connection(("127.0.0.1", port), 120) as connection:
        connection.sendall(request_bytes(b"POST", path, body))
        yield connection


def keep_sending(port: int, path: str, body: bytes, over: threading.Event) -> None:
    while not over.is_set():
        with sent(port, path, body) as connection:
            connection.settimeout(0.05)
            while not over.is_set():
                with suppress(TimeoutError):
                    assert connection.recv(12) == b"HTTP/1.1 200"
                    break


def quick_beside(server: Server, kind: str, clients: int) -> float:
    """The 99th percentile of new bonds' prices, in seconds."""
    over, replies = threading.Event(), []
    with ThreadPoolExecutor(clients) as threads, Connection(server.port) as connection:
        slow = [
            threads.submit(keep_sending, server.port, *SLOW[kind], over) for _ in range(clients)
        ]
        try:
            time.sleep(1)
            end = time.monotonic() + SECONDS
            for body in random_bodies(1000):
                replies.append(connection.post("/price", body))
                time.sleep(0.005)
                if time.monotonic() > end:
                    break
        finally:
            over.set()
    assert all(reply.status == 200 for reply in replies) and not any(f.result() for f in slow)
    print(f"{len(replies):4} prices beside {clients} × {kind:12} {latency(replies)}")
    return float(np.percentile([reply.seconds for reply in replies], 99))


def seconds_to_stop(server: Server, since: float) -> float:
    """Until the last moment in the next half second at which a worker is running."""
    last, workers = since, server.processes()[2:]
    while (now := time.monotonic()) < since + 0.5:
        for worker in workers:
            with suppress(psutil.NoSuchProcess):
                last = now if worker.status() == psutil.STATUS_RUNNING else last
        time.sleep(0.002)
    return last - since


def after_hanging_up(server: Server, kind: str) -> float:
    with sent(server.port, *SLOW[kind]):
        time.sleep(DEADLINE / 4)
    return seconds_to_stop(server, time.monotonic())


def after_the_deadline(server: Server, kind: str) -> float:
    with sent(server.port, *SLOW[kind]):
        deadline = time.monotonic() + DEADLINE
        time.sleep(DEADLINE)
        return seconds_to_stop(server, deadline)


def worst(server: Server, cause: Callable[[Server, str], float]) -> float:
    times = {kind: cause(server, kind) for kind in SLOW}
    print(cause.__name__.replace("_", " "), {k: f"{1000 * t:.0f} ms" for k, t in times.items()})
    return max(times.values())


def measure() -> dict[str, bool]:
    cores = usable_cpus()
    with Server() as server:
        p99 = [quick_beside(server, kind, n * cores) for n in (1, 4) for kind in SLOW]
    with Server(timeout_seconds=DEADLINE) as server:
        stops = [worst(server, cause) for cause in (after_hanging_up, after_the_deadline)]
    return {
        "an ordinary price's p99 stayed under 50 ms": max(p99) < 0.05,
        "work stopped within 100 ms of a disconnect or a deadline": max(stops) < 0.1,
    }


if __name__ == "__main__":
    conclude(measure())
