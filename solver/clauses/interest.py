"""The coupons that are the buyer's, and the interest accrued on them."""

from bisect import bisect_right
from itertools import compress
from operator import attrgetter

from solver.kernels.layout.periods import accrued_on
from solver.kernels.records import INSTANT
from solver.terms import Bond

__all__ = ["INSTANT", "Interest"]

_time_of, _amount_of = attrgetter("time"), attrgetter("amount")


class Interest:
    def __init__(self, bond: Bond) -> None:
        coupons = sorted(bond.coupons, key=_time_of)
        self.coupons = coupons[bisect_right(coupons, bond.settlement + INSTANT, key=_time_of) :]
        self.times = list(map(_time_of, self.coupons))
        self.amounts: list[float] = list(map(_amount_of, self.coupons))
        self.paid: list[float] = list(compress(self.times, self.amounts))  # the times of all but 0s
        self.last_coupon = sum(
            self.amounts[bisect_right(self.times, bond.maturity - INSTANT) :], 0.0
        )
        self._settlement = bond.settlement
        linear = accrued_on(self.coupons, 0, bond.settlement, bond.settlement, 0.0)
        self.at_settlement = linear if bond.accrued is None else bond.accrued
        self.day_count_gap = self.at_settlement - linear

    def accrued(self, time: float, *, before_payment: bool = False) -> float:
        time = max(time, self._settlement)
        unpaid = bisect_right(self.times, time - INSTANT if before_payment else time + INSTANT)
        return accrued_on(self.coupons, unpaid, time, self._settlement, self.day_count_gap)
