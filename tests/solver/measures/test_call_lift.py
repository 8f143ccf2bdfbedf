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
    price,
    regular_coupons,
)
from solver.measures.holding import Holding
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
        held = sum(Holding(case).parts(0.0, case.parity))
        assert held == pytest.approx(price(bond, market).dirty_price, abs=slack)


def test_at_a_distressed_spread_the_price_with_no_call_is_the_refined_one():
    bond = replace(
        LIFTED, conversion=Conversion(interest="accrued"), calls=(Call(1.0, 5.0, 100.0, None, 1.3),)
    )
    market = Market(72.0, 0.5, 0.03, 0.3)
    (message,) = messages(price(bond, market))
    assert f"{price(replace(bond, calls=()), market).price:.2f} with no call" in message
