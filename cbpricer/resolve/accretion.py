"""Accreted prices: the clean price of the remaining payments at the accretion yield."""

import bisect
import math

from cbpricer.problems import invalid
from cbpricer.resolve.clock import INSTANT
from cbpricer.resolve.schedule import Schedule
from cbpricer.schemas.quantities import BOND_PRICE
from solver.terms import Curve

INTERPOLATION_ERROR = 0.0002
MAX_KNOTS = 20_000


class Accretion:
    def __init__(self, schedule: Schedule, redemption: float, annual_yield: float) -> None:
        self._schedule = schedule
        self._ends = [period.end for period in schedule.periods]
        frequency = schedule.conventions.coupon.frequency
        self._growth = frequency * math.log1p(annual_yield / frequency)
        self._knots = 0

        # The dirty price at each period's end, just before its coupon is paid.
        self._dirty_at_end = []
        clean = redemption
        for period in reversed(schedule.periods):
            self._dirty_at_end.append(clean + period.amount)
            clean = self._dirty_at_end[-1] * math.exp(-self._growth * period.length)
            if clean > BOND_PRICE.high:
                message = f"gives accreted prices above {BOND_PRICE.high:g} percent of face"
                raise invalid("bond.accretion_yield", message, "limit_exceeded")
        self._dirty_at_end.reverse()

    def price(self, time: float) -> float:
        index = self._period_at(time)
        return self._clean(index, self._schedule.elapsed(self._schedule.periods[index], time))

    def curve(self, start: float, end: float) -> Curve:
        """Exact at both ends and on coupon dates; between them the day count runs evenly."""
        times, prices = [start], [self.price(start)]
        for index in range(self._period_at(start), self._period_at(end) + 1):
            period = self._schedule.periods[index]
            left, right = times[-1], min(end, period.end)
            if right - left < INSTANT:
                continue
            begun = self._schedule.elapsed(period, left)
            span = self._schedule.elapsed(period, right) - begun
            pieces = self._pieces(index, span)
            for piece in range(1, pieces + 1):
                times.append(right - (right - left) * (pieces - piece) / pieces)
                prices.append(self._clean(index, begun + span * piece / pieces))
        if end > times[-1] + INSTANT:  # the redemption was moved to a later business day
            times.append(end)
            prices.append(prices[-1])
        return Curve(tuple(times), tuple(prices))

    def _period_at(self, time: float) -> int:
        return min(bisect.bisect_left(self._ends, time), len(self._ends) - 1)

    def _clean(self, index: int, elapsed: float) -> float:
        period = self._schedule.periods[index]
        discount = math.exp(-self._growth * (period.length - elapsed))
        return self._dirty_at_end[index] * discount - period.rate * elapsed

    def _pieces(self, index: int, span: float) -> int:
        """As few chords as will do, since each knot cuts a time step: the error is f″h²/8."""
        highest = max(self._dirty_at_end[index], self._clean(index, 0.0))
        needed = abs(self._growth) * span * math.sqrt(highest / (8 * INTERPOLATION_ERROR))
        pieces = max(1, math.ceil(needed))
        self._knots += pieces
        if self._knots > MAX_KNOTS:
            message = (
                f"the accreted windows need more than {MAX_KNOTS} points to follow; "
                "merge windows that overlap, or give exercise dates"
            )
            raise invalid("bond.accretion_yield", message, "limit_exceeded")
        return pieces
