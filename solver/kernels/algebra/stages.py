"""The explicit parts of a step: exact discounting, the second stage's start, the top boundary.

U − V and V are discounted exactly at the start of each stage. What is left for both is the same
diffusion, so they share a matrix.
"""

import math
from typing import NamedTuple

from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import across, fused
from solver.kernels.layout.grid import Window
from solver.kernels.layout.terms import Rates
from solver.kernels.layout.workspace import Pair

GAMMA = 1.0 - math.sqrt(0.5)


class Factors(NamedTuple):
    """For U − V, for V, and for the marks in V's lanes, which only default wears away."""

    equity: Number
    cash: Number
    marks: Number
    has_marks: bool


@inlined
def factors_over(rates: Rates, length: float, has_marks: bool) -> Factors:
    equity, cash = (
        math.exp(-length * rates.equity_discount),
        math.exp(-length * rates.cash_discount),
    )
    return Factors(equity, cash, math.exp(-length * rates.hazard) if has_marks else cash, has_marks)


@kernel
def discount(target: Pair, source: Pair, window: Window, factors: Factors) -> None:
    equity, cash, marks, has_marks = factors
    for node in across(target.value, 2 * window.first, 2 * window.last + 1):
        value, owed = source.value[node], source.cash[node]
        if has_marks:
            base = float(owed)
            # Marks that strayed into U would move its boundaries, and V with them.
            target.value[node] = fused(float(value), equity, base * (cash - equity))
            target.cash[node] = base * cash + (owed - base) * marks
        else:
            target.value[node] = fused(value, equity, owed * (cash - equity))
            target.cash[node] = owed * cash


@inlined
def extrapolate(known: Pair, start: Pair, staged: Pair, window: Window) -> None:
    """Carry on at the first stage's rate of change, as far as the second takes it as known."""
    reach = (1.0 - GAMMA) / GAMMA
    for node in across(known.value, 2 * window.first, 2 * window.last + 1):
        value, cash = start.value[node], start.cash[node]
        known.value[node] = fused(reach, staged.value[node] - value, value)
        known.cash[node] = fused(reach, staged.cash[node] - cash, cash)


@inlined
def grow_top(
    known: Pair, start: Pair, window: Window, implicit: Number, explicit: Number, has_marks: bool
) -> None:
    """At the top U − V is all shares and grows with them. At the bottom only discounting acts."""
    node = 2 * window.last
    cash, earlier = known.cash[node], start.cash[node]
    if has_marks:
        cash, earlier = 0.0 * cash + float(cash), 0.0 * cash + float(earlier)
    shares = known.value[node] - cash + explicit * (start.value[node] - earlier)
    known.value[node] = cash + shares / (1.0 - implicit)


@inlined
def add_pair(target: Pair, first: Pair, second: Pair, weight: float, window: Window) -> None:
    """`first` + `weight` × `second`."""
    for node in across(target.value, 2 * window.first, 2 * window.last + 1):
        target.value[node] = fused(weight, second.value[node], first.value[node])
        target.cash[node] = fused(weight, second.cash[node], first.cash[node])
