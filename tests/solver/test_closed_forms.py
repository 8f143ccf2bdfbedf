"""Prices and every Greek against the two closed forms, and QuantLib where it is valid."""

from dataclasses import replace

import pytest

from benchmarks.peer import Peer, peer_date
from solver import greeks, price
from tests.solver.bonds import (
    BENCHMARK,
    MARKET,
    european,
    european_price,
    one_touch,
    one_touch_price,
)

FORMS = {"european": (european, european_price), "one-touch": (one_touch, one_touch_price)}
CASES = [
    (5.0, MARKET),
    (0.02, MARKET),
    (0.5, replace(MARKET, spot=120.0, volatility=0.6)),
    (3.0, replace(MARKET, spot=55.0, volatility=1.0, rate=-0.005)),
    (30.0, replace(MARKET, spot=40.0, volatility=0.3, credit=0.005)),
]


def slope(exact, maturity, market, field, step):
    up, down = (replace(market, **{field: getattr(market, field) + s}) for s in (step, -step))
    return (exact(maturity, up) - exact(maturity, down)) / (2 * step)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("maturity", "market"), CASES)
def test_price_and_greeks(form, maturity, market):
    bond, exact = FORMS[form]
    result, value = greeks(bond(maturity), market), exact(maturity, market)
    up, down = (exact(maturity, replace(market, spot=market.spot + s)) for s in (0.01, -0.01))

    def expect(field, unit):
        return unit * slope(exact, maturity, market, field, 1e-5)

    assert result.base.price == pytest.approx(value, abs=0.001)
    assert result.base.delta == pytest.approx((up - down) / 0.02, abs=2e-4)
    assert result.base.gamma == pytest.approx((up - 2 * value + down) / 1e-4, rel=0.005, abs=1e-5)
    assert result.vega == pytest.approx(expect("volatility", 0.01), abs=2e-4)
    assert result.rho == pytest.approx(expect("rate", 1e-4), abs=2e-5)
    assert result.credit01 == pytest.approx(expect("credit", 1e-4), abs=2e-5)
    assert result.theta == pytest.approx(exact(maturity - 1 / 365, market) - value, abs=1e-4)


def test_dividend01():
    market = replace(MARKET, dividend_yield=0.03)
    result = greeks(european(5.0), market)

    assert result.base.price == pytest.approx(european_price(5.0, market), abs=0.001)
    expected = 1e-4 * slope(european_price, 5.0, market, "dividend_yield", 1e-5)
    assert result.dividend01 == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize(
    ("calls", "dividend_yield", "tolerance"),
    # QuantLib's call is daily, not continuous, and its barrier falls between the tree's nodes.
    [(False, 0.0, 0.003), (False, 0.06, 0.003), (True, 0.0, 0.05)],
)
def test_quantlib_at_zero_spread(calls, dividend_yield, tolerance):
    with peer_date():
        theirs = Peer(4000, 0.0, dividend_yield, calls).price()
    bond = BENCHMARK if calls else replace(BENCHMARK, calls=())
    ours = price(bond, replace(MARKET, credit=0.0, dividend_yield=dividend_yield))

    assert ours.price == pytest.approx(theirs, abs=tolerance)
