"""Reads the kernels' machine code, to see that their lanes are vector instructions."""

import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

from benchmarks.timing import BENCHMARK, print_table
from benchmarks.uncompiled import uncompiled
from cbpricer.measures import MEASURES
from solver.kernels.stepping.rollback import roll_back

_ARITHMETIC = re.compile(r"\bv?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)([ps])d\b")
_FUNCTION = re.compile(r"^(_ZN6solver\w+):$", re.MULTILINE)
_PARTS = {
    "A layer's matrix": ["condense"],
    "Trades between layers": ["_add_switch", "add_decision", "choose"],
    "A tally's steps": ["_diffuse"],
    "Banded sweeps": ["sweep"],
}
# The project goes last on the path, behind the copy of its solver.
_PROJECT = Path(__file__).parents[1]
_LIST = f"import sys; sys.path.append(sys.argv[1]); import {__name__} as v; v.print_listing()"


def report_vectors() -> None:
    """In a new process with an empty cache: Numba keeps no listing of cached code."""
    with uncompiled() as environment:
        subprocess.run([*environment, sys.executable, "-c", _LIST, str(_PROJECT)], check=True)


def _counts(measure: str) -> list[str]:
    MEASURES[measure].run(BENCHMARK)
    _, *parts = _FUNCTION.split(roll_back.inspect_asm(roll_back.signatures[-1]))
    functions, cells = list(zip(parts[::2], parts[1::2], strict=True)), []
    for kernels in _PARTS.values():
        mangled = tuple(f"{len(kernel)}{kernel}B" for kernel in kernels)
        code = "".join(code for name, code in functions if any(map(name.count, mangled)))
        kinds = Counter(_ARITHMETIC.findall(code))
        cells.append(f"{kinds['p']}, {kinds['s']}")
    return cells


def print_listing() -> None:
    heading = ["x86 arithmetic instructions: packed, scalar", "`/price`", "`/greeks`"]
    print_table(heading, zip(_PARTS, _counts("price"), _counts("greeks"), strict=True))
