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
from solver.kernels.stepping.rollback import roll_back

_ARITHMETIC = re.compile(r"\bv?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)([ps])d\b")
_FUNCTION = re.compile(r"^(_ZN6solver\w+):$", re.MULTILINE)


def report_vectors() -> None:
    """In a new process with an empty cache: Numba keeps no listing of cached code."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "benchmarks.vectors"]
        subprocess.run(command, env=environ | {"CBPRICER_CACHE_DIR": folder}, check=True)


def _rows() -> Iterator[list[object]]:
    """The sweeps that take lanes: a tally's states in a price, and every sweep in the Greeks."""
    for measure in ("price", "greeks"):
        MEASURES[measure].run(BENCHMARK)
        listing = roll_back.inspect_asm(roll_back.signatures[-1])
        _, *parts = _FUNCTION.split(listing)
        for name, code in zip(parts[::2], parts[1::2], strict=True):
            if "5sweep" in name or "_diffuse" in name:
                kinds = Counter(_ARITHMETIC.findall(code))
                what = "a tally's steps" if "_diffuse" in name else "the banded sweep"
                yield [f"/{measure}: {what}", kinds["p"], kinds["s"]]


if __name__ == "__main__":
    print_table(["x86 arithmetic instructions", "Packed", "Scalar"], _rows())
