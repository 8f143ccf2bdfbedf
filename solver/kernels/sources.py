"""What the holder is paid continuously: the default payoff of AFV, and dividends passed through."""

import math

from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.grid import Grid, Window, element_at
from solver.kernels.payoffs import Rates, Terms
from solver.kernels.records import UNLIMITED, Record
from solver.kernels.workspace import Pair


@inlined
def add_sources(
    known: Pair,
    grid: Grid,
    window: Window,
    terms: Terms,
    span: Record,
    rates: Rates,
    anchor: Number,
    length: float,
) -> None:
    """Add the payments over a length of time."""
    setup, threshold = terms.setup, terms.contract.cash_threshold
    exact = setup.fitted and setup.quadratic
    if setup.defaults:
        weight, recovered = length * rates.hazard, 100.0 * setup.recovery
        shares = anchor * (1.0 - setup.stock_drop if span.converts else 0.0)
        _add_hinge(known.value, grid, window, weight, recovered, shares, recovered, exact)
    if threshold < UNLIMITED:
        paid = anchor * rates.dividend_yield
        _add_hinge(known.value, grid, window, length, 0.0, paid, threshold, exact)
        _add_hinge(known.cash, grid, window, length, 0.0, paid, threshold, exact)


@kernel
def _add_hinge(
    total: Column[Number],
    grid: Grid,
    window: Window,
    weight: Number,
    base: float,
    slope: Number,
    strike: float,
    exact: bool,
) -> None:
    """Add weight × (base + max(slope × parity − strike, 0))."""
    for node in range(2 * window.first, 2 * window.last + 1):
        excess = slope * grid.parity[node] - strike
        total[node] += weight * (base + max(excess, 0.0))
    if not (exact and slope > 0.0 and strike > 0.0):
        return
    # Simpson's rule misses part of the area in the element with the kink: its midpoint gets it.
    kink = math.sqrt(strike / slope)
    element = element_at(grid.root, window.first, window.last, float(kink))
    width = grid.root[2 * element + 2] - grid.root[2 * element]
    beyond = (grid.root[2 * element + 2] - kink) / width
    if 0.0 < beyond < 1.0:
        missed = 0.5 * beyond * beyond - (beyond + 4.0 * max(beyond - 0.5, 0.0)) / 6.0
        total[2 * element + 1] += weight * 3.0 * slope * kink * width * missed
