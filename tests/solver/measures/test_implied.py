"""Implied volatility, spread and hazard rate."""

import math
import re
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from solver import (
    AFV,
    TF,
    Bond,
    Call,
    Conversion,
    Curve,
    Mandatory,
    Market,
    Numerics,
    PricingError,
    Reset,
    implied,
    price,
    regular_coupons,
)
from tests.solver import bonds
from tests.solver.bonds import BENCHMARK, MARKET
from tests.support.closed_forms import forward_call

EUROPEAN = bonds.european(5.0)
# Long a call and short a put: its price first rises with the volatility, then falls.
MANDATORY = Bond(3.0, 100 / 120, mandatory=Mandatory(80.0, 120.0), conversion=Conversion(3.0, 3.0))
HUMPED = replace(MARKET, spot=100.0, credit=0.0)
CALLED_NOW = Bond(5.0, 1.0, calls=(Call(0.0, 5.0, 100.0),))


def european_price(volatility, spread):
    return bonds.european_price(5.0, replace(MARKET, volatility=volatility, credit=spread))


def mandatory_price(volatility):
    def call(strike):
        return math.exp(-0.15) * forward_call(100 * math.exp(0.15), strike, 3.0 * volatility**2)

    return 100 / 80 * (100 - call(80.0)) + 100 / 120 * call(120.0)


def solve(bond, market, target, field="volatility", guess=math.nan, **options):
    market = replace(market, **{field: guess})
    return implied(bond, market, target=target, solve_for=field, **options)


def codes(result):
    return [warning.code for warning in result.base.warnings]


def reachable_range(refusal):
    assert refusal.value.field == "target.price"
    return [
        float(x) for x in re.search(r"range is (\S+) to ([\d.]+)", refusal.value.message).groups()
    ]


def test_the_published_benchmark_price_implies_its_inputs():
    assert solve(BENCHMARK, MARKET, 123.9639).implied == pytest.approx(0.2, abs=1e-4)
    assert solve(BENCHMARK, MARKET, 123.9639, "credit").implied == pytest.approx(0.02, abs=1e-4)
    hazard = solve(BENCHMARK, MARKET, 122.7316, "credit", model=AFV()).implied
    assert hazard == pytest.approx(0.02, abs=1e-4)


@pytest.mark.parametrize(("volatility", "spread"), [(0.12, 0.01), (0.33, 0.04), (0.8, 0.11)])
def test_a_closed_form_price_implies_its_inputs(volatility, spread):
    market = replace(MARKET, volatility=volatility, credit=spread)
    for field in ("volatility", "credit"):
        result = solve(EUROPEAN, market, european_price(volatility, spread), field)
        assert result.implied == pytest.approx(getattr(market, field), abs=1e-4)
        assert codes(result) == []


@pytest.mark.parametrize("model", [TF(), AFV(0.5, 0.3)])
@pytest.mark.parametrize("field", ["volatility", "credit"])
def test_round_trips(model, field):
    rng = np.random.default_rng(4)
    for _ in range(8):
        maturity = rng.uniform(2.0, 8.0)
        call = Call(1.0, maturity, 100.0, trigger=1.3, trigger_days=(20, 30))
        coupons = regular_coupons(maturity, rng.uniform(0.0, 0.05), 2)
        bond = Bond(maturity, 1.0, coupons=coupons, calls=(call,))
        market = Market(*rng.uniform((60.0, 0.15, 0.0, 0.0), (115.0, 0.7, 0.06, 0.06)).tolist())
        target = price(bond, market, model).price
        result = solve(bond, market, target, field, model=model)
        assert result.implied == pytest.approx(getattr(market, field), abs=1e-4)
        assert result.base.price == pytest.approx(target, abs=1e-6)


def test_no_spread_at_all_is_found_at_the_end_of_the_range():
    target = round(price(BENCHMARK, replace(MARKET, credit=0.0)).price + 4e-5, 6)
    assert solve(BENCHMARK, MARKET, target, "credit").implied == pytest.approx(0.0, abs=1e-6)


@pytest.mark.parametrize(
    ("field", "value"), [("volatility", 0.3), ("credit", 0.03), ("credit", 0.0)]
)
def test_the_root_is_that_of_the_refined_price(field, value):
    """Early conversion makes the default numerics refine, which moves the ends of the range too."""
    market = replace(MARKET, **{field: value}, dividend_yield=0.07)
    target = price(BENCHMARK, market).price
    result = solve(BENCHMARK, market, target, field, guess=value + 0.002)
    assert result.implied == pytest.approx(value, abs=1e-4)
    assert result.base.price == pytest.approx(target, abs=1e-6)


def test_a_curve_in_the_market_gives_way_to_a_flat_value():
    curve = Curve((1.0, 5.0), (0.5, 0.6))
    assert solve(BENCHMARK, MARKET, 123.9639, guess=curve).implied == pytest.approx(0.2, abs=1e-4)


def test_a_tolerance_holds_at_the_root():
    numerics = Numerics(tolerance=1e-4)
    result = solve(EUROPEAN, MARKET, european_price(0.3, 0.02), numerics=numerics)
    assert result.base.numerics.error_estimate < 1e-4
    assert result.implied == pytest.approx(0.3, abs=5e-6)


