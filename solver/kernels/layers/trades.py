"""A period's trades, as a reaction and a gain at each node of a layer.

A trade of weight w for the value W adds w to the reaction and wW to the gain. Over a span w is a
rate times a length of time, and both go into the stage's system. At a moment w is a chance.
"""

import math

from solver.kernels.compiler.columns import Column, section
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import across, anywhere, is_midpoint, where
from solver.kernels.layers.choices import choose, chosen, counted_payoff
from solver.kernels.layers.corrections import add_correction, gathered
from solver.kernels.layers.ratios import add_raise, add_reset, add_trade, values_of
from solver.kernels.layout.grid import Grid, Window, element_at, share_below
from solver.kernels.layout.terms import (
    DAILY,
    Terms,
    When,
    is_live,
    rates_in,
    standing_for,
    trade_at,
    value_at,
)
from solver.kernels.layout.workspace import Memory, Pair, window_of, work_of
from solver.kernels.records import (
    BETTER,
    CORRECT,
    FORESEE,
    HURRY,
    PAYOFF,
    RAISE,
    RESET,
    SOURCE,
    UNLIMITED,
    Period,
    Trade,
)

_FORESIGHT = 60.0  # a year: one over the time by which such a holder converts early

# Points. Under TF each node that starts to be called is a small step in the price, and vega would
# be noisy. So a decision fades in over a gain of this much.
_BLUR = 0.03
_DECIDED = 2e-3  # points: a layer's own decision stands once another round would move it less

_EVEN, _TINY = 3.0**0.5, 1e-6

# The end of a column of weights says what they are for, and which vertices have any.
_PERIOD, _TRIGGER, _ANCHOR, _FIRST, _LAST = range(1, 6)


@inlined
def forget_weights(memory: Memory, trades: int) -> None:
    for slot in range(trades):
        memory.weights[(slot + 1) * memory.size - _PERIOD] = -1.0


@inlined
def source_of(terms: Terms, trade: Trade, number: int, period: Period) -> int:
    """The layer that a trade reads for this one; -1 if it does not apply."""
    state = number // trade.stride % trade.states
    if 0 <= trade.state != state or trade.unless & terms.layers[number].bits:
        return -1
    if trade.takes > BETTER:
        return number
    source = number + (trade.source - state) * trade.stride
    return source if is_live(terms, terms.layers[source], period) else -1


@inlined
def trigger_at(terms: Terms, trade: Trade, time: float) -> float:
    if trade.first_trigger == trade.last_trigger:
        return UNLIMITED
    return value_at(terms.knots, trade.first_trigger, trade.last_trigger, time)


@kernel
def fill_trades(
    memory: Memory, grid: Grid, terms: Terms, period: Period, number: int, when: When
) -> int:
    """Returns the place in `open` of a trade that decides on the layer's own value, or -1.

    That one is left for `add_decision`, since it is not linear.
    """
    work, decides = work_of(memory, number), -1
    window = window_of(work)
    for node in across(work.gain.value, 2 * window.first, 2 * window.last + 1):
        work.system.reaction[node], work.gain.value[node], work.gain.cash[node] = 0.0, 0.0, 0.0
    for index in range(period.first_trade, period.last_trade):
        trade = trade_at(terms, index)
        source = source_of(terms, trade, number, period)
        if source < 0:
            continue
        if trade.takes == RESET:
            trigger, weight = trigger_at(terms, trade, when.middle), trade.rate * when.length
            add_reset(memory, grid, terms, period, index, number, trigger, when.anchor, weight)
        elif trade.takes == RAISE:
            paid = when.length * rates_in(terms, period).dividend_yield
            add_raise(memory, grid, terms, period, trade, number, when.anchor, paid, when.length)
        elif trade.takes == HURRY:
            _add_hurry(memory, grid, terms, period, index, number, when)
        elif trade.takes == FORESEE:
            _add_foresight(memory, grid, terms, period, index, number, when)
        elif trade.takes == CORRECT:
            idle = standing_for(terms, terms.layers[number].idle, period)
            total, correction = (
                gathered(memory, terms, idle, trade.source),
                terms.corrections[trade.source],
            )
            add_correction(work.gain, total, grid, window, terms, period, correction, when.anchor)
        elif trade.takes == BETTER and source == number and period.number % 2 == 1:
            decides = index
        else:
            _add_switch(memory, grid, terms, period, index, number, source, when)
    return decides


