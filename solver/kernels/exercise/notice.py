"""The value of a bond that has been called, and is redeemed when the notice has run.

Until then its holder may convert and is paid any coupon, so it is a short American option with the
period's coupons, dividends and default in it. A few dozen nodes around the strike price that to a
few thousandths. They follow the share's forward, and dividends still to come are held apart.
"""

import math
from typing import NamedTuple

from solver.kernels.compiler.columns import Column, section
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import across
from solver.kernels.exercise.default import on_default
from solver.kernels.layout.terms import Payoff, Terms, rates_in
from solver.kernels.records import INSTANT, MOST_HAZARD, UNLIMITED, Period, Right

_STEPS, _SIDE = 24, 13  # nodes either side of the strike: 4.6 deviations
_NODES = 2 * _SIDE + 1

# Points, added to a call when endings are measured. Far in the money it gains less than the grid's
# error, but it does gain. One that ends at maturity changes nothing, and is not made.
_TIE_EARLY, _TIE_LAST, _TIE_PER_YEAR = -0.002, 0.004, 0.2

# `Terms.notice` holds each node's share price, then its value, then these.
_TIME, _PERIOD, _RIGHT, _SPACING, _DIVIDENDS, _TIE = range(2 * _NODES, 2 * _NODES + 6)
_PER_SPACING, _PER_LOWEST, _STRIKE, _SCALES_IN = range(_TIE + 1, _TIE + 5)


class _Nodes(NamedTuple):
    shares: Column[Number]  # less the dividends to come
    values: Column[Number]
    spacing: Number  # in the log of the shares
    ratio: Number  # its exponential
    strike: float


@inlined
def forget_notice(terms: Terms) -> None:
    terms.notice[_PERIOD] = terms.notice[_SCALES_IN] = -1.0


@kernel
def tabulate_notice(terms: Terms, right: Right, period: Period, time: float, clean: float) -> None:
    """Leave in `terms.notice` the value of a bond called now, less that of its shares."""
    table, end = terms.notice, time + right.notice
    if (
        table[_PERIOD] == period.number
        and table[_TIME] == time
        and table[_RIGHT] == right.first_knot
    ):
        return
    is_same_right = table[_PERIOD] >= 0.0 and table[_RIGHT] == right.first_knot
    table[_PERIOD], table[_TIME], table[_RIGHT] = period.number, time, right.first_knot

    # A coupon enters the notice at a moment, so each span sees it throughout or not at all.
    reach = end + (2.0 * INSTANT if time <= 0.5 * (period.start + period.end) else -2.0 * INSTANT)
    last = period.number
    while last + 1 < terms.contract.periods and terms.periods[last + 1].start <= reach:
        last += 1
    final = terms.periods[last]
    accrued = final.accrued + final.accrual * (end - final.start)
    cash = clean + (right.accrued if right.has_accrued else accrued)
    kept = accrued if terms.contract.keeps_accrued else 0.0
    strike = _strike_for(cash, kept)

    row = period.market_row if _scales_with_strike(terms, period, last) else -1
    if is_same_right and row >= 0 and table[_SCALES_IN] == row:
        scale = strike / float(table[_STRIKE])
        for index in across(table, 0, 2 * _NODES):
            table[index] *= scale
    else:
        _tabulate(terms, period, last, time, end, cash, kept)
    table[_STRIKE], table[_SCALES_IN], table[_PER_LOWEST] = strike, row, 1.0 / table[0]
    tie = max(_TIE_LAST - _TIE_PER_YEAR * (terms.contract.maturity - end), _TIE_EARLY)
    table[_TIE] = tie if terms.setup.endings else 0.0


