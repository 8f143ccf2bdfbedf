"""A share in another currency, against closed forms and the same bond in one currency."""

import math
from dataclasses import replace

import pytest

from solver import AFV, FX, TF, Curve, Dividend, Market, PricingError, greeks, price, surface
from tests.solver.bonds import BENCHMARK, MARKET, european, european_price
from tests.support.bumps import bumped, market_greeks, slope

DIVIDENDS = tuple(Dividend(year + 0.4, 24.0) for year in range(5))
ABROAD = Market(
    spot=720.0,
    volatility=Curve((1.0, 5.0), (0.35, 0.3)),
    rate=Curve((1.0, 3.0, 10.0), (0.03, 0.04, 0.045)),
    credit=0.02,
    dividends=DIVIDENDS,
    fx=FX(8.0, 0.12, -0.4, rate=0.08),
)


@pytest.mark.parametrize("correlation", [-0.8, 0.0, 0.6])
def test_the_translated_share_has_the_combined_variance(correlation):
    market = replace(MARKET, spot=700.0, fx=FX(7.0, 0.15, correlation, rate=0.11))
    combined = math.sqrt(0.2**2 + 0.15**2 - 2 * correlation * 0.2 * 0.15)
    expected = european_price(3.0, replace(MARKET, volatility=combined))
    assert price(european(3.0), market).price == pytest.approx(expected, abs=0.003)


def test_curves_of_volatility_combine_forward_by_forward():
    share, rate = Curve((1.0, 3.0), (0.3, math.sqrt(0.17 / 3))), Curve((2.0,), (0.1,))
    market = replace(MARKET, volatility=share, fx=FX(1.0, rate, 0.5))
    variance = (0.09 + 0.01 - 0.03) + 2 * (0.04 + 0.01 - 0.02)
    expected = european_price(3.0, replace(MARKET, volatility=math.sqrt(variance / 3)))
    assert price(european(3.0), market).price == pytest.approx(expected, abs=0.003)


def test_a_rate_with_no_volatility_is_a_change_of_unit():
    home = replace(MARKET, dividends=(Dividend(1.3, 3.0),))
    abroad = replace(MARKET, spot=800.0, dividends=(Dividend(1.3, 24.0),), fx=FX(8.0))
    model = AFV(1.0, 0.4, 1.0)
    one = greeks(BENCHMARK, home, replace(model, reference_spot=80.0), spots=[50.0])
    two = greeks(BENCHMARK, abroad, replace(model, reference_spot=640.0), spots=[400.0])

    assert (two.base.price, two.base.delta) == (one.base.price, one.base.delta)
    assert two.base.gamma == pytest.approx(one.base.gamma / 8)
    assert two.ladder[0].price == pytest.approx(one.ladder[0].price)
    assert two.ladder[0].gamma == pytest.approx(one.ladder[0].gamma / 8)
    assert (two.vega, two.rho) == pytest.approx((one.vega, one.rho), rel=1e-3)
    assert one.fx_delta is None
    near, far = (surface(BENCHMARK, market, times=[3.0]) for market in (home, abroad))
    assert far.spots == pytest.approx([8 * spot for spot in near.spots])
    assert far.price[0] == pytest.approx(near.price[0])
    assert far.boundaries[0].put == pytest.approx(8 * near.boundaries[0].put)


def test_a_cash_dividend_is_translated_at_its_forward_rate():
    abroad = replace(MARKET, spot=800.0, dividends=(Dividend(2.0, 80.0),), fx=FX(8.0, rate=0.15))
    home = replace(MARKET, dividends=(Dividend(2.0, 10.0 * math.exp(-0.1 * 2.0)),))
    assert price(BENCHMARK, abroad).price == pytest.approx(price(BENCHMARK, home).price)


@pytest.mark.parametrize("model", [TF(), AFV(1.0, 0.4, 1.0)])
def test_greeks_against_bumps(model):
    def dearer(shift):
        return replace(ABROAD, fx=replace(ABROAD.fx, spot=8.0 * (1 + shift)))

    result = greeks(BENCHMARK, ABROAD, model)
    expected = market_greeks(BENCHMARK, ABROAD, model)
    expected["fx_delta"] = 0.01 * slope(BENCHMARK, dearer, model, 0.005)
    assert {name: getattr(result, name) for name in expected} == pytest.approx(expected, rel=0.01)
    bucket = bumped(BENCHMARK, ABROAD, model, "rate", pillar=1)
    assert result.rho_buckets[1] == pytest.approx(bucket, rel=0.01)


def test_a_share_that_moves_exactly_with_its_currency_is_refused():
    with pytest.raises(PricingError) as refusal:
        price(BENCHMARK, replace(MARKET, fx=FX(1.0, 0.2, 1.0)))
    assert refusal.value.field == "market.fx.correlation"
