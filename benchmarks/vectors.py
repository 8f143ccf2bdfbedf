"""Reads the machine code of the banded sweep, to see that its lanes are vector instructions."""

import re
import subprocess
import sys
import tempfile
from collections import Counter
from os import environ

from solver import warm_up
from solver.kernels.banded import solve_vertices

_ARITHMETIC = re.compile(r"\bv?(?:add|sub|mul|div)([ps])d\b.*?%([xyz]mm)")


def report_vectors() -> None:
    """In a new process with an empty cache: Numba keeps no listing of cached code."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "benchmarks.vectors"]
        subprocess.run(command, env=environ | {"CBPRICER_CACHE_DIR": folder}, check=True)


if __name__ == "__main__":
    warm_up()
    for signature, listing in solve_vertices.inspect_asm().items():
        kinds = Counter(
            f"{'packed' if kind == 'p' else 'scalar'} {register}"
            for kind, register in _ARITHMETIC.findall(listing)
        )
        print("Sweep on", signature[0][0].item, "(x86 instructions):", dict(kinds))
