"""From starting the service to its being ready: with kernels to compile, and with them cached."""

import statistics
import tempfile
import time

from benchmarks.server import Server
from benchmarks.timing import print_table


def _seconds_to_ready(cache: str) -> float:
    started = time.perf_counter()
    with Server(cache_dir=cache):
        return time.perf_counter() - started


def report_start() -> None:
    with tempfile.TemporaryDirectory() as cache:
        first, *later = (_seconds_to_ready(cache) for _ in range(6))
    rows = [["The first, which compiles", first], ["Later ones", statistics.median(later)]]
    print_table(["Start", "Until ready"], ([name, f"{taken:.1f} s"] for name, taken in rows))
