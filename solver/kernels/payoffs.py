"""What each right pays at a given time and parity."""

import math
from typing import NamedTuple

from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.records import (
    BORROW,
    CALL,
    CREDIT,
    MARKET_FIELDS,
    PUT,
    RATE,
    UNLIMITED,
    VOLATILITY,
    YIELD,
    Record,
)

# A node placed on a trigger or a kink must count as on it, whatever the rounding.
JUST_UNDER = 1.0 - 1e-12

_FASTEST_SLIDE = 0.12  # of a make-whole's barrier, in log parity a year, for the mesh to ride on it


class Terms(NamedTuple):
    """Everything that is fixed for one solve."""

    contract: Record
    setup: Record
    rights: Column[Record]
    open_rights: Column[int]
    knots: Column[Record]
    make_whole: Column[float]  # dates, then parities, then a row of extra parity for each date
    market: Column[Number]


class Rates(NamedTuple):
    """The market over one period."""

    rate: Number
    volatility: Number
    growth: Number  # the share's drift before dividends
    dividend_yield: Number
    borrow: Number
    equity_discount: Number  # for U − V
    cash_discount: Number  # for V
    hazard: Number


class Payoff(NamedTuple):
    """max(`level`, `slope` × parity × (1 + make-whole) + `kept`), from parity `trigger` up.

    V becomes `level_cash` on the first branch and `kept` on the second.
    """

    level: Number
    level_cash: Number
    slope: Number
    kept: Number
    trigger: Number
    row: int  # of the make-whole table; -1 if none applies
    row_weight: float  # of the next row


class Line(NamedTuple):
    """A make-whole from parity `start` up to the table's next price."""

    start: float
    extra: float
    slope: float


@kernel
def rates_in(terms: Terms, period: Record) -> Rates:
    market, row = terms.market, period.market_row * MARKET_FIELDS
    rate, credit, borrow = market[row + RATE], market[row + CREDIT], market[row + BORROW]
    hazard = credit * (1.0 if terms.setup.defaults else 0.0)
    return Rates(
        rate,
        market[row + VOLATILITY],
        rate - borrow + hazard * terms.setup.stock_drop,
        market[row + YIELD],
        borrow,
        rate + hazard,
        rate + credit,
        hazard,
    )


@inlined
def right_at(terms: Terms, index: int) -> Record:
    return terms.rights[terms.open_rights[index]]


@kernel
def payoff_of(terms: Terms, right: Record, period: Record, rates: Rates, time: float) -> Payoff:
    contract, zero = terms.contract, 0.0 * rates.rate
    accrued = period.accrued + period.accrual * (time - period.start)
    if right.accrued >= 0.0:
        accrued = right.accrued

    level, trigger = zero - UNLIMITED, zero + right.trigger
    if right.last_knot > right.first_knot:
        clean = _clean_price(terms.knots, right.first_knot, right.last_knot - 1, time)
        level = zero + clean + accrued + right.bonus
        trigger += right.trigger_per_price * clean
    kept = zero + right.bonus + (accrued if contract.keeps_accrued else 0.0)
    if period.final_coupon > 0.0:
        kept += period.final_coupon * math.exp(rates.cash_discount * (time - contract.maturity))
    if time < contract.settlement:
        # The buyer's cash moves at settlement, however early the right is used.
        carry = math.exp(rates.rate * (time - contract.settlement))
        level, kept = level * carry, kept * carry

    slope = zero + right.shares
    if right.lift != 0.0:
        trigger *= math.exp(right.lift * rates.volatility)
    if right.wait > 0.0:
        lost = min(rates.dividend_yield, zero + contract.ratio_threshold / float(trigger))
        slope *= math.exp(-right.wait * (lost + rates.borrow))
    if right.shares == 0.0:
        kept = zero - UNLIMITED

    owed = right.role == PUT or (right.role == CALL and terms.setup.call_is_credit)
    row, weight = _make_whole_row(terms, time) if right.role == CALL else (-1, 0.0)
    return Payoff(level, level if owed else zero + right.bonus, slope, kept, trigger, row, weight)


@inlined
def _clean_price(knots: Column[Record], first: int, last: int, time: float) -> float:
    if time <= knots[first].time or first == last:
        return float(knots[first].price)
    if time >= knots[last].time:
        return float(knots[last].price)
    while last - first > 1:
        middle = (first + last) // 2
        if knots[middle].time <= time:
            first = middle
        else:
            last = middle
    before, after = knots[first], knots[last]
    share = (time - before.time) / (after.time - before.time)
    return float(before.price + share * (after.price - before.price))


@inlined
def _make_whole_row(terms: Terms, time: float) -> tuple[int, float]:
    table, dates = terms.make_whole, terms.contract.make_whole_dates
    if dates == 0:
        return -1, 0.0
    row = 0
    while row + 1 < dates and table[row + 1] <= time:
        row += 1
    if row + 1 == dates or time <= table[row]:
        return row, 0.0
    return row, (time - table[row]) / (table[row + 1] - table[row])


