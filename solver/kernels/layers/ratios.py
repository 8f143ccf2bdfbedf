"""Trades between the layers of several conversion ratios: resets, and protected dividends."""

import math
from typing import NamedTuple

from solver.kernels.compiler.columns import Column, section
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import fused
from solver.kernels.layout.grid import Grid, Window, element_at, share_below
from solver.kernels.layout.terms import Terms, standing_for, trade_at
from solver.kernels.layout.workspace import (
    STRETCHED_FOR,
    Memory,
    Pair,
    Stretched,
    Work,
    window_of,
    work_of,
)
from solver.kernels.records import TALLIED, UNLIMITED, Level, Period, Trade

LEAST_REACTION = -0.25  # a cut element weighs one node negatively, which must not turn its row
_SMALL_RISE = 1e-3  # in log ratio: the step by which a protected yield is differenced


_Cubic = tuple[Number, Number, Number, Number]


class Family(NamedTuple):
    """The layers that differ from one only in their level on a trade's axis."""

    levels: Column[Level]
    size: int
    first: int
    stride: int
    own: int  # its level


@inlined
def family_of(terms: Terms, trade: Trade, number: int, restarts: bool) -> Family:
    layer, own = terms.layers[number], number // trade.stride % trade.states
    member = layer.idle if restarts or layer.bits & TALLIED else number
    levels = section(terms.levels, trade.first_level, trade.states)
    return Family(levels, trade.states, member - own * trade.stride, trade.stride, own)


@inlined
def _member(memory: Memory, terms: Terms, family: Family, period: Period, level: int) -> Work:
    return work_of(memory, standing_for(terms, family.first + level * family.stride, period))


@inlined
def values_of(work: Work, period: Period) -> Pair:
    """What other layers read: at a moment, the values from before any of its trades."""
    return work.start if period.number % 2 == 0 else work.now


@inlined
def _stencil(family: Family, log_ratio: float, beyond: float) -> tuple[int, float]:
    """The level whose stencil interpolates a ratio, and where: never far past the last."""
    levels, level = family.levels, 0
    while level + 2 < family.size and levels[level + 1].log_ratio < log_ratio:
        level += 1
    top = levels[family.size - 1].log_ratio
    return level, min(log_ratio, top + min(beyond, 0.5 * (top - levels[level].log_ratio)))


@inlined
def _weight(family: Family, below_it: int, level: int, log_ratio: float) -> float:
    stencil = family.levels[below_it]
    if not stencil.first <= level <= stencil.last:
        return 0.0
    above = below = 1.0
    for other in range(stencil.first, stencil.last + 1):
        if other != level:
            above *= log_ratio - family.levels[other].log_ratio
            below *= family.levels[level].log_ratio - family.levels[other].log_ratio
    return above / below


@inlined
def _vertex_weights(grid: Grid, element: int, root: Number) -> tuple[Number, Number]:
    node, places = 2 * element, grid.root
    left, middle, right = root - places[node], root - places[node + 1], root - places[node + 2]
    first, second = places[node + 1] - places[node], places[node + 2] - places[node + 1]
    scale = 1.0 / (first * second * (first + second))
    return middle * right * (second * scale), left * middle * (first * scale)


@inlined
def _weighed(values: Column[Number], node: int, low: Number, high: Number) -> Number:
    middle = values[node + 1]
    return fused(high, values[node + 2] - middle, fused(low, values[node] - middle, middle))


@inlined
def read_at(grid: Grid, pair: Pair, element: int, root: Number) -> tuple[Number, Number]:
    """U and V on an element's own parabolas."""
    low, high = _vertex_weights(grid, element, root)
    return _weighed(pair.value, 2 * element, low, high), _weighed(pair.cash, 2 * element, low, high)


@inlined
def add_trade(work: Work, node: int, weight: Number, value: Number, cash: Number) -> None:
    weight = max(weight, LEAST_REACTION)
    work.system.reaction[node] += weight
    work.gain.value[node] += weight * value
    work.gain.cash[node] += weight * cash