@inlined
def _scales_with_strike(terms: Terms, period: Period, last: int) -> bool:
    """With one market and no payment in the notice, only the strike changes from step to step."""
    contract = terms.contract
    is_plain = min(contract.ratio_threshold, contract.cash_threshold) == UNLIMITED
    is_plain &= not (contract.keeps_accrued or terms.setup.defaults)
    for number in range(period.number + 1, last + 1):
        is_plain &= terms.periods[number].coupon == 0.0 and terms.periods[number].dividend == 0.0
    return is_plain and terms.periods[last].market_row == period.market_row


@inlined
def _strike_for(cash: float, kept: float) -> float:
    return max(cash - kept, 1e-3 * cash)


@kernel
def _tabulate(
    terms: Terms, period: Period, last: int, time: float, end: float, cash: float, kept: float
) -> None:
    """For a notice from `time` to `end`, which is in period `last`."""
    table, strike = terms.notice, _strike_for(cash, kept)
    variance, ahead = 1e-12 + 0.0 * terms.market[0], 1.0
    for number in range(last, period.number - 1, -1):
        each = terms.periods[number]
        volatility = ahead * rates_in(terms, each).volatility
        variance += max(min(each.end, end) - max(each.start, time), 0.0) * volatility * volatility
        ahead += each.dividend / strike  # until it is paid, a dividend moves with the share
    spacing = math.sqrt(3.0 * variance / _STEPS)
    nodes = _Nodes(
        section(table, 0, _NODES),
        section(table, _NODES, _NODES),
        spacing,
        math.exp(spacing),
        strike,
    )
    share = strike * math.exp(-_SIDE * spacing)
    for node in range(_NODES):
        nodes.shares[node], nodes.values[node] = share, share + kept if node > _SIDE else cash
        share *= nodes.ratio
    nodes.values[_SIDE] += strike * spacing / 12.0  # what the nodes miss of the kink

    dividends, ahead = 0.0 * spacing, 1.0
    for number in range(last, period.number - 1, -1):
        each = terms.periods[number]
        if number % 2 == 1:
            early, late = max(each.start, time), min(each.end, end)
            dividends = _roll_back(terms, nodes, each, early, late, ahead, dividends)
        elif number > period.number and (each.coupon != 0.0 or each.dividend > 0.0):
            paid = each.coupon + max(each.dividend - each.dividend_threshold, 0.0)
            for node in range(_NODES):
                nodes.values[node] += paid
            dividends, ahead = dividends + each.dividend, ahead + each.dividend / strike
            owed = each.accrued + each.coupon if terms.contract.keeps_accrued else 0.0
            _convert_before_dividend(nodes, dividends + owed)
    for node in range(_NODES):
        nodes.values[node] -= nodes.shares[node] + dividends
    table[_SPACING], table[_PER_SPACING], table[_DIVIDENDS] = spacing, 1.0 / spacing, dividends


@inlined
def _convert_before_dividend(nodes: _Nodes, held: Number) -> None:
    """The nodes beside the boundary get what they would miss of its kink."""
    shares, values = nodes.shares, nodes.values
    gain, carried = shares[0] + held - values[0], 0.0 * held
    for node in range(_NODES):
        after = shares[node + 1] + held - values[node + 1] if node + 1 < _NODES else gain
        values[node] += max(gain, 0.0) + carried
        carried = 0.0 * held
        if gain < 0.0 < after:
            part = gain / (gain - after)
            missed = (after - gain) * (0.5 * part * (part - 1.0) + 1.0 / 12.0)
            values[node] += (1.0 - part) * missed
            carried = part * missed
        gain = after


