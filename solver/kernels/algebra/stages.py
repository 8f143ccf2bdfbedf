"""The explicit parts of a step: exact discounting, the second stage's start, the top boundary.

U − V and V are discounted exactly at the start of each stage. What is left for both is the same
diffusion, so they share a matrix.
"""

import math
from typing import NamedTuple

from solver.kernels.compiler.columns import Column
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


@inlined
def _discounted(value: Number, owed: Number, factors: Factors) -> tuple[Number, Number]:
    equity, cash, marks, has_marks = factors
    if not has_marks:
        return fused(value, equity, owed * (cash - equity)), owed * cash
    # Marks that strayed into U would move its boundaries, and V with them.
    base = float(owed)
    return fused(float(value), equity, base * (cash - equity)), base * cash + (owed - base) * marks


@kernel
def discount(target: Pair, source: Pair, window: Window, factors: Factors) -> None:
    for node in across(target.value, 2 * window.first, 2 * window.last + 1):
        value, cash = _discounted(source.value[node], source.cash[node], factors)
        target.value[node], target.cash[node] = value, cash


@inlined
def carried_on(start: Column[Number], staged: Column[Number], node: int) -> Number:
    """At the first stage's rate of change, as far as the second takes it as known."""
    return fused((1.0 - GAMMA) / GAMMA, staged[node] - start[node], start[node])


@kernel
def begin_stage(
    known: Pair, start: Pair, now: Pair, window: Window, factors: Factors, is_second: bool
) -> None:
    """Of SDIRK2. The first leaves a copy in `start` for the second."""
    for node in across(known.value, 2 * window.first, 2 * window.last + 1):
        if is_second:
            value = carried_on(start.value, now.value, node)
            value, cash = _discounted(value, carried_on(start.cash, now.cash, node), factors)
        else:
            value, cash = _discounted(now.value[node], now.cash[node], factors)
            start.value[node], start.cash[node] = value, cash
        known.value[node], known.cash[node] = value, cash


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
