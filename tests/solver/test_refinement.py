"""Bonds that one solve does not serve, and `tolerance`."""

from dataclasses import replace

import pytest

from solver import AFV, Bond, Call, Market, Numerics, PricingError, price, regular_coupons
from tests.reference.random_bonds import random_bonds
from tests.solver.bonds import (
    BENCHMARK,
    MARKET,
    european,
    european_price,
    one_touch,
    one_touch_price,
)


def drawn(seed, index):
    *_, last = random_bonds(index + 1, seed)
    return last


@pytest.mark.parametrize("tolerance", [1e-3, 1e-4, 1e-5])
@pytest.mark.parametrize(
    ("bond", "exact"), [(european, european_price), (one_touch, one_touch_price)]
)
def test_the_error_is_within_its_estimate_and_that_within_the_tolerance(bond, exact, tolerance):
    result = price(bond(5.0), MARKET, numerics=Numerics(tolerance=tolerance))
    assert abs(result.price - exact(5.0, MARKET)) <= result.numerics.error_estimate < tolerance


def test_a_tolerance_past_the_work_limit_is_an_error():
    with pytest.raises(PricingError, match="work limit") as refusal:
        price(BENCHMARK, MARKET, numerics=Numerics(elements=4000, steps=100, tolerance=1e-12))
    assert refusal.value.field == "numerics.tolerance"


@pytest.mark.parametrize(
    ("seed", "index"),
    [
        pytest.param(1, 141, id="early conversion at a wide spread"),
        pytest.param(1, 324, id="spot beside a make-whole's corner"),
        pytest.param(1, 883, id="a corner between two vertices"),
        pytest.param(1, 976, id="a call for cash"),
        pytest.param(2026, 942, id="a call for cash whose first two levels agree"),
        pytest.param(11, 48, id="a barrier that leaps"),
        pytest.param(2, 132, id="a barrier that leaps in a long span"),
    ],
)
def test_hard_bonds_settle(seed, index):
    finer = price(*drawn(seed, index), Numerics(elements=1000, steps=4000))
    assert price(*drawn(seed, index)).price == pytest.approx(finer.price, abs=0.005)


def test_a_price_that_never_settles_is_refused_and_afv_gives_one():
    bond, market, model = drawn(11, 36)
    with pytest.raises(PricingError, match="afv"):
        price(bond, market, model)
    result = price(bond, market, AFV())
    assert result.price > result.bond_floor


def test_a_call_for_cash_lifts_the_price_under_tf_and_is_warned_of():
    plain = Bond(5.0, 1.0, coupons=regular_coupons(5.0, 0.065, 2))
    called = replace(plain, calls=(Call(4.9, 5.0, 100.0),))
    market = Market(spot=5.0, volatility=0.3, rate=0.01, credit=0.05)
    result = price(called, market)

    assert price(plain, market).price == pytest.approx(101.74, abs=0.005)
    assert result.price == pytest.approx(122.95, abs=0.005)
    assert [warning.code for warning in result.warnings] == ["tf_cash_call", "tf_call_lifts_price"]
    assert price(called, market, AFV()).price <= price(plain, market, AFV()).price


def test_very_short_steps_stay_stable_where_contact_flickers():
    usual, short = (
        price(*drawn(2026, 126), Numerics(elements=100, steps=steps)) for steps in (400, 4000)
    )
    assert short.price == pytest.approx(usual.price, abs=0.001)


@pytest.mark.parametrize(("days", "trigger"), [(7, 1.3), (36, None)])
def test_close_call_dates(days, trigger):
    dates = [2.0 + day / 365 for day in range(0, 1000, days)]
    bond = replace(BENCHMARK, calls=tuple(Call(d, d, 110.0, trigger=trigger) for d in dates))
    finer = price(bond, MARKET, numerics=Numerics(elements=300, steps=3000))
    assert price(bond, MARKET).price == pytest.approx(finer.price, abs=0.002)
