"""Generated bonds for the credit models' tests and studies."""

import math

from solver import (
    Bond,
    Call,
    Conversion,
    Curve,
    Dividend,
    DividendProtection,
    MakeWhole,
    Market,
    Put,
    regular_coupons,
)
from tests.support.closed_forms import forward_call

TENORS = (0.25, 1.0, 3.0, 5.0, 10.0)


def callable_bond(rng, credit, parities=(30.0, 200.0)):
    """A bond with a hard, soft or counted call, and a market with this credit input."""
    maturity = rng.uniform(0.5, 8.0)
    start = rng.uniform(0.0, 0.8) * maturity
    soft = rng.choice([{}, {"trigger": 1.3}, {"trigger": 1.3, "trigger_days": (20, 30)}])
    put_date = rng.uniform(0.3, 0.9) * maturity
    table = MakeWhole((0.0, maturity), (70.0, 130.0, 400.0), ((0.4, 0.12, 0.0), (0.4, 0.0, 0.0)))
    bond = Bond(
        maturity,
        1.0,
        redemption=rng.choice([100.0, 100.0, 110.0]),
        coupons=regular_coupons(maturity, rng.choice([0.0, 0.01, 0.03, 0.07]), 2),
        conversion=Conversion(interest=rng.choice(["forfeited", "final_coupon", "accrued"])),
        calls=(Call(start, maturity, rng.choice([100.0, 103.0]), **soft),),
        puts=(Put(put_date, put_date, 100.0),) * (rng.random() < 0.25),
        make_whole=table if soft and rng.random() < 0.25 else None,
        dividend_protection=rng.choice([None, None, None, DividendProtection("ratio", 1.0)]),
    )
    spot, rate = math.exp(rng.uniform(*map(math.log, parities))), rng.uniform(0.0, 0.06)
    dividends = tuple(Dividend(year + 0.4, 0.02 * spot) for year in range(8))
    payout = rng.choice([{}, {}, {"dividend_yield": 0.03}, {"dividends": dividends}])
    rates = rng.choice([rate, Curve((1.0, 5.0), (rate, rate + 0.01))])
    return bond, Market(spot, rng.uniform(0.15, 0.7), rates, credit, **payout)


def mean_to(quotes, time):
    return quotes.values[quotes.times.index(time)] if isinstance(quotes, Curve) else quotes


def zero_and_call(market, maturity):
    """A bond that converts at the forward, and its price from the market's quotes alone."""
    rate, growth = mean_to(market.rate, maturity), -market.dividend_yield - market.borrow_cost
    forward = market.spot * math.exp((rate + growth) * maturity) - sum(
        d.amount * math.exp((rate + growth) * (maturity - d.time)) for d in market.dividends
    )
    bond = Bond(maturity, 100 / forward, conversion=Conversion(maturity, maturity))
    zero = 100 * math.exp(-mean_to(market.credit, maturity) * maturity)
    call = forward_call(100.0, 100.0, mean_to(market.volatility, maturity) ** 2 * maturity)
    return bond, math.exp(-rate * maturity) * zero, math.exp(-rate * maturity) * call
