"""Floating coupons, against the floater that is worth par and against bumps."""

import math
from dataclasses import replace

import pytest

from solver import AFV, TF, Bond, Call, Curve, Floating, greeks, price, regular_coupons, surface
from tests.solver.bonds import MARKET
from tests.support.bumps import bumped, market_greeks

RATES = Curve((1.0, 2.0, 3.0, 4.0, 10.0), (0.02, 0.03, 0.035, 0.037, 0.04))
SLOPED = replace(MARKET, rate=RATES)


def floater(margin=0.0, floor=-math.inf, cap=math.inf, **terms):
    coupons = tuple(
        replace(c, amount=margin, floating=Floating(c.accrual_start, c.accrual_end, floor, cap))
        for c in regular_coupons(5.0, 0.0, 2)
    )
    return Bond(5.0, 1.0, coupons=coupons, **terms)


def test_a_safe_floater_is_worth_par_on_any_curve():
    result = greeks(floater(), replace(SLOPED, spot=0.01, credit=0.0))
    assert result.base.price == pytest.approx(100.0, abs=1e-6)
    assert result.rho_buckets == pytest.approx([0.0] * 5, abs=2e-6)


def test_a_floor_that_meets_the_cap_is_a_fixed_coupon():
    fixed = greeks(Bond(5.0, 1.0, coupons=regular_coupons(5.0, 0.03, 2)), SLOPED)
    pinned = greeks(floater(0.25, 1.5, 1.5), SLOPED)
    assert (pinned.base.price, pinned.rho) == pytest.approx((fixed.base.price, fixed.rho), rel=1e-6)


def test_the_surface_lists_the_projected_coupons():
    amounts = [c.amount for c in surface(floater(-0.25, 1.0, 1.9), SLOPED, times=[0.0]).coupons]
    expected = [1.0, 100 * math.expm1(0.02) - 0.25, 1.9]
    assert amounts[:6:2] == pytest.approx(expected)


def test_a_new_rate_gives_new_coupons():
    bond = floater()
    price(bond, MARKET)
    assert price(bond, SLOPED) == price(floater(), SLOPED)


@pytest.mark.parametrize("model", [TF(), AFV(1.0, 0.4)])
def test_greeks_against_bumps(model):
    bond = floater(-0.5, cap=1.2, calls=(Call(2.0, 5.0, 100.0, trigger=1.3),), settlement=0.01)
    market = replace(SLOPED, dividend_yield=0.01)
    result, expected = (
        greeks(bond, market, model, spots=[5, 900]),
        market_greeks(bond, market, model),
    )
    assert {name: getattr(result, name) for name in expected} == pytest.approx(expected, rel=0.01)
    buckets = [bumped(bond, market, model, "rate", pillar) for pillar in range(5)]
    assert result.rho_buckets == pytest.approx(buckets, abs=5e-5)
