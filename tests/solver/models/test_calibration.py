"""The fit, against the market prices that it is to give back."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from solver import (
    AFV,
    FX,
    Bond,
    Call,
    Curve,
    Dividend,
    Market,
    PricingError,
    Put,
    greeks,
    implied,
    price,
    regular_coupons,
    surface,
)
from tests.support.bumps import FINE, market_greeks, moved
from tests.support.closed_forms import forward_call
from tests.support.credit_bonds import TENORS, zero_and_call

FLAT = Market(90.0, 0.35, 0.04, 0.03, 0.02)
SLOPED = Market(
    spot=90.0,
    volatility=Curve(TENORS, (0.55, 0.5, 0.46, 0.45, 0.45)),
    rate=Curve(TENORS, (0.01, 0.02, 0.03, 0.035, 0.04)),
    credit=Curve(TENORS, (0.01, 0.015, 0.03, 0.04, 0.045)),
    dividend_yield=0.01,
    borrow_cost=0.005,
)
BOND = Bond(
    4.0,
    1.0,
    coupons=regular_coupons(4.0, 0.02, 2),
    calls=(Call(2.0, 4.0, 100.0, trigger=1.3),),
    puts=(Put(2.5, 2.5, 100.0),),
)
FITTED = AFV(1.0, 0.4, 1.0, calibrate=True)


@pytest.mark.parametrize("market", [FLAT, SLOPED], ids=["flat", "sloped"])
@pytest.mark.parametrize("elasticity", [0.0, 0.5, 1.0, 2.0])
def test_the_risky_zero_and_the_call_reprice(market, elasticity):
    for maturity in TENORS:
        bond, zero, call = zero_and_call(market, maturity)
        result = price(bond, market, AFV(hazard_elasticity=elasticity, calibrate=True))
        assert result.price == pytest.approx(zero + call, abs=0.005)
        assert result.bond_floor == pytest.approx(zero, abs=0.005)
        assert result.warnings == []


@pytest.mark.parametrize("elasticity", [0.0, 1.0])
def test_they_reprice_with_cash_dividends(elasticity):
    market = replace(FLAT, dividends=tuple(Dividend(year + 0.4, 2.0) for year in range(5)))
    bond, zero, call = zero_and_call(market, 5.0)
    result = price(bond, market, AFV(hazard_elasticity=elasticity, calibrate=True))
    assert (result.price, result.bond_floor) == pytest.approx((zero + call, zero), abs=0.01)


def test_one_fit_serves_every_shorter_maturity():
    model = AFV(hazard_elasticity=1.5, reference_spot=60.0, calibrate=True)
    longest = price(zero_and_call(SLOPED, 10.0)[0], SLOPED, model)
    times, volatilities, hazards = zip(
        *((each.time, each.volatility, each.hazard_rate) for each in longest.calibration),
        strict=True,
    )
    own = replace(SLOPED, volatility=Curve(times, volatilities), credit=Curve(times, hazards))
    for maturity in TENORS:
        bond, zero, call = zero_and_call(SLOPED, maturity)
        result = price(bond, own, replace(model, calibrate=False))
        assert result.price == pytest.approx(zero + call, abs=0.005)


def test_a_constant_hazard_has_its_closed_form():
    def gap(volatility, time):
        survival = math.exp(-0.03 * time)
        model = survival * forward_call(1 / survival, 1.0, volatility**2 * time)
        return model - forward_call(1.0, 1.0, 0.35**2 * time)

    for each in price(BOND, FLAT, AFV(calibrate=True)).calibration:
        assert each.volatility == pytest.approx(brentq(gap, 0.05, 0.35, (each.time,)), abs=1e-9)
        assert each.hazard_rate == pytest.approx(0.03)


def test_a_surviving_share_adds_its_own_calls():
    """Against a simulation of the fitted model, in which the share diffuses on after default."""
    market = replace(FLAT, credit=0.15, volatility=0.5)
    fit = price(Bond(2.0, 1.0), market, AFV(0.4, 0.0, 1.0, calibrate=True)).calibration
    rng, paths, times = np.random.default_rng(1), 40_000, np.linspace(0, 2, 81)
    pillars = np.array([0.0, *(each.time for each in fit)])
    variances = np.interp(times, pillars, pillars * [0, *(each.volatility**2 for each in fit)])
    hazards = np.interp(times, pillars, pillars * [0, *(each.hazard_rate for each in fit)])
    share, alive = np.ones(paths), np.ones(paths, bool)
    steps = zip(times[1:], np.diff(variances), np.diff(hazards), strict=True)
    for time, variance, base in steps:
        hazard = alive * base / (share * math.exp(0.02 * time))
        share *= np.exp(variance**0.5 * rng.standard_normal(paths) - variance / 2 + 0.4 * hazard)
        defaults = rng.random(paths) < -np.expm1(-hazard)
        share, alive = np.where(defaults, 0.6 * share, share), alive & ~defaults
    assert alive.mean() == pytest.approx(math.exp(-0.3), abs=0.006)
    put = np.maximum(1 - share, 0).mean()
    assert put == pytest.approx(forward_call(1.0, 1.0, 0.5), abs=0.004)


def test_the_price_is_continuous_where_the_method_changes():
    closed = price(BOND, FLAT, AFV(1.0, 0.4, calibrate=True)).price
    for model in (AFV(1.0, 0.4, 1e-6), AFV(1 - 1e-6, 0.4)):
        solved = price(BOND, FLAT, replace(model, calibrate=True)).price
        assert solved == pytest.approx(closed, abs=0.002)


def test_with_no_default_there_is_nothing_to_fit():
    safe = replace(FLAT, credit=0.0)
    assert price(BOND, safe, FITTED).price == pytest.approx(price(BOND, safe).price, abs=0.002)


@pytest.mark.parametrize(
    ("market", "model"),
    [
        (FLAT, AFV(1.0, 0.4, calibrate=True, credit_is_spread=True)),
        (SLOPED, FITTED),
        (replace(FLAT, fx=FX(1.1, 0.1, 0.3)), AFV(0.6, 0.3, 2.0, calibrate=True)),
    ],
)
def test_greeks_against_bumps_with_a_refit(market, model):
    result, expected = greeks(BOND, market, model), market_greeks(BOND, market, model)
    assert {name: getattr(result, name) for name in expected} == pytest.approx(expected, rel=0.01)


def test_theta_is_to_tomorrows_fit():
    today, tomorrow = Bond(3.0, 1.0), Bond(3.0 - 1 / 365, 1.0)
    change = price(tomorrow, FLAT, FITTED, FINE).price - price(today, FLAT, FITTED, FINE).price
    assert greeks(today, FLAT, FITTED).theta == pytest.approx(change, abs=3e-5)


def test_a_ladder_holds_the_fit_and_its_floor_gives_way():
    result = greeks(BOND, FLAT, FITTED, spots=[20.0, 89.9, 90.1])
    low, below, above = result.ladder
    assert (above.price - below.price) / 0.2 == pytest.approx(result.base.delta, abs=1e-4)
    assert low.bond_floor < result.base.bond_floor - 5
    assert low.price < price(BOND, replace(FLAT, spot=20.0), FITTED).price - 5
    grid = surface(BOND, FLAT, FITTED, spots=[20.0, 90.0], times=[0.0])
    floors = [low.bond_floor, result.base.bond_floor]
    assert grid.bond_floors[0] == pytest.approx(floors, abs=0.005)
    assert grid.calibration == result.base.calibration


@pytest.mark.parametrize("field", ["volatility", "credit"])
def test_implied_solves_for_the_markets_input(field):
    target = price(BOND, FLAT, FITTED).price
    blank = replace(FLAT, **{field: 1.2 * getattr(FLAT, field)})
    result = implied(BOND, blank, FITTED, target=target, solve_for=field)
    assert result.implied == pytest.approx(getattr(FLAT, field), abs=1e-4)


@pytest.mark.parametrize("elasticity", [0.0, 1.0])
def test_a_refusal_says_what_would_fit(elasticity):
    market, model = replace(FLAT, credit=0.2), replace(FITTED, hazard_elasticity=elasticity)
    with pytest.raises(PricingError) as refusal:
        price(BOND, market, model)
    least, most = map(float, re.findall(r"that fits is (\d+\.\d+)", refusal.value.message))

    assert refusal.value.field == "market.volatility"
    assert forward_call(1.0, 1.0, 4 * least**2) == pytest.approx(-math.expm1(-0.8), abs=0.003)
    for change, beyond in (({"volatility": least}, 0.99), ({"credit": most}, 1.01)):
        assert price(BOND, replace(market, **change), model).price > 0
        with pytest.raises(PricingError):
            price(BOND, replace(market, **{k: v * beyond for k, v in change.items()}), model)


def test_a_refusal_says_how_far_a_curve_must_rise():
    market = replace(SLOPED, credit=0.2)
    with pytest.raises(PricingError) as refusal:
        price(BOND, market, FITTED)
    rise = float(re.search(r"curve plus (\d+\.\d+)", refusal.value.message)[1])
    assert price(BOND, replace(market, volatility=moved(market.volatility, rise)), FITTED).price > 0


@pytest.mark.parametrize("elasticity", [0.0, 0.3])
def test_where_variance_would_have_to_fall_the_last_call_is_met_with_a_warning(elasticity):
    market = replace(FLAT, volatility=0.25, credit=0.036)
    bond, zero, call = zero_and_call(market, 10.0)
    result = price(bond, market, AFV(hazard_elasticity=elasticity, calibrate=True))
    assert result.price == pytest.approx(zero + call, abs=0.01)
    assert [warning.code for warning in result.warnings] == ["calibration_inexact"]


def paying_zero(volatility, elasticity):
    """Fitted, with a cash dividend of 4% a year. The market prices its floor at the risky zero."""
    dividends = tuple(Dividend(year + 0.43, 3.24) for year in range(7))
    market = Market(81.0, volatility, 0.036, 0.015, dividends=dividends)
    result = price(Bond(7.0, 1.0), market, AFV(hazard_elasticity=elasticity, calibrate=True))
    return result.bond_floor - 100.0 * math.exp(-7.0 * (0.036 + 0.015)), result.warnings


@pytest.mark.parametrize(("volatility", "elasticity"), [(0.3, 0.5), (0.4, 1.0), (0.4, 2.0)])
def test_the_risky_zero_is_met_though_dividends_can_empty_the_share(volatility, elasticity):
    """To within the 0.02 from which the fit warns."""
    assert paying_zero(volatility, elasticity) == (pytest.approx(0.0, abs=0.02), [])


def test_a_fit_that_cannot_follow_an_emptied_share_says_how_far_off_it_may_be():
    miss, (warning,) = paying_zero(0.4, 0.25)
    estimate = float(re.search(r"about (\d+\.\d+) points", warning.message)[1])
    assert warning.code == "calibration_inexact"
    assert 0.5 * estimate < abs(miss) < 2.0 * estimate


@pytest.mark.parametrize("elasticity", [0.5, 1.0, 2.0])
def test_dividends_that_default_more_often_than_the_credit_allows_are_refused(elasticity):
    with pytest.raises(PricingError, match="take the share to nothing") as refusal:
        paying_zero(0.6, elasticity)
    assert refusal.value.field == "market.dividends"


def test_a_spread_is_a_hazard_rate_times_the_loss():
    by_hazard = greeks(BOND, replace(FLAT, credit=0.05), AFV(1.0, 0.4))
    by_spread = greeks(BOND, FLAT, AFV(1.0, 0.4, credit_is_spread=True))
    assert by_spread.base.price == pytest.approx(by_hazard.base.price)
    assert by_spread.credit01 == pytest.approx(by_hazard.credit01 / 0.6, rel=1e-4)
