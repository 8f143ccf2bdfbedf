"""A perpetual is priced as a bond that ends so late that its end no longer moves the price."""

import math
from typing import NamedTuple

from cbpricer.problems import invalid
from cbpricer.schemas.bond import Bond
from solver.results import Notice
from solver.terms import AFV, Curve, Model

# By the horizon, what is left out has shrunk by e to the minus this: 100 points to under 0.005.
_DECAY = 10.0
# Horizons come in steps, so that a tick in a rate seldom resolves the bond again.
_STEP, _LONGEST = 25, 300
_LEAST_YIELD = 0.005
_MATERIAL = 0.05  # points
# After centuries, about this much of a share's value lies near the price at which it converts.
_NEAR_CONVERSION = 0.1


class Horizon(NamedTuple):
    """`redemption` is what the coupons after `years` are then worth; the option on them is lost.

    That is about `left_out` of `redemption`, today.
    """

    years: float
    redemption: float
    left_out: float

    def warnings(self) -> list[Notice]:
        if (at_stake := self.redemption * self.left_out) < _MATERIAL:
            return []
        message = (
            f"Rates are so low that this perpetual's conversion right still counts after its "
            f"horizon of {self.years:g} years. The price may be low by up to {at_stake:.2g} points."
        )
        return [Notice("perpetual_horizon", message)]


def horizon_of(
    terms: Bond,
    volatility: float | Curve,
    rates: float | Curve,
    credit: float | Curve,
    model: Model,
    *,
    credit_known: bool,
) -> Horizon:
    rate, hazard, recovery = _last_forward(rates), _last_forward(credit), 0.0
    if isinstance(model, AFV):
        recovery = model.recovery
        hazard /= 1 - recovery if model.credit_is_spread else 1
        # A hazard that follows the share all but vanishes where the share does well.
        credit_known = credit_known and not model.hazard_elasticity
    if rate + hazard < _LEAST_YIELD:
        message = (
            "a perpetual has no finite value unless the long rate plus credit is at least "
            f"{_LEAST_YIELD}; it is {rate + hazard:.3g}"
        )
        raise invalid("market.rate", message, "cannot_price")
    # Each part of what is left out: its size, and its yearly rate of decay.
    parts = [(1.0, rate + hazard if credit_known else rate)]
    if not isinstance(model, AFV):
        # Under TF the spread does not discount shares.
        variance = (volatility.values[-1] if isinstance(volatility, Curve) else volatility) ** 2
        parts.append((_NEAR_CONVERSION, rate + (rate - variance / 2) ** 2 / (2 * variance)))
    needed = max((_DECAY + math.log(size)) / max(decay, _LEAST_YIELD) for size, decay in parts)
    years = min(_STEP * math.ceil(needed / _STEP), _LONGEST)
    parts[0] = 1.0, rate + hazard
    left_out = max(size * math.exp(-decay * years) for size, decay in parts)
    frequency = terms.coupon.frequency if terms.coupon else 1
    annuity = 1 / (frequency * math.expm1((rate + hazard) / frequency))
    worth = _last_coupon_rate(terms, rate) * annuity + hazard * recovery / (rate + hazard)
    # Both are rounded, since they key the resolved bond.
    return Horizon(years, max(float(f"{100 * worth:.3g}"), 0.01), float(f"{left_out:.1g}"))


def _last_coupon_rate(terms: Bond, rate: float) -> float:
    if terms.coupon is None:
        return 0.0
    if floating := terms.coupon.floating:
        floor = -math.inf if floating.floor is None else floating.floor
        cap = math.inf if floating.cap is None else floating.cap
        return min(max(rate + floating.spread, floor), cap)
    fixed = terms.coupon.rate or 0.0
    return fixed[-1] if isinstance(fixed, list) else fixed


def _last_forward(level: float | Curve) -> float:
    if not isinstance(level, Curve):
        return level
    (early, late), (low, high) = (0.0, *level.times)[-2:], (0.0, *level.values)[-2:]
    return (high * late - low * early) / (late - early)
