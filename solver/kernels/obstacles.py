"""The floor that the holder's rights put under the value, and the issuer's cap on it."""

import math

from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.grid import Grid, Window, element_at
from solver.kernels.payoffs import (
    JUST_UNDER,
    Line,
    Payoff,
    Rates,
    Terms,
    extra_on,
    kink_of,
    make_whole_line,
    next_break,
    payoff_of,
    pays,
    pays_with,
    right_at,
)
from solver.kernels.pieces import at, through
from solver.kernels.records import UNLIMITED, Record
from solver.kernels.workspace import Pair, Work

_BESIDE = 1e-10  # relative: far enough from a break to be on one side of it


@kernel
def fill_obstacles(
    work: Work,
    grid: Grid,
    window: Window,
    terms: Terms,
    span: Record,
    rates: Rates,
    time: float,
    anchor: Number,
) -> None:
    """The best open right of each party, node by node. A floor above a cap wins in the solve."""
    floor, cap = work.floor, work.cap
    start, stop = 2 * window.first, 2 * window.last + 1
    for node in range(start, stop):
        floor.value[node], floor.cash[node] = -UNLIMITED, 0.0
        cap.value[node], cap.cash[node] = UNLIMITED, 0.0
    for vertex in range(window.first, window.last + 1):
        work.corner_root[vertex] = 0.0
    for index in range(span.first_right, span.last_right):
        right = right_at(terms, index)
        payoff = payoff_of(terms, right, span, rates, time)
        if right.caps:
            _lower_cap(cap, grid, window, terms, payoff, anchor)
            if terms.setup.fitted and terms.setup.quadratic:
                _add_corners(work, grid, window, terms, payoff, anchor)
        elif right.shares == 0.0:
            for node in range(start, stop):
                if payoff.level > floor.value[node]:
                    floor.value[node], floor.cash[node] = payoff.level, payoff.level_cash
        else:
            slope = payoff.slope * anchor
            for node in range(start, stop):
                value = slope * grid.parity[node] + payoff.kept
                if value > floor.value[node]:
                    floor.value[node], floor.cash[node] = value, payoff.kept


@inlined
def _lower_cap(
    cap: Pair, grid: Grid, window: Window, terms: Terms, payoff: Payoff, anchor: Number
) -> None:
    line = Line(UNLIMITED if payoff.row >= 0 else 0.0, 0.0, 0.0)
    for node in range(2 * window.last, 2 * window.first - 1, -1):
        parity = anchor * grid.parity[node]
        if parity < payoff.trigger * JUST_UNDER:
            break
        if parity < line.start:
            line = make_whole_line(terms, payoff, float(parity))
        value, cash = pays_with(payoff, parity, extra_on(terms, line, parity)[0])
        if value < cap.value[node]:
            cap.value[node], cap.cash[node] = value, cash


@inlined
def _add_corners(
    work: Work, grid: Grid, window: Window, terms: Terms, payoff: Payoff, anchor: Number
) -> None:
    """A smooth value first meets a cap at its corners, which the nodes alone would miss."""
    kink, parity = kink_of(terms, payoff), grid.parity
    corner = next_break(terms, payoff, kink, anchor * parity[2 * window.first + 2])
    while corner < anchor * parity[2 * window.last - 2]:
        if abs(corner / anchor - 1.0) > 2.0 * _BESIDE:
            _add_corner(work, grid, window, terms, payoff, anchor, corner)
        corner = next_break(terms, payoff, kink, corner)


@kernel
def _add_corner(
    work: Work,
    grid: Grid,
    window: Window,
    terms: Terms,
    payoff: Payoff,
    anchor: Number,
    corner: Number,
) -> None:
    """Move the corner to its nearest vertex, along the value below it if that is smooth.

    Newton then sees one side as it is, and the barrier, which lies there, is let go on time.
    """
    root, value, cap = math.sqrt(corner / anchor), work.now.value, work.cap
    element = element_at(grid.root, window.first, window.last, float(root))
    vertex = element + 1 if root > grid.root[2 * element + 1] else element
    if vertex == window.barrier:
        vertex = 2 * element + 1 - vertex
    # The table may jump at its ends, and the lower side is the one that binds.
    paid, cash = pays(terms, payoff, corner * (1.0 + _BESIDE))
    below, cash_below = pays(terms, payoff, corner * (1.0 - _BESIDE))
    if below < paid:
        paid, cash = below, cash_below

    node, inward = 2 * vertex, -1 if vertex == element else 1
    extends_left = inward > 0 and element != window.barrier
    start = node - 3 if extends_left else min(node, node + 2 * inward)
    own = pays(terms, payoff, anchor * grid.parity[node])[0]
    moved = min(paid + _rise(grid, value, start, root, grid.root[node]), own)
    if not moved * JUST_UNDER < cap.value[node]:
        return
    cap.value[node], cap.cash[node] = moved, cash
    work.corner.value[vertex], work.corner.cash[vertex] = paid, cash
    work.corner_root[vertex] = root

    # Newton sees the far side too high, until `free_boundary` takes it through the corner. The
    # vertex there gets room for that, or it would stick to the cap.
    across = vertex - inward
    if not extends_left and across != window.barrier and work.corner_root[across] == 0.0:
        far = pays(terms, payoff, anchor * grid.parity[2 * across])[0]
        share = (root * root - grid.parity[node]) / (grid.parity[2 * across] - grid.parity[node])
        cap.value[2 * across] += 2.0 * max(own + share * (far - own) - paid, 0.0)


@inlined
def _rise(grid: Grid, value: Column[Number], start: int, source: Number, target: float) -> Number:
    """From one root to another, along the parabola through three nodes from `start`."""
    left = grid.root[start]
    inner, outer = grid.root[start + 1] - left, grid.root[start + 2] - left
    curve = through(value[start], value[start + 1], value[start + 2], inner, outer)
    return at(curve, target - left) - at(curve, source - left)
