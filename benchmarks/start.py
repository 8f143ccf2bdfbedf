"""From starting the service to its being ready: with kernels to compile, and with them cached."""

import statistics
import sys
import time

from benchmarks.server import Server
from benchmarks.timing import print_table
from benchmarks.uncompiled import uncompiled


def _seconds_to_ready(environment: list[str]) -> float:
    started = time.perf_counter()
    with Server([*environment, sys.executable, "-m", "app.cli"]):
        return time.perf_counter() - started


def report_start() -> None:
    with uncompiled() as environment:
        first, *later = (_seconds_to_ready(environment) for _ in range(6))
    rows = [["The first, which compiles", first], ["Later ones", statistics.median(later)]]
    print_table(["Start", "Until ready"], ([name, f"{taken:.1f} s"] for name, taken in rows))
