"""Yields on the payments that a buyer gets by holding the bond and never converting."""

import bisect
import itertools
import math

import numpy as np

from cbpricer.resolve.clock import INSTANT
from cbpricer.resolve.schedule import Period, Schedule
from solver.roots import crossing
from solver.terms import Bond, Curve, Put

# Of the growth in one period, in logs. Past this a yield says nothing, and soon overflows.
_MOST_GROWTH = 50.0


class Yields:
    """`bond` has its floating coupons projected. Time runs by the coupon's day count."""

    def __init__(self, bond: Bond, schedule: Schedule) -> None:
        self._bond, self._schedule = bond, schedule
        self._periods = [p for p in schedule.periods if p.payment > bond.settlement + INSTANT]
        self._payments = [period.payment for period in self._periods]
        self._amounts = {coupon.time: coupon.amount for coupon in bond.coupons}
        settled = self._into(self._periods[0], bond.settlement)
        self._starts = list(
            itertools.accumulate((p.length for p in self._periods), initial=-settled)
        )

    @property
    def annual_coupon(self) -> float:
        """At the running period's rate, in points."""
        period = self._periods[0]
        floats = period.floats and period.length
        return self._amounts[period.payment] / period.length if floats else period.rate

    def to_maturity(self, dirty_price: float) -> float | None:
        return self.to_redemption(self._bond.maturity, self._bond.redemption, dirty_price)

    def next_put(self) -> tuple[float, float] | None:
        """When it can next be used, and all that it pays. A window open today counts at its end."""
        after = self._bond.settlement + INSTANT
        puts = [put for put in self._bond.puts if put.trigger is None and put.end > after]
        times = [put.start if put.start > after else put.end for put in puts]
        if not times:
            return None
        time = min(times)
        return time, max(self._pays(put, time) for put in puts if put.start < time + INSTANT)

    def _pays(self, put: Put, time: float) -> float:
        price = put.price
        if isinstance(price, Curve):
            price = float(np.interp(time, price.times, price.values))
        unpaid = bisect.bisect_right(self._payments, time + INSTANT)
        if put.accrued is not None or unpaid == len(self._periods):
            return price + (put.accrued or 0.0)
        period = self._periods[unpaid]
        share = self._schedule.elapsed(period, time) / (period.length or 1.0)
        return price + share * self._amounts.get(period.payment, 0.0)

    def to_redemption(self, end: float, principal: float, dirty_price: float) -> float | None:
        """None if no yield gives the price."""
        paid = self._payments[: bisect.bisect_right(self._payments, end + INSTANT)]
        amounts = np.array([*(self._amounts.get(time, 0.0) for time in paid), principal])
        frequency = self._schedule.conventions.coupon.frequency
        periods = frequency * np.array([self._years_to(time) for time in (*paid, end)])

        def excess(growth: float) -> float:
            """Far from the root this grows as a line does, not as an exponential."""
            return math.asinh(float(amounts @ np.exp(-growth * periods)) - dirty_price)

        lowest = -min(_MOST_GROWTH, 500.0 / max(periods[-1], 1.0))
        low, high = (lowest, excess(lowest)), (_MOST_GROWTH, excess(_MOST_GROWTH))
        if not low[1] > 0.0 > high[1]:
            return None
        return frequency * math.expm1(crossing(excess, low, high, 0.0, 1e-14)[0])

    def _years_to(self, time: float) -> float:
        index = bisect.bisect_left(self._payments, time - INSTANT)
        return self._starts[index] + self._into(self._periods[index], time)

    def _into(self, period: Period, time: float) -> float:
        """Day-count years from the period's start, to a time that may lie outside it."""
        edge = min(max(time, period.start), period.end)
        within, conventions = self._schedule.elapsed(period, edge), self._schedule.conventions
        if conventions.coupon.day_count == "ACT/ACT":
            return within + (time - edge) * period.length / (period.end - period.start)
        outside = conventions.year_fraction(min(edge, time), max(edge, time), [])
        return within + math.copysign(outside, time - edge)
