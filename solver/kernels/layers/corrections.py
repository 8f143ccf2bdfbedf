"""Corrections for the weeks after a count's first window: see `clauses.corrections`.

Each idle layer gathers its own while it is stepped through those weeks. It is then added to the
value at the start of that window, as a function of where the share stands.
"""

import math

from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import across, fused
from solver.kernels.layers.choices import counted_payoff
from solver.kernels.layers.ratios import read_at
from solver.kernels.layout.grid import Grid, Window, element_at
from solver.kernels.layout.terms import (
    DAILY,
    JUST_UNDER,
    Rates,
    Terms,
    When,
    rates_in,
    standing_for,
    value_at,
)
from solver.kernels.layout.workspace import Memory, Pair, pair_in, window_of, work_of
from solver.kernels.records import (
    CLOSES_A_YEAR,
    INSTANT,
    PLACES,
    PLACES_SHORT,
    START_GRADING,
    STARTS,
    UNLIMITED,
    Correction,
    Period,
)


@inlined
def gathered(memory: Memory, terms: Terms, layer: int, index: int) -> Pair:
    return pair_in(memory.corrections, layer * terms.contract.corrections + index, STARTS)


@inlined
def _drift(terms: Terms, correction: Correction, rates: Rates, trigger: float) -> Number:
    """Towards the count's side, in daily deviations a day. The tables are for a walk with none."""
    lost = min(rates.dividend_yield, terms.contract.ratio_threshold / trigger)
    drift = (rates.growth - lost) / rates.volatility - 0.5 * rates.volatility
    return float(correction.side * DAILY * min(max(drift, -3.0), 3.0))


@kernel
def gather(
    memory: Memory, grid: Grid, terms: Terms, period: Period, number: int, index: int, when: When
) -> None:
    """At a moment; or at one end of a step of `when.length`, which is negative at its later end.

    Row 0 is for the end of the window, and row r for the day around r days later. Each day in a
    step takes its share of what meeting the count is worth at this end.
    """
    correction, rates = terms.corrections[index], rates_in(terms, period)
    per_year = CLOSES_A_YEAR / correction.days_apart
    here = (when.time - correction.origin) * per_year + 0.5
    there, low, high = here + when.length * per_year, 0.0, 1.0
    if period.number % 2 == 1:
        low, high = max(min(here, there), 1.0), min(max(here, there), correction.rows)
    if not (low < high and period.end < correction.ends + INSTANT):
        return
    trigger = value_at(terms.knots, correction.first_trigger, correction.last_trigger, when.middle)
    drift, gaps = _drift(terms, correction, rates, trigger), work_of(memory, number).load
    _fill_gaps(gaps, memory, grid, terms, period, number, correction, trigger, drift, when)
    total = gathered(memory, terms, number, index)
    decay = 0.5 * CLOSES_A_YEAR * drift * drift + rates.equity_discount + rates.elastic_hazard
    for row in range(int(low), math.ceil(high)):
        left, right, share = max(low, row), min(high, row + 1.0), 1.0
        if row > 0:
            share = (right - left) * (0.5 * (left + right) - there) / (here - there)
        weight = share * math.exp(-decay * (correction.window + row / per_year))
        first = (correction.first_row + row) * PLACES * STARTS
        for start in across(total.value, 0, STARTS):
            value = cash = 0.0 * total.value[start]
            for place in range(0 if row == 0 else PLACES_SHORT, PLACES):
                excess = terms.excess[start + (first + place * STARTS)]
                value = fused(excess, gaps.value[place], value)
                cash = fused(excess, gaps.cash[place], cash)
            total.value[start] += weight * value
            total.cash[start] += weight * cash


@inlined
def _fill_gaps(
    gaps: Pair,
    memory: Memory,
    grid: Grid,
    terms: Terms,
    period: Period,
    number: int,
    correction: Correction,
    trigger: float,
    drift: Number,
    when: When,
) -> None:
    """What meeting the count adds to the idle value at each place."""
    idle = work_of(memory, number)
    armed = work_of(memory, standing_for(terms, number + correction.armed, period))
    side, window, theirs = correction.side, window_of(idle), window_of(armed)
    first = window.first
    if side > 0.0 and period.number % 2 == 1:  # no place is short of the trigger
        lowest = JUST_UNDER * math.sqrt(trigger / float(when.anchor))
        first = element_at(grid.root, window.first, window.last, lowest)
    paid = counted_payoff(
        memory, grid, terms, period, correction.counted, side, when.time, when.anchor, first
    )
    apart = 0.5 * side * DAILY * rates_in(terms, period).volatility
    for place in range(0 if period.number % 2 == 0 else PLACES_SHORT, PLACES):
        distance = (place - PLACES_SHORT) * correction.spacing
        root = math.sqrt(trigger / when.anchor) * math.exp(distance * apart)
        root = min(max(root, grid.root[2 * window.first]), grid.root[2 * window.last])
        element = element_at(grid.root, window.first, window.last, float(root))
        value, cash = held, held_cash = read_at(grid, idle.now, element, root)
        if theirs.first <= element < theirs.last:
            value, cash = read_at(grid, armed.now, element, root)
        if abs(paid.value[2 * element]) < UNLIMITED:
            offered, offered_cash = read_at(grid, paid, element, root)
            if side * (value - offered) > 0.0:
                value, cash = offered, offered_cash
        weight = math.exp(drift * distance)
        gaps.value[place], gaps.cash[place] = weight * (value - held), weight * (cash - held_cash)


@kernel
def add_correction(
    target: Pair,
    total: Pair,
    grid: Grid,
    window: Window,
    terms: Terms,
    period: Period,
    correction: Correction,
    anchor: Number,
) -> None:
    rates = rates_in(terms, period)
    trigger = value_at(
        terms.knots, correction.first_trigger, correction.last_trigger, correction.origin
    )
    drift, level = (
        _drift(terms, correction, rates, trigger),
        math.log(trigger / anchor) + correction.drop,
    )
    per_deviation = correction.side / (DAILY * rates.volatility)
    for node in range(2 * window.first, 2 * window.last + 1):
        distance = (grid.log[node] - level) * per_deviation
        far = abs(distance) / correction.scale
        index = math.log(far + math.sqrt(far * far + 1.0)) / START_GRADING
        index = (index if distance > 0.0 else -index) + 0.5 * (STARTS - 1)
        if not -2.0 < index < STARTS + 1.0:
            continue
        weight, nearest = math.exp(-drift * distance), math.floor(float(index))
        for start in range(max(nearest - 1, 0), min(nearest + 3, STARTS)):
            apart = abs(index - start)
            outer, inner = 2.0 - apart, max(1.0 - apart, 0.0)
            spline = weight * (outer * outer * outer - 4.0 * inner * inner * inner) * (1.0 / 6.0)
            target.value[node] += spline * total.value[start]
            target.cash[node] += spline * total.cash[start]
