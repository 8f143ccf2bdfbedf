"""Make-whole tables for made-up bonds."""

import math
from statistics import NormalDist

MULTIPLES = (0.88, 1, 1.15, 1.3, 1.6, 2, 2.6, 3.5, 6)  # of the conversion price
DISCOUNT_RATE, COUPON = 0.06, 0.012


def table(dates, years_left, face, conversion_price, premium, volatility):
    """What the bond was expected at issue to be worth over parity, in shares, as banks draw it up.

    `premium` is the conversion price over the share price at issue.
    """
    ratio = face / conversion_price
    most = round(ratio * (premium - 1), 4)
    prices = [round(conversion_price * multiple, 2) for multiple in (1 / premium, *MULTIPLES)]

    def extra_shares(price, years):
        over_parity = _value_over_parity(price / conversion_price, years, volatility)
        return min(round(face * over_parity / price, 4), most)

    rows = [[most, *(extra_shares(p, years) for p in prices[1:-1]), 0] for years in years_left]
    cap = round(ratio + most, 4)
    return {"dates": dates, "share_prices": prices, "shares": rows, "max_ratio": cap}


def _value_over_parity(parity, years, volatility):
    """A put on the shares at par, and the coupons if it ends in the money. Par is 1."""
    if years <= 0:
        return max(1 - parity, 0.0)
    deviation, normal = volatility * math.sqrt(years), NormalDist().cdf
    above_par = (math.log(parity) + DISCOUNT_RATE * years) / deviation
    cash = math.exp(-DISCOUNT_RATE * years) + COUPON * years
    return cash * normal(deviation / 2 - above_par) - parity * normal(-deviation / 2 - above_par)
