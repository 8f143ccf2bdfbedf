"""Soft calls on N of M days, rewritten as one-touch calls that the engine can price.

When the count is first met, the share stands a random distance above the trigger. To second order
that is the same as touching a barrier at the mean distance and being called a few days later: as
many days as the distance has variance. docs/soft-calls.md has the argument and its measured error.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from solver.terms import Bond, Call

TRADING_DAYS_PER_YEAR = 252
_DAY = 1.0 / TRADING_DAYS_PER_YEAR

# Weights of `shape_terms` for the overshoot of a Gaussian random walk: its mean over the root of
# the days needed, and its variance over the days needed. benchmarks/soft_call_walk.py prints them.
_MEAN = (
    1.2478, -0.5951, -0.0992, -0.7121, 0.6517, 0.1808,
    0.5139, -0.3892, -0.2937, -0.2303, 0.1130, 0.1960,
)  # fmt: skip
_VARIANCE = (
    0.4325, -0.0457, -0.1509, -0.0659, -0.4927, 0.6332,
    0.0334, 0.6540, -0.8123, -0.0295, -0.2853, 0.3811,
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class OneTouch:
    """A call whose trigger is multiplied by exp(`lift` x the forward volatility).

    The real call comes `wait` years after the touch. Meanwhile the holder earns `bonus` points of
    interest, and the shares lose their dividend yield. `converts` is set if by then the holder may
    convert, though the conversion window opens after `call.start`.
    """

    call: Call
    lift: float = 0.0
    bonus: float = 0.0
    wait: float = 0.0
    converts: bool = False


def one_touch_calls(bond: Bond) -> tuple[OneTouch, ...]:
    """The bond's calls with no day counts left in them. No days count as met at valuation."""
    return tuple(touch for call in bond.calls for touch in _rewrite(call, bond))


def earliest_call(needed: int) -> float:
    """Years from valuation until `needed` days can have been counted."""
    return needed * _DAY


def trigger_lift(needed: int, window: int) -> float:
    """The mean log-distance above the trigger when the count is met, per unit of volatility."""
    return math.sqrt(needed * _DAY) * math.fsum(_weigh(_MEAN, needed, window))


def call_delay(needed: int, window: int) -> float:
    """The mean time in years from touching the lifted trigger to meeting the count."""
    return needed * _DAY * math.fsum(_weigh(_VARIANCE, needed, window))


def shape_terms(needed: int, window: int) -> list[float]:
    """Powers of the two variables in which the scaled overshoot is smooth."""
    slack = math.sqrt((window - needed + 0.5) / (window + 0.5))
    return [slack**i / needed**j for i in range(4) for j in range(3)]


def _weigh(weights: tuple[float, ...], needed: int, window: int) -> list[float]:
    return [w * term for w, term in zip(weights, shape_terms(needed, window), strict=True)]


def _rewrite(call: Call, bond: Bond) -> list[OneTouch]:
    if call.trigger is None or call.trigger_days is None:
        return [OneTouch(call)]
    needed, window = call.trigger_days
    first_call = max(call.start, earliest_call(needed))
    last_call = min(call.end, bond.maturity)
    if first_call > last_call:
        return []
    lift, delay = trigger_lift(needed, window), call_delay(needed, window)

    def touch(start: float, end: float, bonus: float, wait: float) -> OneTouch:
        one_touch = replace(call, start=start, end=end, accrued=None, trigger_days=None)
        return OneTouch(one_touch, lift, bonus, wait, start < bond.conversion.start <= first_call)

    # The first call looks back one window, so its count starts then. Daily closes, unlike a
    # touch, are first seen half a day in.
    counting_from = max(first_call - window * _DAY, 0.0)
    first_touch = counting_from + delay + 0.5 * _DAY
    # At maturity a late touch does no harm: the holder takes the shares either way.
    last_touch = last_call if last_call == bond.maturity else last_call - delay
    opening = min(first_call, last_touch)

    payments = _interest_at_stake(bond)
    cuts = [first_touch, *(time for time, _ in payments if first_touch < time < opening), opening]
    touches = [
        touch(start, end, _interest_earned(bond, start, first_call), first_call - start)
        for start, end in pairwise(cuts)
    ]
    if last_touch > first_call:
        touches += [
            touch(start, end, rate * delay, delay)
            for start, end, rate in _interest_rates(bond, first_call, last_touch)
        ]
    return touches


def _interest_at_stake(bond: Bond) -> list[tuple[float, float]]:
    """Time and amount of the coupons that a holder gets only by being called after them."""
    if bond.conversion.interest == "accrued":
        return []
    keeps_last = bond.conversion.interest == "final_coupon"
    coupons = bond.coupons if keeps_last else bond.coupons[:-1]
    return [(coupon.time, coupon.amount) for coupon in coupons if coupon.time > bond.settlement]


def _interest_earned(bond: Bond, start: float, end: float) -> float:
    """What a holder who then converts gains by being called at `end` rather than at `start`."""
    if bond.conversion.interest != "accrued":
        return sum(amount for time, amount in _interest_at_stake(bond) if start < time <= end)
    return sum(
        coupon.amount * overlap / (coupon.accrual_end - coupon.accrual_start)
        for coupon in bond.coupons
        if (overlap := min(end, coupon.accrual_end) - max(start, coupon.accrual_start)) > 0.0
    )


def _interest_rates(bond: Bond, start: float, end: float) -> list[tuple[float, float, float]]:
    """The span cut at coupon dates, each piece with the interest a year that a delay earns in it.

    A coupon is gained only by touches just before it. Spreading it over the pieces on both sides
    gives nearly the same value, and costs the engine no further time segments.
    """
    cuts = [start, *(coupon.time for coupon in bond.coupons if start < coupon.time < end), end]
    pieces = list(pairwise(cuts))
    if bond.conversion.interest == "accrued":
        return [(a, b, _interest_earned(bond, a, b) / (b - a)) for a, b in pieces]
    amounts = dict(_interest_at_stake(bond))
    rates = [0.0] * len(pieces)
    for index, (a, b) in enumerate(pieces):
        sides = range(index, min(index + 2, len(pieces)))
        for side in sides:
            rates[side] += amounts.get(b, 0.0) / (pieces[sides[-1]][1] - a)
    return [(a, b, rate) for (a, b), rate in zip(pieces, rates, strict=True)]
