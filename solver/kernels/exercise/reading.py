"""The value and its first two derivatives in parity, read off the nodes at any parity."""

import math
from typing import NamedTuple

from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.exercise.make_whole import make_whole_at
from solver.kernels.exercise.newton import TIE, is_pinned
from solver.kernels.exercise.notice import called_slopes
from solver.kernels.exercise.payoffs import payoff_of, pays
from solver.kernels.layout.grid import Grid, Window, element_at
from solver.kernels.layout.terms import JUST_UNDER, Terms, applies, rates_in, right_at
from solver.kernels.layout.workspace import CAP, FREE, STENCIL, Work
from solver.kernels.records import CALL, CONVERT, HOLD, UNLIMITED, Layer, Period, Setup

# A vertex nearer than this to the boundary, in element widths, would only add noise to the fit.
_TOO_NEAR = 0.3


class Reading(NamedTuple):
    value: Number
    slope: Number
    curvature: Number
    cash: Number
    decision: int


@kernel
def read_nodes(
    work: Work, grid: Grid, window: Window, setup: Setup, anchor: Number, parity: float
) -> Reading:
    """The value of holding on. In contact it is unlimited, for `exercised` to replace."""
    root, zero = math.sqrt(parity / anchor), 0.0 * anchor
    element = element_at(grid.root, window.first, window.last, float(root))
    first, last = _smooth_run(work, window, element, root)
    if last < first:
        vertex = element + 1 if root > grid.root[2 * element + 1] else element
        if work.contact[vertex] == FREE:
            vertex = 2 * element + 1 - vertex
        capped = work.contact[vertex] == CAP or is_pinned(work, 2 * vertex)
        return Reading(zero + (UNLIMITED if capped else -UNLIMITED), zero, zero, zero, HOLD)

    if setup.fitted:
        count = _gather_run(work, grid, window, first, last, element)
        place, stretch, bend = root, 0.5 * root / parity, -0.25 * root / (parity * parity)
    else:
        count = _gather_element(work, grid, window, element, setup.quadratic)
        place, stretch, bend = 2.0 * math.log(root), zero + 1.0 / parity, zero - 1.0 / parity**2
    value, slope, curvature = _interpolate(work.scratch, work.known.value, count, place)
    cash = _interpolate(work.scratch, work.known.cash, count, place)[0]
    return Reading(value, slope * stretch, curvature * stretch * stretch + slope * bend, cash, HOLD)


@inlined
def _smooth_run(work: Work, window: Window, element: int, root: Number) -> tuple[int, int]:
    """The run of free vertices whose exercise boundaries enclose `root`; empty if none does."""
    for vertex in (element, element + 1, element - 1, element + 2):
        if window.first <= vertex <= window.last and work.contact[vertex] == FREE:
            first = last = vertex
            while first > window.first and work.contact[first - 1] == FREE:
                first -= 1
            while last < window.last and work.contact[last + 1] == FREE:
                last += 1
            above = first == window.first or root > work.edge_root[first - 1]
            if above and (last == window.last or root < work.edge_root[last] * JUST_UNDER):
                return first, last
    return 0, -1


@inlined
def _gather_run(work: Work, grid: Grid, window: Window, first: int, last: int, element: int) -> int:
    """The nearest vertices, which are more accurate than midpoints, and the run's own ends."""
    stride = 2 if last - first >= STENCIL - 3 else 1
    root, low, high = grid.root, 2 * first, 2 * last
    has_left, has_right = first > window.first, last < window.last
    if has_left:
        low -= 2
        while low < high and root[low] < work.edge_root[first - 1] + _TOO_NEAR * (
            root[low + stride] - root[low]
        ):
            low += stride
    if has_right:
        high += 2
        while high > low and root[high] > work.edge_root[last] - _TOO_NEAR * (
            root[high] - root[high - stride]
        ):
            high -= stride
    # One place beyond the nodes at either end stands for the boundary there.
    lowest, highest = low - stride * has_left, high + stride * has_right
    start = max(min(2 * element - 2 * stride, highest - (STENCIL - 1) * stride), lowest)
    count = 0
    for node in range(start, min(start + (STENCIL - 1) * stride, highest) + 1, stride):
        if low <= node <= high:
            _gather(work, count, root[node], work.now.value[node], work.now.cash[node])
        else:
            edge = first - 1 if node < low else last
            _gather(work, count, work.edge_root[edge], work.edge.value[edge], work.edge.cash[edge])
        count += 1
    return count


@inlined
def _gather_element(work: Work, grid: Grid, window: Window, element: int, quadratic: bool) -> int:
    """The element's own nodes; a linear one borrows a vertex, or it would have no curvature."""
    stride = 1 if quadratic else 2
    start = 2 * element if quadratic else 2 * max(element - 1, window.first)
    for count in range(3):
        node = start + count * stride
        _gather(work, count, grid.coordinate[node], work.now.value[node], work.now.cash[node])
    return 3


@inlined
def _gather(work: Work, index: int, place: Number, value: Number, cash: Number) -> None:
    work.scratch[index], work.known.value[index], work.known.cash[index] = place, value, cash


@kernel
def _interpolate(
    places: Column[Number], values: Column[Number], count: int, place: Number
) -> tuple[Number, Number, Number]:
    """Newton's polynomial and two derivatives. `values` is overwritten."""
    for order in range(1, count):
        for index in range(count - 1, order - 1, -1):
            rise = values[index] - values[index - 1]
            values[index] = rise / (places[index] - places[index - order])
    value, slope, curvature = values[count - 1], 0.0 * place, 0.0 * place
    for index in range(count - 2, -1, -1):
        distance = place - places[index]
        curvature = curvature * distance + 2.0 * slope
        slope = slope * distance + value
        value = value * distance + values[index]
    return value, slope, curvature


@kernel
def exercised(
    held: Reading, terms: Terms, layer: Layer, period: Period, met: int, parity: float
) -> Reading:
    """The reading once the rights open at the start of a period have been used where they pay.

    `met` is the count that is met, or -1.
    """
    rates = rates_in(terms, period)
    value, slope, curvature, cash, decision = held
    zero = 0.0 * rates.rate
    for index in range(period.first_right, period.last_right):
        right = right_at(terms, index)
        if not applies(right, layer, period, met):
            continue
        payoff = payoff_of(terms, right, period, rates, period.start)
        paid, paid_cash = pays(terms, payoff, zero + parity)
        gain = value - paid if right.caps else paid - value
        if parity >= payoff.trigger * JUST_UNDER and gain > TIE * abs(paid):
            value, slope, curvature, cash = paid, zero, zero, paid_cash
            if not paid == payoff.level:  # noqa: SIM201
                extra, tilt = make_whole_at(terms, payoff, zero + parity)
                slope = payoff.slope * (1.0 + extra + parity * tilt)
                curvature = payoff.slope * 2.0 * tilt
                if payoff.waits:
                    rise, bend = called_slopes(terms, payoff, parity * (1.0 + extra))
                    slope, curvature = rise * slope, rise * curvature + bend * slope * slope
            if not (decision == CALL and right.role == CONVERT):
                decision = right.role
    return Reading(value, slope, curvature, cash, decision)