@kernel
def add_reset(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    period: Period,
    index: int,
    number: int,
    trigger: float,
    anchor: Number,
    weight: float,
) -> None:
    """Below the trigger the price is cut to restore a parity, or as far as the floor allows."""
    trade = trade_at(terms, index)
    work, family = work_of(memory, number), family_of(terms, trade, number, True)
    own, window, quadratic = (
        family.levels[family.own].log_ratio,
        window_of(work),
        terms.setup.quadratic,
    )
    room = min(trade.most - own, 100.0)
    if room < 1e-9:
        return
    restored, stretch = math.sqrt(trade.parity / anchor), math.exp(0.5 * room)
    high = min(math.sqrt(trigger / float(anchor)), float(restored))
    low = min(float(restored) / stretch, high)
    lowest, last = (
        grid.root[2 * window.first],
        element_at(grid.root, window.first, window.last, high),
    )
    split = element_at(grid.root, window.first, window.last, low)

    if low > lowest:
        level = family.size - 1
        while family.levels[level].log_ratio > trade.most + 1e-9:
            level -= 1
        floored = _member(memory, terms, family, period, level)
        source, places = values_of(floored, period), work.stretched
        if work.bounds[STRETCHED_FOR] != index:
            work.bounds[STRETCHED_FOR] = index
            _stretch(places, grid, window, window_of(floored), stretch)
        for node in range(2 * window.first, 2 * split + 3):
            at, first, third = places.node[node], float(places.low[node]), float(places.high[node])
            value = _weighed(source.value, at, first, third)
            share = 1.0 if node < 2 * split else share_below(grid, node, low, quadratic)
            add_trade(work, node, weight * share, value, _weighed(source.cash, at, first, third))

    if not low < high > lowest:
        return

    at_restored = work.choice
    for level in range(family.size):
        member = _member(memory, terms, family, period, level)
        theirs = window_of(member)
        element = element_at(grid.root, theirs.first, theirs.last, float(restored))
        reading = read_at(grid, values_of(member, period), element, restored)
        at_restored.excess[level], at_restored.used[level] = reading
    cut = own + 2.0 * math.log(float(restored))
    zero, since = 0.0 * anchor, -1
    values = cashes = (zero, zero, zero, zero)
    for node in range(2 * split, 2 * last + 3):
        below_it, log_ratio = _stencil(
            family, min(cut - grid.log[node], trade.most + 0.1), UNLIMITED
        )
        stencil = family.levels[below_it]
        if stencil.first != since:
            since = stencil.first
            values = _differences(family, stencil, at_restored.excess)
            cashes = _differences(family, stencil, at_restored.used)
        share = 1.0 if node < 2 * last else share_below(grid, node, high, quadratic)
        share -= 0.0 if node > 2 * split + 2 else share_below(grid, node, low, quadratic)
        value = _cubic_at(family, stencil, values, log_ratio)
        add_trade(work, node, weight * share, value, _cubic_at(family, stencil, cashes, log_ratio))


@kernel
def _stretch(places: Stretched, grid: Grid, window: Window, theirs: Window, by: float) -> None:
    element = theirs.first
    for node in range(2 * window.first, 2 * window.last + 1):
        root = by * grid.root[node]
        while element + 1 < theirs.last and grid.root[2 * element + 2] < root:
            element += 1
        places.node[node] = 2 * element
        places.low[node], places.high[node] = _vertex_weights(grid, element, root)


@kernel
def _differences(family: Family, stencil: Level, by_level: Column[Number]) -> _Cubic:
    """Newton's divided differences over a stencil, with zeros for the levels that it lacks."""
    first, levels = stencil.first, family.levels
    count, zero = stencil.last - first + 1, 0.0 * by_level[first]
    slope = bend = twist = last_slope = last_bend = zero
    for point in range(1, count):
        level, place = first + point, levels[first + point].log_ratio
        rise = (by_level[level] - by_level[level - 1]) / (place - levels[level - 1].log_ratio)
        turn = (rise - last_slope) / (place - levels[max(level - 2, first)].log_ratio)
        if point == 1:
            slope = rise
        elif point == 2:
            bend = turn
        else:
            twist = (turn - last_bend) / (place - levels[first].log_ratio)
        last_slope, last_bend = rise, turn
    return by_level[first], slope, bend, twist


@inlined
def _cubic_at(family: Family, stencil: Level, cubic: _Cubic, log_ratio: float) -> Number:
    levels, first = family.levels, stencil.first
    value = fused(cubic[3], log_ratio - levels[min(first + 2, stencil.last)].log_ratio, cubic[2])
    value = fused(value, log_ratio - levels[min(first + 1, stencil.last)].log_ratio, cubic[1])
    return fused(value, log_ratio - levels[first].log_ratio, cubic[0])


@kernel
def add_raise(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    period: Period,
    trade: Trade,
    number: int,
    anchor: Number,
    paid: Number,
    length: float,
) -> None:
    """The gain as dividends raise the ratio, which leaves parity as it is.

    At a moment that is a cash dividend; over a `length` of time, the yield `paid` in it.
    """
    work, family = work_of(memory, number), family_of(terms, trade, number, False)
    own, ratio = family.levels[family.own].log_ratio, terms.layers[number].ratio
    window, at_moment = window_of(work), period.number % 2 == 0
    theirs = window_of(_member(memory, terms, family, period, family.own))
    before = values_of(_member(memory, terms, family, period, family.own), period)
    stencil, log_ratio = _stencil(family, own + _SMALL_RISE, UNLIMITED)
    for level in range(family.size):
        source = values_of(_member(memory, terms, family, period, level), period)
        share = _weight(family, stencil, level, log_ratio)
        for node in range(
            2 * max(window.first, theirs.first), 2 * min(window.last, theirs.last) + 1
        ):
            per_parity = ratio * grid.reciprocal[node] / anchor
            if at_moment:
                rise = -math.log(max(1.0 - trade.parity * float(per_parity), 1e-9))
                near, place = _stencil(family, own + rise, trade.most)
                weight = 0.0 * anchor + _weight(family, near, level, place)
            else:
                excess = paid - length * terms.contract.ratio_threshold * per_parity
                if family.own == family.size - 1:
                    excess = min(excess, length * trade.most)
                weight = max(excess, 0.0) * (share / _SMALL_RISE)
            work.gain.value[node] += weight * (source.value[node] - before.value[node])
            work.gain.cash[node] += weight * (source.cash[node] - before.cash[node])
