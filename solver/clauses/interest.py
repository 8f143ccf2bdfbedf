"""The coupons that are the buyer's, and the interest accrued on them."""

from bisect import bisect_right
from operator import attrgetter

from solver.kernels.layout.periods import accrued_on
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
        linear = accrued_on(self.coupons, 0, bond.settlement, bond.settlement, 0.0)
        self.at_settlement = linear if bond.accrued is None else bond.accrued
        self.day_count_gap = self.at_settlement - linear

    def accrued(self, time: float, *, before_payment: bool = False) -> float:
        time = max(time, self._settlement)
        unpaid = bisect_right(self.times, time - INSTANT if before_payment else time + INSTANT)
        return accrued_on(self.coupons, unpaid, time, self._settlement, self.day_count_gap)
