"""The coupons that are the buyer's, and the interest accrued on them."""

from bisect import bisect_right
from operator import attrgetter

from solver.kernels.records import INSTANT
from solver.terms import Bond

__all__ = ["INSTANT", "Interest"]


class Interest:
    def __init__(self, bond: Bond) -> None:
        due = [coupon for coupon in bond.coupons if coupon.time > bond.settlement + INSTANT]
        self.coupons = sorted(due, key=attrgetter("time"))
        self.times = [coupon.time for coupon in self.coupons]
        final = self.coupons[bisect_right(self.times, bond.maturity - INSTANT) :]
        self.last_coupon = sum([coupon.amount for coupon in final], 0.0)
        self._settlement = bond.settlement
        linear = self._linear(bond.settlement, 0)
        self.at_settlement = linear if bond.accrued is None else bond.accrued
        self._day_count_gap = self.at_settlement - linear

    def accrued(self, time: float, *, before_payment: bool = False) -> float:
        """Linear in time, from the day count's figure at settlement to the next coupon."""
        if time < self._settlement:
            time = self._settlement
        unpaid = bisect_right(self.times, time - INSTANT if before_payment else time + INSTANT)
        accrued = self._linear(time, unpaid)
        if unpaid == 0 and self.coupons:
            first = self.times[0]
            accrued += self._day_count_gap * (first - time) / (first - self._settlement)
        return accrued

    def _linear(self, time: float, unpaid: int) -> float:
        accrued = 0.0
        # A payment put off to a business day overlaps the next period.
        for coupon in self.coupons[unpaid : unpaid + 2]:
            start, end = coupon.accrual_start, coupon.accrual_end
            if start < time and start != end:
                accrued += coupon.amount * ((time - start) / (end - start) if time < end else 1.0)
        return accrued
