"""What the holder is paid continuously: the default payoff of AFV, and dividends passed through."""

import math

from solver.kernels.algebra.banded import Operator, hazard_at
from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import across
from solver.kernels.exercise.default import Hinge, on_default
from solver.kernels.layout.grid import Grid, Window, element_at
from solver.kernels.layout.terms import Rates, Terms, When, mark
from solver.kernels.layout.workspace import Pair, Work, fill_pair, window_of
from solver.kernels.records import BARRED, DEFAULT, STRAIGHT, UNLIMITED, Layer, Period


@kernel
def add_sources(
    known: Pair,
    grid: Grid,
    window: Window,
    terms: Terms,
    layer: Layer,
    span: Period,
    rates: Rates,
    when: When,
) -> None:
    """Add the payments over a length of time, but for those of a hazard that varies."""
    setup, threshold = terms.setup, terms.contract.cash_threshold
    if setup.defaults and setup.elasticity == 0.0:
        _add_default(known, grid, window, terms, layer, span, when, when.length * rates.hazard)
    if threshold < UNLIMITED and not layer.bits & STRAIGHT:
        passed, exact = (
            Hinge(0.0, 0.0, 1.0, threshold * layer.ratio),
            setup.fitted and setup.quadratic,
        )
        paid, weight = when.anchor * rates.dividend_yield, 0.0 * when.anchor + when.length
        _add_hinge(known.value, grid, window, weight, passed, paid, exact)
        _add_hinge(known.cash, grid, window, weight, passed, paid, exact)


@kernel
def add_elastic_default(
    work: Work, grid: Grid, terms: Terms, layer: Layer, span: Period, operator: Operator, when: When
) -> None:
    """A hazard that varies with the share is one more trade: of the bond for its default payoff."""
    window, paid = window_of(work), work.load
    fill_pair(paid, 0.0 * when.anchor, window)
    _add_default(paid, grid, window, terms, layer, span, when, 1.0 + 0.0 * when.anchor)
    for node in across(paid.value, 2 * window.first, 2 * window.last + 1):
        hazard = hazard_at(operator, grid, node)
        work.system.reaction[node] += hazard
        work.gain.value[node] += hazard * paid.value[node]
        work.gain.cash[node] += hazard * paid.cash[node]


@inlined
def _add_default(
    total: Pair,
    grid: Grid,
    window: Window,
    terms: Terms,
    layer: Layer,
    span: Period,
    when: When,
    weight: Number,
) -> None:
    """V takes what is recovered, so that U − V stays all shares at the top of the mesh."""
    converts = span.converts and not layer.bits & (BARRED | STRAIGHT)
    hinge = on_default(terms, not layer.bits & STRAIGHT, converts)
    exact = terms.setup.fitted and terms.setup.quadratic
    _add_hinge(total.value, grid, window, weight, hinge, when.anchor, exact)
    recovered = weight * (hinge.base + mark(terms, DEFAULT, when.time))
    for node in across(total.cash, 2 * window.first, 2 * window.last + 1):
        total.cash[node] += recovered


@kernel
def _add_hinge(
    total: Column[Number],
    grid: Grid,
    window: Window,
    weight: Number,
    hinge: Hinge,
    scale: Number,
    exact: bool,
) -> None:
    """Add `weight` × the hinge, of a parity that is `scale` at the anchor."""
    linear, slope, strike = scale * hinge.linear, scale * hinge.slope, hinge.strike
    for node in across(total, 2 * window.first, 2 * window.last + 1):
        excess = slope * grid.parity[node] - strike
        total[node] += weight * (hinge.base + linear * grid.parity[node] + max(excess, 0.0))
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
