"""The floor that the holder's rights put under the value, and the issuer's cap on it."""

import math

from solver.kernels.algebra.pieces import at, through
from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import across, where
from solver.kernels.exercise.make_whole import extra_on, make_whole_line
from solver.kernels.exercise.newton import is_pinned
from solver.kernels.exercise.payoffs import (
    kink_of,
    next_break,
    payoff_of,
    pays,
    pays_at_once,
    pays_with,
)
from solver.kernels.layout.grid import Grid, Window, element_at
from solver.kernels.layout.terms import JUST_UNDER, Payoff, Rates, Terms, applies, right_at
from solver.kernels.layout.workspace import OBSTACLES_FOR, Pair, Work
from solver.kernels.records import ARMED, CONVERT, UNLIMITED, Layer, Period

_BESIDE = 1e-10  # relative: far enough from a break to be on one side of it


@kernel
def fill_obstacles(
    work: Work,
    grid: Grid,
    window: Window,
    terms: Terms,
    layer: Layer,
    span: Period,
    rates: Rates,
    time: float,
    anchor: Number,
) -> None:
    """The best open right of each party, node by node. A floor above a cap wins in the solve."""
    if work.bounds[OBSTACLES_FOR] == span.number:
        return
    floor, cap = work.floor, work.cap
    start, stop = 2 * window.first, 2 * window.last + 1
    for node in across(floor.value, start, stop):
        floor.value[node], floor.cash[node] = -UNLIMITED, 0.0
        cap.value[node], cap.cash[node] = UNLIMITED, 0.0
    for vertex in across(floor.value, window.first, window.last + 1):
        work.corner_root[vertex] = 0.0
    moves = span.capped or terms.setup.endings or terms.contract.keeps_accrued

    # A met put is a floor: the value leaves it smoothly, so daily exercise would give the same.
    met = layer.counted if layer.bits & ARMED else -1
    for index in range(span.first_right, span.last_right):
        right = right_at(terms, index)
        if not applies(right, layer, span, -1 if right.caps else met):
            continue
        payoff = payoff_of(terms, right, span, rates, time)
        moves |= right.role != CONVERT
        if right.caps:
            lower_cap(cap, grid, window, terms, payoff, anchor)
            if terms.setup.fitted and terms.setup.quadratic:
                _add_corners(work, grid, window, terms, payoff, anchor)
        elif right.shares == 0.0:
            raise_floor(floor, window, payoff)
        else:
            slope = payoff.slope * anchor
            for node in across(floor.value, start, stop):
                _raise_to(floor, node, slope * grid.parity[node] + payoff.kept, payoff.kept_cash)
    work.bounds[OBSTACLES_FOR] = -1 if moves else span.number

    if terms.setup.endings:
        # A holder who converts because he is called has been called.
        for node in range(start, stop):
            ties = is_pinned(work, node) and floor.value[node] * JUST_UNDER < cap.value[node]
            if ties and floor.cash[node] == cap.cash[node]:  # in the base lane, which has no marks
                floor.cash[node] = cap.cash[node]


@inlined
def raise_floor(floor: Pair, window: Window, payoff: Payoff) -> None:
    """To a payoff in cash."""
    for node in across(floor.value, 2 * window.first, 2 * window.last + 1):
        _raise_to(floor, node, payoff.level, payoff.level_cash)


@inlined
def _raise_to(floor: Pair, node: int, value: Number, cash: Number) -> None:
    is_higher = value > floor.value[node]
    floor.value[node] = where(is_higher, value, floor.value[node])
    floor.cash[node] = where(is_higher, cash, floor.cash[node])


@inlined
def _lower_to(cap: Pair, node: int, value: Number, cash: Number) -> None:
    is_lower = value < cap.value[node]
    cap.value[node] = where(is_lower, value, cap.value[node])
    cap.cash[node] = where(is_lower, cash, cap.cash[node])


@kernel
def lower_cap(
    cap: Pair, grid: Grid, window: Window, terms: Terms, payoff: Payoff, anchor: Number
) -> None:
    """From the top down, by each stretch of nodes that shares a line of the make-whole table."""
    base, lowest, stop = float(anchor), 2 * window.first, 2 * window.last + 1
    trigger = float(payoff.trigger) * JUST_UNDER
    while stop > lowest and base * grid.parity[stop - 1] >= trigger:
        line, start = make_whole_line(terms, payoff, base * grid.parity[stop - 1]), stop - 1
        since = max(line.start, trigger)
        start = start if since > 0.0 else lowest
        while start > lowest and base * grid.parity[start - 1] >= since:
            start -= 1
        if payoff.waits:
            for node in range(start, stop):
                parity = anchor * grid.parity[node]
                value, cash = pays_with(terms, payoff, parity, extra_on(terms, line, parity))
                _lower_to(cap, node, value, cash)
        else:
            for nodes in across(cap.value, start, stop):
                parities = anchor * grid.parity[nodes]
                shares = payoff.slope * parities * (1.0 + extra_on(terms, line, parities))
                values, cashes = pays_at_once(payoff, shares)
                _lower_to(cap, nodes, values, cashes)
        stop = start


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
