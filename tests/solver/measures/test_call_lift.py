"""The warning that a call raises a TF price, against the two prices themselves."""

import random
from dataclasses import replace

import pytest

from solver import (
    AFV,
    TF,
    Bond,
    Call,
    Conversion,
    Dividend,
    Market,
    Numerics,
    PricingError,
    Reset,
    price,
    regular_coupons,
)
from solver.measures.forced_gain import most_forced_gain
from solver.measures.holding import holding_of
from solver.problem.case import case_of
from tests.support.credit_bonds import callable_bond

LIFTED = Bond(5.0, 1.0, coupons=regular_coupons(5.0, 0.0675, 2), calls=(Call(4.0, 5.0, 100.0),))
WIDE = Market(77.0, 0.25, 0.015, 0.1)


def messages(result):
    return [each.message for each in result.warnings if each.code == "tf_call_lifts_price"]


def test_the_warning_gives_both_prices_and_the_cure():
    (message,) = messages(price(LIFTED, WIDE))
    assert "104.11" in message and "101.65" in message
    assert '"model": {"name": "afv"}' in message
    model = AFV(credit_is_spread=True)
    assert price(LIFTED, WIDE, model).price < price(replace(LIFTED, calls=()), WIDE, model).price


def test_it_is_given_exactly_when_the_call_lifts_the_price():
    rng, lifts = random.Random(8), []
    for _ in range(40):
        bond, market = callable_bond(rng, rng.uniform(0.01, 0.12))
        if bond.calls[0].trigger is None:  # a call for cash takes a second to settle
            continue
        try:
            called, plain = price(bond, market), price(replace(bond, calls=()), market)
        except PricingError:
            continue
        lifts.append(called.price - plain.price >= 0.05)
        assert bool(messages(called)) == lifts[-1]
    assert 0 < sum(lifts) < len(lifts)


def test_holding_to_maturity_is_the_price_where_nothing_else_pays():
    bond = replace(LIFTED, calls=(), conversion=Conversion(5.0, 5.0))
    dividends = tuple(Dividend(year + 0.5, 2.0) for year in range(5))
    for market, slack in ((WIDE, 0.003), (replace(WIDE, dividends=dividends), 0.1)):
        case = case_of(bond, market, TF(), Numerics())
        held = sum(holding_of(case).parts(case.parity, market.volatility))
        assert held == pytest.approx(price(bond, market).dirty_price, abs=slack)


def test_a_forcing_call_gains_no_more_than_its_bound():
    rng, cleared, lifted = random.Random(3), 0, 0
    for _ in range(60):
        years = rng.uniform(0.5, 7.0)
        days = rng.choice([None, (15, 30)])
        bond = Bond(
            years,
            1.0,
            coupons=regular_coupons(years, rng.choice([0.0, 0.01]), 1),
            calls=(Call(rng.choice([0.0, 0.9 * years]), years, 100.0, None, 1.3, False, days),),
            resets=(Reset(0.0, years, 1.0, rng.uniform(40.0, 90.0), 0.85),),
        )
        spot, volatility = rng.uniform(40.0, 150.0), rng.uniform(0.2, 0.6)
        market = Market(spot, volatility, 0.03, rng.uniform(0.01, 0.1), reset_intensity=1.0)
        case = case_of(bond, market, TF(), Numerics())
        bound = most_forced_gain(case, holding_of(case))
        lift = price(bond, market).price - price(replace(bond, calls=()), market).price
        assert lift < max(bound, 0.0) + 0.02  # the accuracy promised with resets
        cleared, lifted = cleared + (bound < 0.0), lifted + (lift > 0.05)
    assert cleared > 10 and lifted > 2


def test_a_bond_that_is_priced_again_is_judged_by_the_new_market():
    narrow = replace(WIDE, credit=0.001)
    assert [bool(messages(price(LIFTED, m))) for m in (narrow, WIDE, narrow)] == [
        False,
        True,
        False,
    ]


def test_at_a_distressed_spread_the_price_with_no_call_is_the_refined_one():
    bond = replace(
        LIFTED, conversion=Conversion(interest="accrued"), calls=(Call(1.0, 5.0, 100.0, None, 1.3),)
    )
    market = Market(72.0, 0.5, 0.03, 0.3)
    (message,) = messages(price(bond, market))
    assert f"{price(replace(bond, calls=()), market).price:.2f} with no call" in message
