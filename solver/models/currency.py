"""A share quoted in another currency, restated in the bond's.

The translated share is one lognormal asset that drifts at the bond currency's rate, so the
exchange rate needs no dimension of its own.
"""

import math
from dataclasses import replace

from solver.errors import PricingError
from solver.models.curves import means_of, total_to
from solver.models.forwards import forward_volatilities
from solver.terms import FX, Curve, Dividend, Market

_LEAST_VOLATILITY = 0.002


def in_bond_currency(market: Market, fx: FX) -> Market:
    """Closes are translated at today's rate, and each cash dividend at its forward rate."""

    def forward(time: float) -> float:
        if fx.rate is None or time <= 0.0:
            return fx.spot
        return fx.spot * math.exp(total_to(fx.rate, time) - total_to(market.rate, time))

    return replace(
        market,
        spot=market.spot / fx.spot,
        volatility=_volatility(market.volatility, fx),
        dividends=tuple([Dividend(d.time, d.amount / forward(d.time)) for d in market.dividends]),
        closes=tuple([close / fx.spot for close in market.closes]),
        fx=None,
    )


def _volatility(share: float | Curve, fx: FX) -> float | Curve:
    """Curves are combined forward by forward, as the correlation holds at each instant."""

    def variance(own: float, rate: float) -> float:
        return max(own * own + rate * rate - 2.0 * fx.correlation * own * rate, 0.0)

    combined: float | Curve
    if isinstance(share, Curve) or isinstance(fx.volatility, Curve):
        curves = [each for each in (share, fx.volatility) if isinstance(each, Curve)]
        times = tuple(sorted({time for curve in curves for time in curve.times}))
        own = forward_volatilities(share, times[:-1], "market.volatility")
        rate = forward_volatilities(fx.volatility, times[:-1], "market.fx.volatility")
        combined = Curve(times, tuple(map(math.sqrt, means_of(times, map(variance, own, rate)))))
        least = min(combined.values)
    else:
        combined = least = math.sqrt(variance(share, fx.volatility))
    if least < _LEAST_VOLATILITY and fx.correlation > 0.0:
        raise PricingError(
            "market.fx.correlation",
            "leaves the share next to no volatility in the bond's currency; lower it",
        )
    return combined
