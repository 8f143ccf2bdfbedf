"""What each right pays at a given time and parity."""

import math

from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import where
from solver.kernels.exercise.make_whole import entries_up_to, make_whole_at, make_whole_row
from solver.kernels.exercise.notice import called_value, tabulate_notice
from solver.kernels.layout.terms import JUST_UNDER, Payoff, Rates, Terms, mark, value_at
from solver.kernels.records import CALL, CONVERT, PUT, UNLIMITED, Period, Right

# Points. When endings are measured, a right that gains no more than the grid's error is not used.
TIED_ENDING = 0.002
MOSTLY_CASH = 0.5  # a payoff's slope in parity, below which it counts as a call for cash


@kernel
def payoff_of(terms: Terms, right: Right, period: Period, rates: Rates, time: float) -> Payoff:
    """A counted right's has no trigger: its count decides where it is open."""
    contract, zero = terms.contract, 0.0 * rates.rate
    accrued = period.accrued + period.accrual * (time - period.start)
    level, clean = zero - UNLIMITED, clean_price(terms, right, time)
    if right.last_knot > right.first_knot:
        level = zero + clean + (right.accrued if right.has_accrued else accrued) + right.bonus
    if right.has_accrued and period.start == period.end and not right.notice > 0.0:
        accrued = right.accrued
    kept = zero + right.bonus + (accrued if contract.keeps_accrued else 0.0)
    if right.final_coupon != 0.0:
        kept += right.final_coupon * math.exp(rates.cash_discount * (time - contract.maturity))
    if time < contract.settlement:
        # The buyer's cash moves at settlement, however early the right is used.
        carry = math.exp(rates.rate * (time - contract.settlement))
        level, kept = level * carry, kept * carry
    if right.shares == 0.0:
        kept = zero - UNLIMITED

    waits, ending = right.notice > 0.0, mark(terms, right.role, time + right.notice)
    if waits:
        tabulate_notice(terms, right, period, time, clean)
    kept_cash = ending + (zero if waits else kept)
    if terms.setup.endings and right.role == CONVERT and not period.capped:
        kept -= TIED_ENDING if time < contract.maturity else 0.0
    owed = right.role == PUT or (right.role == CALL and terms.setup.call_is_credit)
    row, weight = make_whole_row(terms, time) if right.role == CALL else (-1, 0.0)
    return Payoff(
        level,
        ending + (level if owed else zero + right.bonus),
        zero + right.shares,
        kept,
        kept_cash,
        zero + (trigger_of(right, clean) if right.counted < 0 else 0.0),
        row,
        weight,
        waits,
    )


@inlined
def clean_price(terms: Terms, right: Right, time: float) -> float:
    if right.last_knot == right.first_knot:
        return 0.0
    return value_at(terms.knots, right.first_knot, right.last_knot, time)


@inlined
def trigger_of(right: Right, clean: float) -> float:
    return right.trigger + right.trigger_per_price * clean


@inlined
def pays_at_once(payoff: Payoff, shares: Number) -> tuple[Number, Number]:
    """U and V on exercise with no notice, given what the shares are worth."""
    in_shares = shares + payoff.kept >= payoff.level * JUST_UNDER
    value = where(in_shares, shares + payoff.kept, payoff.level)
    return value, where(in_shares, payoff.kept_cash, payoff.level_cash)


@inlined
def pays_with(terms: Terms, payoff: Payoff, parity: Number, extra: Number) -> tuple[Number, Number]:
    """U and V on exercise, given the make-whole."""
    shares = payoff.slope * parity * (1.0 + extra)
    value, cash = pays_at_once(payoff, shares)
    return (called_value(terms, payoff, shares) if payoff.waits else value), cash


@kernel
def pays(terms: Terms, payoff: Payoff, parity: Number) -> tuple[Number, Number]:
    extra = make_whole_at(terms, payoff, parity)[0] if payoff.row >= 0 else 0.0 * parity
    return pays_with(terms, payoff, parity, extra)


@kernel
def kink_of(terms: Terms, payoff: Payoff) -> Number:
    """The parity from which the shares are worth more than the cash, if above the trigger."""
    if payoff.waits or payoff.slope == 0.0 or payoff.level <= payoff.kept:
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
        dates, prices = terms.contract.make_whole_dates, terms.contract.make_whole_prices
        passed = entries_up_to(terms, dates, prices, float(above))
        if passed < prices:
            return min(found, 0.0 * kink + terms.make_whole[dates + passed])
    return found