@kernel
def _roll_back(
    terms: Terms,
    nodes: _Nodes,
    span: Period,
    early: float,
    late: float,
    ahead: float,
    dividends: Number,
) -> Number:
    """Over part of a span. Returns what the dividends still to come are then worth.

    Chances of about 1/6 either way match the normal's fourth moment. Beyond the nodes U is linear.
    What else varies with the share is taken at the strike, where the option is decided.
    """
    if not late > early:
        return dividends
    setup, contract, rates = terms.setup, terms.contract, rates_in(terms, span)
    shares, values, spacing, ratio, strike = nodes
    spread = (
        (late - early) * ahead * ahead * rates.volatility * rates.volatility / (spacing * spacing)
    )
    steps = max(round(3.0 * float(spread)), 1)
    length, chance, elastic = (late - early) / steps, 0.5 * spread / steps, 0.0 * spread
    if setup.elasticity > 0.0:
        scale = (setup.reference_parity / strike) ** setup.elasticity
        elastic = min(rates.elastic_hazard * scale, MOST_HAZARD)
    lost = min(rates.dividend_yield, contract.ratio_threshold / strike)
    shrink = math.exp(-length * (rates.growth + elastic * setup.stock_drop - lost))
    factor = math.exp(-length * (rates.equity_discount + elastic))
    move = shrink * (1.0 + chance * (ratio + 1.0 / ratio - 2.0))
    outer, inner, top = factor * chance, factor * (1.0 - 2.0 * chance), _NODES - 1
    hinge, dies = on_default(terms, True, True), 1.0 - math.exp(-length * (rates.hazard + elastic))
    for step in range(1, steps + 1):
        dividends *= shrink
        accrued = span.accrued + span.accrual * (late - step * length - span.start)
        held = dividends + (accrued if contract.keeps_accrued else 0.0)
        below = values[0] - (values[1] - values[0]) / ratio
        beyond = values[top] + (values[top] - values[top - 1]) * ratio
        pays = dies > 0.0 and hinge.base + hinge.slope + hinge.linear > 0.0
        passes = contract.cash_threshold < rates.dividend_yield * shares[top]
        for node in range(_NODES):
            here, above = values[node], values[node + 1] if node < top else beyond
            share, value = shares[node] * move, outer * (below + above) + inner * here
            if pays:
                value += dies * (hinge.base + hinge.linear * (share + dividends))
                value += dies * max(hinge.slope * (share + dividends) - hinge.strike, 0.0)
            if passes:
                paid = rates.dividend_yield * (share + dividends) - contract.cash_threshold
                value += length * max(paid, 0.0)
            shares[node], values[node], below = share, max(value, share + held), here
    return dividends


@kernel
def called_value(terms: Terms, payoff: Payoff, parity: Number) -> Number:
    """Of a bond on shares worth `parity`, from the latest table."""
    table = terms.notice
    shares, excess = section(table, 0, _NODES), section(table, _NODES, _NODES)
    share = parity - table[_DIVIDENDS]
    if shares[0] < share < shares[_NODES - 1]:
        place = math.log(share * table[_PER_LOWEST]) * table[_PER_SPACING]
        node = min(max(int(float(place)), 1), _NODES - 3)
        part = place - node
        before, left, right, after = (
            excess[node - 1],
            excess[node],
            excess[node + 1],
            excess[node + 2],
        )
        bend = (2.0 - part) * (before - 2.0 * left + right) + (1.0 + part) * (
            left - 2.0 * right + after
        )
        extra = left + part * (right - left) - part * (1.0 - part) * bend * (1.0 / 6.0)
    else:
        node = 0 if share <= shares[0] else _NODES - 2
        slope = (excess[node + 1] - excess[node]) / (shares[node + 1] - shares[node])
        extra = excess[node] + slope * (share - shares[node])
    return parity + max(extra + table[_TIE], payoff.kept)


@inlined
def called_slopes(terms: Terms, payoff: Payoff, parity: Number) -> tuple[Number, Number]:
    """Its first two derivatives, by differences wide enough to see no joint of the table."""
    width = 0.5 * parity * min(terms.notice[_SPACING], 1.0)
    low = called_value(terms, payoff, parity - width)
    high = called_value(terms, payoff, parity + width)
    bend = low - 2.0 * called_value(terms, payoff, parity) + high
    return (high - low) / (2.0 * width), bend / (width * width)