@kernel
def _add_switch(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    period: Period,
    index: int,
    number: int,
    source: int,
    when: When,
) -> None:
    trade, work, other = trade_at(terms, index), work_of(memory, number), work_of(memory, source)
    weights, reached = _weights(memory, grid, terms, period, index, when)
    window = _overlap(_overlap(window_of(work), window_of(other)), reached)
    if window.last < window.first:
        return
    taken = paid = values_of(other, period)
    if trade.takes != SOURCE:
        paid = _payoff(memory, grid, terms, period, trade, when, window)
    if trade.takes == PAYOFF:
        taken = paid
    if trade.takes == BETTER:
        choose(work.choice, taken, paid, trade.owner, window, 0.0)
    for node in across(weights, 2 * window.first, 2 * window.last + 1):
        value, cash = taken.value[node], taken.cash[node]
        if trade.takes == BETTER:
            value, cash = chosen(work.choice, taken, paid, node)
        add_trade(work, node, when.length * weights[node], value, cash)


@kernel
def _add_hurry(
    memory: Memory, grid: Grid, terms: Terms, span: Period, index: int, number: int, when: When
) -> None:
    """Multiply each node's mass by 1 + its weight, and so the trades before this one too.

    The shares that a call ends in are kept to the calendar: their growth is taken as known.
    """
    setup = terms.setup
    if not setup.lumped or 0.0 <= setup.theta < 0.5:  # a lighter mass would not be stable
        return
    work, rates = work_of(memory, number), rates_in(terms, span)
    weights, reached = _weights(memory, grid, terms, span, index, when)
    window, ratio = _overlap(window_of(work), reached), terms.layers[number].ratio
    lost = min(rates.dividend_yield, terms.contract.ratio_threshold * ratio / when.anchor)
    grown = when.length * (rates.growth - lost) * when.anchor
    for node in across(weights, 2 * window.first, 2 * window.last + 1):
        weight, gain, known = weights[node], work.gain, work.known
        work.system.reaction[node] += weight * (work.system.reaction[node] + 1.0)
        shares = grown * grid.parity[node]
        gain.value[node] += weight * (gain.value[node] + known.value[node] + shares)
        gain.cash[node] += weight * (gain.cash[node] + known.cash[node])


@kernel
def _add_foresight(
    memory: Memory, grid: Grid, terms: Terms, period: Period, index: int, number: int, when: When
) -> None:
    """What holders gain by knowing the count: they convert in time to be paid the dividends."""
    trade, work, rates = trade_at(terms, index), work_of(memory, number), rates_in(terms, period)
    weights, reached = _weights(memory, grid, terms, period, index, when)
    window, ratio = _overlap(window_of(work), reached), terms.layers[number].ratio
    paid, contract = _payoff(memory, grid, terms, period, trade, when, window), terms.contract
    kept, accrual = 0.0, period.accrual if contract.keeps_accrued else 0.0
    if contract.keeps_accrued:
        kept = period.accrued + accrual * (when.time - period.start)
    uncovered = min(contract.ratio_threshold, contract.cash_threshold) * ratio
    if period.number % 2 == 1:
        for nodes in across(weights, 2 * window.first, 2 * window.last + 1):
            parities = when.anchor * grid.parity[nodes]
            lost = min(rates.dividend_yield * parities, uncovered) + rates.borrow * parities
            saved = lost - accrual - (paid.value[nodes] - parities - kept) * _FORESIGHT
            work.gain.value[nodes] += weights[nodes] * when.length * max(saved, 0.0)
        return
    for node in range(2 * window.first, 2 * window.last + 1):
        parity = when.anchor * grid.parity[node]
        forgone = paid.value[node] - parity - kept
        held = work.start.value[node] - paid.value[node]
        lost = min(period.dividend, period.dividend_threshold) * ratio - forgone
        if held > _TINY and lost > 0.0 and weights[node] > _TINY:
            work.gain.value[node] += held * _spared(lost / held, _EVEN * weights[node])


@inlined
def _spared(dividend: Number, width: Number) -> Number:
    """The mean of max(dividend − H, 0), where H is what holding on is worth, with a mean of 1.

    H is spread evenly over this width either way. It cannot be negative, so a wider spread has the
    same variance from a lump at 0 and an even rest. Past the top, conversion takes over.
    """
    low, top, even = 1.0 - width, 1.0 + width, 1.0 + 0.0 * width
    if width > 1.0:
        low, top = 0.0 * width, 0.5 * (3.0 + width * width)
        even = 2.0 / top
    past = min(max(dividend, low), top) - low
    return past * (1.0 - even + 0.5 * even * past / (top - low))


