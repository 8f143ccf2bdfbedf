"""Soft calls on N of M days, rewritten as one-touch calls that the engine can price.

When the count is first met, the share stands a random distance above the trigger. To second order
that is the same as touching a barrier at the mean distance and being called a few days later: as
many days as the distance has variance. docs/soft-calls.md has the argument and its measured error.
"""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from solver.errors import PricingError
from solver.terms import Bond, Call, Coupon

TRADING_DAYS_PER_YEAR = 252
_DAY = 1.0 / TRADING_DAYS_PER_YEAR
_LONG_WEEKEND = 4.5 / 365  # calls no further apart than this are taken to have no gap between them
_SAME_TIME = 1e-9
_MAX_PIECES = 20_000  # made from day-counting calls, for one bond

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

# Third-order corrections: the forms follow from the walk, the sizes from simulated 15-of-30 and
# 20-of-30 calls. They matter only near maturity, or in the first weeks of a count.
_SKEW = 0.7  # the overshoot is skewed upwards, which a short-lived bond feels as a higher barrier
_HASTE = 0.4  # share of the delay by which a count from valuation starts its touches early
_STALL = 1.1  # times the days needed, before which a count from under the trigger is rarely met
_RECOVERY = 0.27  # windows in which the lag of such counts falls by a factor of e


@dataclass(frozen=True, slots=True)
class OneTouch:
    """A call whose trigger is multiplied by exp(`lift` x the forward volatility).

    The real call comes `wait` years after the touch. Meanwhile the holder earns `bonus` points of
    interest, and the shares lose their dividend yield and borrow cost.
    """

    call: Call
    lift: float = 0.0
    bonus: float = 0.0
    wait: float = 0.0


def one_touch_calls(bond: Bond) -> tuple[OneTouch, ...]:
    """The bond's calls with no day counts left in them. No days count as met at valuation."""
    touches = [OneTouch(c) for c in bond.calls if c.trigger is None or c.trigger_days is None]
    most = len(touches) + _MAX_PIECES
    for run in _runs(bond):
        touches += _rewrite(run, bond)
        if len(touches) > most:
            raise PricingError(
                "bond.calls",
                "too many separate calls count days, which is past the work limit; join those "
                "with the same trigger into one window",
            )
    return tuple(touches)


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


class _Count:
    """The timing of a count, which starts one window before the call `opens`, or at valuation."""

    def __init__(self, needed: int, window: int, opens: float, maturity: float) -> None:
        self._needed, self._window = needed * _DAY, window * _DAY
        self.first_call = max(opens, earliest_call(needed))
        self.start = max(self.first_call - self._window, 0.0)
        self.delay = call_delay(needed, window)
        self.lift = trigger_lift(needed, window) * (1.0 + _SKEW * (self._needed / maturity) ** 2)
        # Touches start `delay` into the count, and a close stands for the half day on each side.
        self._on_time = self.start + self.delay + 0.5 * _DAY
        # That is for a share spread evenly across the trigger. Soon after valuation it lies mostly
        # below, where waiting so long would miss touches that matter.
        elapsed = self.start / self.delay
        self.first_touch = self._on_time - self.delay * (elapsed + _HASTE) / (1.0 + elapsed) ** 2

    def last_touch_for(self, close: float) -> float:
        """The time by which a touch is as likely as the count being met by `close`.

        That is `delay` earlier, except in the count's first weeks. There it depends on whether the
        share starts from one price under the trigger, or has had time to spread across it.
        """
        age = max(close, self.first_call) - self.start
        spread = self.start / (self.start + 0.5 * self._needed)
        lag = spread * self._lag_when_spread(age) + (1.0 - spread) * self._lag_from_below(age)
        return self._on_time + max(age - 2.0 * self.delay - lag, 0.0)

    def wait_after(self, time: float) -> float:
        """The wait of a piece that ends at `time`.

        The issuer may hold a touch back to the end of its piece, and so must not find there a wait
        that runs past the first call.
        """
        early = self.first_call - time
        return self.delay if early < -_SAME_TIME else min(max(early, 0.0), self.delay)

    def _lag_from_below(self, age: float) -> float:
        """Hardly any count is met in the least possible time, and then they catch up."""
        stalled, recovery = _STALL * self._needed, _RECOVERY * min(self._window, 2.0 * self._needed)
        return (stalled - 2.0 * self.delay) * math.exp(-max(age - stalled, 0.0) / recovery)

    def _lag_when_spread(self, age: float) -> float:
        """After one window, from Wendel's identity for a walk's order statistics. It then fades."""
        half_day = 0.5 * _DAY
        root_of_touch_time = (
            self.lift * math.sqrt(math.pi / 2)
            + math.sqrt(self._window - self._needed + half_day)
            - math.sqrt(self._needed - half_day)
        )
        lag = self._window - 2.0 * self.delay - root_of_touch_time**2
        return lag * min(self._window / age, 1.0) ** 3


