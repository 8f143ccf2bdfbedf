"""Under TF, the value of holding a bond to maturity with no call, in closed form.

It is a lower bound on the price with no call: each early conversion, reset or payment of
protection only adds to it. With cash dividends it converts by the share's path without them, which
is very nearly the best rule (Curran, 1994).
"""

import math
from weakref import WeakKeyDictionary

from solver.kernels.records import BORROW, INSTANT, RATE, YIELD
from solver.models.curves import total_to
from solver.problem.case import Case
from solver.terms import Bond, Curve

_WEEKS = 0.06  # years: conversion that ends no sooner than this before maturity lasts until it
_THRESHOLD_GROWTH = 1.1  # a threshold is per share, and protection adds shares

# Each bond's coupons by time, with the rate and the credit that they were last discounted at.
_coupons: WeakKeyDictionary[Bond, tuple[object, list[tuple[float, float]]]] = WeakKeyDictionary()


def converts_at_maturity(case: Case) -> bool:
    bond, conversion = case.bond, case.bond.conversion
    expiry = min(conversion.end, bond.maturity)
    return (
        bond.mandatory is None
        and (conversion.contingent is None or conversion.contingent.end < expiry)
        and expiry >= max(bond.maturity - _WEEKS, conversion.start, INSTANT)
    )


class Holding:
    """For a case that `converts_at_maturity`. Every value is discounted to today."""

    def __init__(self, case: Case) -> None:
        bond, market, conversion = case.bond, case.market, case.bond.conversion
        self._case, self.expiry = case, min(conversion.end, bond.maturity)
        quoted = market.volatility
        self._variances: float | Curve
        if isinstance(quoted, Curve):
            self._variances = Curve(quoted.times, tuple([level**2 for level in quoted.values]))
        else:
            self._variances = quoted**2
        coupons = case.timeline.interest.coupons
        discounted, curves = _coupons.get(bond), (market.rate, market.credit)
        if discounted is None or discounted[0] != curves:
            values = [(each.time, each.amount * self.risky(each.time)) for each in coupons]
            discounted = _coupons[bond] = curves, values
        self._coupons = discounted[1]
        self._lost = 0.0
        is_early = self.expiry < bond.maturity
        if conversion.interest == "forfeited" or (is_early and conversion.interest == "accrued"):
            self._lost = sum([each.amount for each in coupons if each.time > self.expiry - INSTANT])
        protection, most = bond.dividend_protection, math.inf
        if protection is not None and protection.style == "ratio":
            most = _THRESHOLD_GROWTH * protection.threshold
        self._drops = [
            (each.time, min(each.amount, most) * bond.parity_per_share * self._delivered(each.time))
            for each in market.dividends
            if 0.0 < each.time <= bond.maturity
        ]

    def safe(self, time: float) -> float:
        return math.exp(-total_to(self._case.market.rate, time))

    def risky(self, time: float) -> float:
        return self.safe(time) * math.exp(-total_to(self._case.market.credit, time))

    def parts(self, start: float, parity: float) -> tuple[float, float]:
        """The shares and the cash still to come, for a holder who has this parity at `start`."""
        bond, total = self._case.bond, total_to(self._variances, self.expiry)
        strike = max(bond.redemption + self._lost, INSTANT)
        deviation = math.sqrt(total - total_to(self._variances, start))
        # Each leg of the share's value at maturity, and its loading on the path's last point.
        legs = [(parity * self._delivered(start), deviation)] + [
            (-drop, max(total - total_to(self._variances, time), 0.0) / deviation)
            for time, drop in self._drops
            if time > start
        ]
        owed = strike * self.safe(bond.maturity)
        edge = (math.log(owed / legs[0][0]) + 0.5 * deviation**2) / deviation
        for _ in range(4 if len(legs) > 1 else 0):
            paid = -sum([size * math.exp(load * (edge - 0.5 * load)) for size, load in legs[1:]])
            edge = min((math.log((owed + paid) / legs[0][0]) + 0.5 * deviation**2) / deviation, 9.0)
        shares = sum([size * _normal(load - edge) for size, load in legs])
        if bond.exchangeable == "unsecured":
            shares *= self.risky(bond.maturity) / self.safe(bond.maturity)
        coupons = sum([value for time, value in self._coupons if time > start])
        return shares, coupons + self.risky(bond.maturity) * (strike * _normal(edge) - self._lost)

    def _delivered(self, time: float) -> float:
        """What a point of parity at this time is worth today, if it is held until maturity."""
        market = self._case.market
        if not (time or market.dividend_yield or market.borrow_cost):
            return 1.0
        integral, maturity = self._case.forwards.integral, self._case.bond.maturity
        leak = integral(YIELD, maturity) + integral(BORROW, maturity)
        leak -= integral(YIELD, time) + integral(BORROW, time)
        return math.exp(-leak - integral(RATE, time))


def _normal(deviations: float) -> float:
    return 0.5 * math.erfc(-deviations / math.sqrt(2.0))
