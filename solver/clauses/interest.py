"""The coupons that are the buyer's, and the interest accrued on them."""

import math
from bisect import bisect_right

from solver.terms import Bond

INSTANT = 1e-9  # years: times closer than this are the same time


class Interest:
    def __init__(self, bond: Bond) -> None:
        due = (coupon for coupon in bond.coupons if coupon.time > bond.settlement + INSTANT)
        self.coupons = sorted(due, key=lambda coupon: coupon.time)
        self._times = [coupon.time for coupon in self.coupons]
        self._settlement = bond.settlement
        linear = self._linear(bond.settlement, 0)
        self.at_settlement = linear if bond.accrued is None else bond.accrued
        self._day_count_gap = self.at_settlement - linear

    def accrued(self, time: float, *, before_payment: bool = False) -> float:
        """Linear in time, from the day count's figure at settlement to the next coupon."""
        time = max(time, self._settlement)
        unpaid = bisect_right(self._times, time - INSTANT if before_payment else time + INSTANT)
        accrued = self._linear(time, unpaid)
        if unpaid == 0 and self.coupons:
            first = self._times[0]
            accrued += self._day_count_gap * (first - time) / (first - self._settlement)
        return accrued

    def _linear(self, time: float, unpaid: int) -> float:
        # A payment put off to a business day overlaps the next period.
        return math.fsum(
            coupon.amount * min((time - coupon.accrual_start) / length, 1.0)
            for coupon in self.coupons[unpaid : unpaid + 2]
            if time > coupon.accrual_start and (length := coupon.accrual_end - coupon.accrual_start)
        )