@kernel
def make_whole_line(terms: Terms, payoff: Payoff, parity: float) -> Line:
    """The part of the table that holds this parity."""
    table, contract = terms.make_whole, terms.contract
    dates, prices = contract.make_whole_dates, contract.make_whole_prices
    if payoff.row < 0 or parity < table[dates] * JUST_UNDER:
        return Line(0.0, 0.0, 0.0)
    if parity * JUST_UNDER > table[dates + prices - 1]:
        return Line(table[dates + prices - 1] / JUST_UNDER, 0.0, 0.0)
    left = 0
    while left + 2 < prices and table[dates + left + 1] <= parity:
        left += 1
    right = min(left + 1, prices - 1)
    row = dates + prices * (1 + payoff.row)
    low, high = table[row + left], table[row + right]
    if payoff.row_weight > 0.0:
        low += payoff.row_weight * (table[row + prices + left] - low)
        high += payoff.row_weight * (table[row + prices + right] - high)
    slope = (high - low) / (table[dates + right] - table[dates + left]) if right > left else 0.0
    return Line(table[dates + left], low, slope)


@inlined
def extra_on(terms: Terms, line: Line, parity: Number) -> tuple[Number, float]:
    """The extra shares as a share of the ratio, and their slope in parity."""
    extra, limit = line.extra + line.slope * (parity - line.start), terms.contract.make_whole_limit
    return (0.0 * parity + limit, 0.0) if extra > limit else (extra, line.slope)


@inlined
def make_whole_at(terms: Terms, payoff: Payoff, parity: Number) -> tuple[Number, float]:
    return extra_on(terms, make_whole_line(terms, payoff, float(parity)), parity)


@inlined
def pays_with(payoff: Payoff, parity: Number, extra: Number) -> tuple[Number, Number]:
    """U and V on exercise, given the make-whole."""
    shares = payoff.slope * parity * (1.0 + extra)
    if shares + payoff.kept >= payoff.level * JUST_UNDER:
        return shares + payoff.kept, payoff.kept
    return payoff.level, payoff.level_cash


@inlined
def pays(terms: Terms, payoff: Payoff, parity: Number) -> tuple[Number, Number]:
    extra = make_whole_at(terms, payoff, parity)[0] if payoff.row >= 0 else 0.0 * parity
    return pays_with(payoff, parity, extra)


@kernel
def kink_of(terms: Terms, payoff: Payoff) -> Number:
    """The parity from which the shares are worth more than the cash, if above the trigger."""
    if payoff.slope == 0.0 or payoff.level <= payoff.kept:
        return 0.0 * payoff.slope
    wanted = (payoff.level - payoff.kept) / payoff.slope
    if payoff.row < 0 or wanted <= payoff.trigger:
        return wanted
    # Newton's method, kept inside a bracket because the table jumps at its ends.
    low, high, parity = 0.0 * wanted, wanted, wanted
    for _ in range(50):
        extra, slope = make_whole_at(terms, payoff, parity)
        excess = parity * (1.0 + extra) - wanted
        step = excess / (1.0 + extra + parity * slope)
        if abs(excess) < 1e-13 * wanted:
            return parity - step
        if excess > 0.0:
            high = parity
        else:
            low = parity
        parity = parity - step if low < parity - step < high else 0.5 * (low + high)
    return high


@kernel
def next_break(terms: Terms, payoff: Payoff, kink: Number, parity: Number) -> Number:
    """The lowest parity above this one at which the payoff is not smooth."""
    above = parity / JUST_UNDER
    if above < payoff.trigger:
        return payoff.trigger
    found = kink if above < kink else 0.0 * kink + UNLIMITED
    if payoff.row >= 0:
        dates = terms.contract.make_whole_dates
        for index in range(dates, dates + terms.contract.make_whole_prices):
            if above < terms.make_whole[index]:
                return min(found, 0.0 * kink + terms.make_whole[index])
    return found


@kernel
def anchor_at(
    terms: Terms, span: Record, rates: Rates, time: float, current: Number
) -> tuple[Number, bool, bool]:
    """Where the mesh is anchored, whether on a call barrier, and whether it is parity above that.

    The barrier is the lowest parity at which a call ends in shares. With none the anchor stays.
    """
    anchor, on_barrier, forced = current, False, False
    for index in range(span.first_right, span.last_right if terms.setup.fitted else 0):
        right = right_at(terms, index)
        if right.role == CALL:
            payoff = payoff_of(terms, right, span, rates, time)
            barrier = max(payoff.trigger, kink_of(terms, payoff))
            if barrier > 0.0 and (not on_barrier or barrier < anchor):
                plain = payoff.row < 0 and right.bonus == 0.0 and payoff.slope <= 1.0
                anchor, on_barrier, forced = barrier, True, plain and span.converts
    return anchor, on_barrier, forced


@kernel
def anchors_over(
    terms: Terms, span: Record, rates: Rates, current: Number
) -> tuple[Number, Number, bool, bool]:
    """The anchor at a span's start, and then `anchor_at` its end.

    A make-whole can leave the shares' value nearly flat in parity, and the barrier then leaps. No
    step could follow that, so the anchor stays, and the barrier is one more corner of the cap.
    """
    late, on_barrier, forced = anchor_at(terms, span, rates, span.end, current)
    if terms.contract.make_whole_dates > 0:
        months = math.ceil(12.0 * (span.end - span.start))
        length, later = (span.end - span.start) / months, late
        for month in range(1, months + 1):
            anchor = anchor_at(terms, span, rates, span.end - month * length, current)[0]
            if abs(anchor - later) > _FASTEST_SLIDE * length * later:
                return current, current, False, False
            later = anchor
    return anchor_at(terms, span, rates, span.start, current)[0], late, on_barrier, forced