@kernel
def add_decision(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    period: Period,
    index: int,
    number: int,
    when: When,
    again: bool,
) -> bool:
    """Linearise a layer's own decision about its values as they stand, in place of the last one.

    If it is done `again`, returns whether that would move them by much.
    """
    trade, work = trade_at(terms, index), work_of(memory, number)
    weights, reached = _weights(memory, grid, terms, period, index, when)
    window = _overlap(window_of(work), reached)
    if window.last < window.first:
        return False
    paid, own = _payoff(memory, grid, terms, period, trade, when, window), work.own_choice
    choose(work.choice, work.now, paid, trade.owner, window, 0.0 if terms.setup.defaults else _BLUR)
    # V moves U only through the spread, and not by more than about this share of itself.
    cash_counts = 0.0 if terms.setup.defaults else 0.1
    at_midpoints, missed = when.length if terms.setup.quadratic else 0.0, work.scratch
    for node in across(weights, 2 * window.first, 2 * window.last + 1):
        length = where(is_midpoint(node), at_midpoints, when.length)
        weight, value = max(length * weights[node], 0.0), work.now.value[node]
        reaction = weight * work.choice.used[node]
        gain = reaction * value - weight * work.choice.excess[node]
        more, gained, cash = reaction, gain, paid.cash[node]
        if again:
            more, gained = reaction - own.used[node], gain - own.excess[node]
            of_cash = cash_counts * abs(float(more) * (float(work.now.cash[node]) - float(cash)))
            missed[node] = abs(float(gained) - float(more) * float(value)) + of_cash
        own.used[node], own.excess[node] = reaction, gain
        work.system.reaction[node] += more
        work.gain.value[node] += gained
        work.gain.cash[node] += more * cash

    missed[2 * window.last + 1] = 0.0
    for vertex in across(missed, window.first, window.last + 1 if again else 0):
        most = max(float(missed[2 * vertex]), float(missed[2 * vertex + 1]))
        if anywhere(most >= _DECIDED * float(work.system.diagonal[vertex]), vertex):
            return True
    return False


@kernel
def make_trades(
    memory: Memory, grid: Grid, terms: Terms, moment: Period, number: int, anchor: Number
) -> None:
    """A moment's trades. Every layer's `start` holds its values from before any of them."""
    work = work_of(memory, number)
    fill_trades(memory, grid, terms, moment, number, When(moment.start, anchor, 1.0, moment.start))
    window, reaction = window_of(work), work.system.reaction
    for node in across(reaction, 2 * window.first, 2 * window.last + 1):
        work.now.value[node] += work.gain.value[node] - reaction[node] * work.start.value[node]
        work.now.cash[node] += work.gain.cash[node] - reaction[node] * work.start.cash[node]


@inlined
def _payoff(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    period: Period,
    trade: Trade,
    when: When,
    window: Window,
) -> Pair:
    return counted_payoff(
        memory,
        grid,
        terms,
        period,
        trade.counted,
        trade.owner,
        when.time,
        when.anchor,
        window.first,
    )


@inlined
def _overlap(one: Window, other: Window) -> Window:
    return Window(max(one.first, other.first), min(one.last, other.last), -1)


@kernel
def _weights(
    memory: Memory, grid: Grid, terms: Terms, period: Period, index: int, when: When
) -> tuple[Column[Number], Window]:
    """A trade's rate at each node, and the vertices that have any. It is kept till they move."""
    trade, size = trade_at(terms, index), memory.size
    weights = section(memory.weights, (index - period.first_trade) * size, size)
    trigger, anchor = trigger_at(terms, trade, when.middle), float(when.anchor)
    if not (
        weights[size - _PERIOD] == period.number
        and weights[size - _TRIGGER] == trigger
        and weights[size - _ANCHOR] == anchor
    ):
        weights[size - _PERIOD], weights[size - _TRIGGER] = period.number, trigger
        window, root = window_of(work_of(memory, 0)), math.sqrt(trigger / anchor)
        first, last, cuts = window.first, window.last, trade.cut and trade.side != 0.0
        if cuts:
            element = element_at(grid.root, first, last, root)
            first, last = (element, last) if trade.side > 0.0 else (first, element + 1)
        weights[size - _ANCHOR], weights[size - _FIRST], weights[size - _LAST] = anchor, first, last
        per_deviation = trade.side / (DAILY * rates_in(terms, period).volatility)
        for node in range(2 * first, 2 * last + 1):
            weights[node] = trade.rate
            if cuts:
                below = share_below(grid, node, root, terms.setup.quadratic)
                weights[node] = trade.rate * (1.0 - below if trade.side > 0.0 else below)
        if trade.last_weight > trade.first_weight:
            place = 2.0 * math.log(root)
            for node in range(2 * first, 2 * last + 1):
                weights[node] *= _profile(terms, trade, (grid.log[node] - place) * per_deviation)
    first, last = int(float(weights[size - _FIRST])), int(float(weights[size - _LAST]))
    return weights, Window(first, last, -1)


@inlined
def _profile(terms: Terms, trade: Trade, distance: Number) -> Number:
    knots, first, last = terms.knots, trade.first_weight, trade.last_weight - 1
    place = (distance - knots[first].place) / (knots[first + 1].place - knots[first].place)
    if not 0.0 < place < last - first:
        return 0.0 * place + knots[last if place > 0.0 else first].value
    before = int(float(place))
    low, high = knots[first + before].value, knots[first + before + 1].value
    return low + (place - before) * (high - low)
