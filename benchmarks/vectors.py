"""Reads the kernels' machine code, to see that their lanes are vector instructions."""

import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from os import environ

from benchmarks.timing import BENCHMARK, print_table
from cbpricer.measures import MEASURES
from solver.kernels.banded import solve_vertices

# Each kernel to read, with a measure and a request that make it run.
KERNELS = {"The banded sweep": (solve_vertices, "greeks", BENCHMARK)}

_ARITHMETIC = re.compile(r"\bv?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)([ps])d\b")


def report_vectors() -> None:
    """In a new process with an empty cache: Numba keeps no listing of cached code."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "benchmarks.vectors"]
        subprocess.run(command, env=environ | {"CBPRICER_CACHE_DIR": folder}, check=True)


def _rows() -> Iterator[list[object]]:
    for name, (kernel, measure, request) in KERNELS.items():
        MEASURES[measure].run(request)
        for listing in kernel.inspect_asm().values():
            kinds = Counter(_ARITHMETIC.findall(listing))
            yield [name, kinds["p"], kinds["s"]]


if __name__ == "__main__":
    print_table(["x86 arithmetic instructions", "Packed", "Scalar"], _rows())