@pytest.fixture(scope="module")
def hump():
    top = minimize_scalar(lambda v: -mandatory_price(v), bounds=(0.02, 1.0), method="bounded")
    return top.x, -top.fun


@pytest.mark.parametrize("depth", [1.0, 0.02], ids=["far apart", "between two scanned values"])
def test_two_roots_give_a_warning_and_the_market_chooses(hump, depth):
    peak, target = hump[0], hump[1] - depth
    sides = (0.005, peak), (peak, 3.0)
    for guess, side in zip((0.01, 1.0), sides, strict=True):
        result = solve(MANDATORY, HUMPED, target, guess=guess)
        expected = brentq(lambda v: mandatory_price(v) - target, *side)
        assert result.implied == pytest.approx(expected, abs=2e-3)
        assert "several_roots" in codes(result)


def test_a_price_above_the_hump_is_refused_with_the_range(hump):
    with pytest.raises(PricingError) as refusal:
        solve(MANDATORY, HUMPED, hump[1] + 0.05)
    assert reachable_range(refusal) == pytest.approx([mandatory_price(3.0), hump[1]], abs=0.01)


@pytest.mark.parametrize(("target", "searched_to"), [(50.0, 50.0), (200.0, 1.5)])
def test_an_unreachable_spread_is_refused_with_the_range(target, searched_to):
    with pytest.raises(PricingError) as refusal:
        solve(EUROPEAN, MARKET, target, "credit")
    expected = [european_price(0.2, searched_to), european_price(0.2, 0.0)]
    assert reachable_range(refusal) == pytest.approx(expected, abs=0.01)


def test_a_price_that_ignores_the_volatility_says_so():
    market = replace(MARKET, spot=150.0)
    result = solve(CALLED_NOW, market, 150.0, guess=0.42)
    assert result.implied == 0.42
    assert codes(result) == ["implied_ill_determined"]
    with pytest.raises(PricingError, match="does not depend") as refusal:
        solve(CALLED_NOW, market, 151.0)
    assert reachable_range(refusal) == [150.0, 150.0]


def test_a_search_too_fine_to_finish_is_refused(monkeypatch):
    monkeypatch.setattr(sys.modules["solver.measures.implied"], "MAX_TOTAL_WORK", 5e4)
    with pytest.raises(PricingError, match="work limit") as refusal:
        solve(BENCHMARK, MARKET, 124.0, numerics=Numerics(elements=200, steps=200))
    assert refusal.value.field == "numerics"


def test_the_solver_s_own_refusal_is_passed_on():
    with pytest.raises(PricingError) as refusal:
        solve(BENCHMARK, MARKET, 124.0, numerics=Numerics(elements=20_000, steps=200_000))
    assert refusal.value.field.startswith("numerics")


@pytest.mark.parametrize("model", [TF(), AFV(credit_is_spread=True)])
def test_a_distressed_price_implies_a_distressed_spread(model):
    bond, market = Bond(1 / 3, 1.0), replace(MARKET, spot=0.001)
    result = solve(bond, market, 16.25, "credit", model=model)
    assert result.implied == pytest.approx(3 * math.log(100 / 16.25) - 0.05, abs=1e-3)
    assert price(bond, replace(market, credit=result.implied), model).price == result.base.price


def test_a_hazard_past_the_dip_in_the_price_is_listed():
    """A survivor's share grows with the hazard, so the price falls and then comes back."""
    bond, model = Bond(5.0, 1.0, conversion=Conversion(5.0, 5.0)), AFV(1.0, 0.4)
    market = replace(MARKET, spot=60.0)

    def closed_form(hazard):
        rate = 0.05 + hazard
        held = 100.0 + forward_call(60.0 * math.exp(5.0 * rate), 100.0, 5.0 * 0.2**2)
        return math.exp(-5.0 * rate) * held - 40.0 * hazard / rate * math.expm1(-5.0 * rate)

    bottom = minimize_scalar(closed_form, bounds=(0.0, 1.0), method="bounded").x
    target = closed_form(0.5 * bottom)
    other = brentq(lambda hazard: closed_form(hazard) - target, bottom, 1.5)
    result = solve(bond, market, target, "credit", guess=0.4 * bottom, model=model)
    assert result.implied == pytest.approx(0.5 * bottom, abs=1e-4)
    (warning,) = result.base.warnings
    listed = re.findall(r"\d\.\d{4}(?=,| each)", warning.message)
    assert [float(each) for each in listed] == pytest.approx([0.5 * bottom, other], abs=1e-3)


def test_the_reset_intensity_is_implied():
    bond = Bond(3.0, 1.0, resets=(Reset(0.0, 3.0, floor_price=60.0, trigger=0.85),))
    market = replace(MARKET, spot=75.0, volatility=0.35, reset_intensity=0.7)
    result = solve(bond, market, price(bond, market).price, "reset_intensity", guess=None)
    assert result.implied == pytest.approx(0.7, abs=1e-3)