def _runs(bond: Bond) -> list[list[Call]]:
    """The live day-counting calls, in unbroken runs that share one count."""
    runs: list[list[Call]] = []
    latest: dict[object, list[Call]] = {}
    for call in sorted(bond.calls, key=lambda call: call.start):
        if call.trigger is None or call.trigger_days is None:
            continue
        if max(call.start, earliest_call(call.trigger_days[0])) > min(call.end, bond.maturity):
            continue
        condition = call.trigger, call.trigger_days, call.trigger_follows_price and call.price
        run = latest.get(condition)
        if run is None or not 0.0 <= call.start - run[-1].end <= _LONG_WEEKEND:
            latest[condition] = [call]
            runs.append(latest[condition])
        elif run[-1].price == call.price:
            run[-1] = replace(run[-1], end=call.end)
        else:
            run.append(call)
    return runs


class _Bonus(NamedTuple):
    """Interest that a touch from `start` to `end` earns before the call that it stands for."""

    start: float
    end: float
    amount: float


def _rewrite(run: list[Call], bond: Bond) -> list[OneTouch]:
    assert run[0].trigger_days is not None
    count = _Count(*run[0].trigger_days, run[0].start, bond.maturity)
    last_call = min(run[-1].end, bond.maturity)
    # At maturity a late touch does no harm: the holder takes the shares either way.
    last_touch = last_call if last_call == bond.maturity else count.last_touch_for(last_call)
    bonuses = _bonuses(bond, count, last_call)

    repricings = [call.start for call in run[1:]]
    changes = {*repricings, *(time for bonus in bonuses for time in (bonus.start, bonus.end))}
    inner = sorted(time for time in changes if count.first_touch <= time < last_touch)
    cuts = [count.first_touch, *inner, last_touch]
    earned = [0.0] * (len(cuts) - 1)
    for bonus in bonuses:
        first = bisect_left(inner, bonus.start) + (bonus.start >= count.first_touch)
        for piece in range(first, bisect_left(inner, bonus.end) + 1):
            earned[piece] += bonus.amount

    return [
        OneTouch(
            replace(
                run[bisect_right(repricings, start)],
                start=start,
                end=end,
                accrued=None,
                trigger_days=None,
            ),
            count.lift,
            amount,
            count.wait_after(end),
        )
        for (start, end), amount in zip(pairwise(cuts), earned, strict=True)
    ]


def _bonuses(bond: Bond, count: _Count, last_call: float) -> list[_Bonus]:
    after = max(count.first_touch, bond.settlement)
    first = bisect_right(bond.coupons, after, key=attrgetter("time"))
    last = bisect_right(bond.coupons, last_call, key=attrgetter("time"))
    if bond.conversion.interest == "accrued":
        return _interest_accrued(bond.coupons[first : last + 1], count)
    if bond.conversion.interest == "forfeited":
        last = min(last, len(bond.coupons) - 1)
    return _coupons_gained(bond.coupons[first:last], count)


def _interest_accrued(coupons: tuple[Coupon, ...], count: _Count) -> list[_Bonus]:
    """For a holder who is paid interest up to the day of the call."""
    opening_ends = max(count.first_call - count.delay, count.first_touch)
    bonuses = []
    since = opening_ends
    for coupon in coupons:
        if coupon.accrual_end <= coupon.accrual_start:
            continue
        rate = coupon.amount / (coupon.accrual_end - coupon.accrual_start)
        start = max(coupon.accrual_start, count.first_touch)
        if (waited := min(coupon.accrual_end, count.first_call) - start) > 0.0:
            bonuses.append(_Bonus(-math.inf, opening_ends, rate * waited))
        if coupon.time > since:
            bonuses.append(_Bonus(since, coupon.time, rate * count.delay))
            since = coupon.time
    return bonuses


def _coupons_gained(coupons: tuple[Coupon, ...], count: _Count) -> list[_Bonus]:
    """For a holder who gets a coupon only by being called after it.

    Only the touches just before a coupon gain it. Once touches come at a steady rate, spreading
    the gain over the period has nearly the same value, and costs the engine no further cut in
    time. The change is gradual, so that the price has no step as the valuation date moves.
    """
    bonuses = []
    previous = -math.inf
    for coupon in coupons:
        if coupon.time <= count.first_call + _SAME_TIME:
            bonuses.append(_Bonus(-math.inf, coupon.time, coupon.amount))
        elif coupon.amount > 0.0:
            since = count.last_touch_for(coupon.time - _DAY)
            settled = max(previous - count.first_call, 0.0)
            period = max(coupon.time - previous, _SAME_TIME)
            steady = min(settled / period, 1.0) if settled > _SAME_TIME else 0.0
            if steady < 1.0 - _SAME_TIME:
                bonuses.append(_Bonus(since, coupon.time, (1.0 - steady) * coupon.amount))
            if steady > 0.0 and period > _SAME_TIME:
                # Touches thin out about in proportion to the count's age.
                age = coupon.time - count.start
                share = math.log(age / (since - count.start))
                share /= math.log(age / (previous - count.start))
                bonuses.append(_Bonus(previous, coupon.time, steady * share * coupon.amount))
        previous = coupon.time
    return bonuses
