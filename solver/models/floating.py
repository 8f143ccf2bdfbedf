"""Floating coupons, projected at the forwards of the market's rate."""

import math
from dataclasses import replace
from operator import attrgetter
from weakref import WeakKeyDictionary

from solver.models.curves import total_to
from solver.terms import Bond, Coupon, Curve

_floating_of = attrgetter("floating")
_latest: WeakKeyDictionary[Bond, tuple[float | Curve, Bond]] = WeakKeyDictionary()


def floats(bond: Bond) -> bool:
    return any(map(_floating_of, bond.coupons))


def with_fixed_coupons(bond: Bond, rate: float | Curve) -> Bond:
    """The same instance while the rate stands still, so that a tick reuses its timeline."""
    cached = _latest.get(bond)
    if cached is None or cached[0] != rate:
        coupons = tuple([_projected(coupon, rate) for coupon in bond.coupons])
        cached = _latest[bond] = rate, replace(bond, coupons=coupons)
    return cached[1]


def _projected(coupon: Coupon, rate: float | Curve) -> Coupon:
    if (floating := coupon.floating) is None:
        return coupon
    earned = 100.0 * math.expm1(total_to(rate, floating.end) - total_to(rate, floating.start))
    amount = min(max(coupon.amount + earned, floating.floor), floating.cap)
    return Coupon(coupon.time, amount, coupon.accrual_start, coupon.accrual_end)
