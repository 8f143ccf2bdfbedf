"""What must hold for any bond, on seeded ones with every clause."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import solver
from solver import Call, Conversion, PricingError, Put, price
from tests.reference.random_bonds import random_bonds
from tests.solver.bonds import BENCHMARK, MARKET

DRAWN = list(random_bonds(60, seed=7))
each_bond = pytest.mark.parametrize(("bond", "market", "model"), DRAWN, ids=range(len(DRAWN)))


@each_bond
def test_never_below_parity_while_convertible(bond, market, model):
    bond = replace(bond, conversion=Conversion(), settlement=0.0)
    result = price(bond, market, model)
    assert result.dirty_price >= result.parity - 1e-9


@each_bond
def test_never_below_an_open_put(bond, market, model):
    bond = replace(bond, puts=(*bond.puts, Put(0.0, bond.maturity / 3, 104.0)), settlement=0.0)
    assert price(bond, market, model).price >= 104.0 - 1e-9


@each_bond
def test_the_denomination_does_not_matter(bond, market, model):
    table = bond.make_whole and replace(
        bond.make_whole,
        shares=tuple(tuple(50 * extra for extra in row) for row in bond.make_whole.shares),
        max_ratio=50 * bond.make_whole.max_ratio,
    )
    large = replace(
        bond,
        face_value=50 * bond.face_value,
        conversion_ratio=50 * bond.conversion_ratio,
        make_whole=table,
    )
    one, fifty = price(bond, market, model), price(large, market, model)

    assert fifty.price == pytest.approx(one.price, abs=1e-7)
    assert fifty.value == pytest.approx(50 * one.value, rel=1e-9)
    assert fifty.delta == pytest.approx(50 * one.delta, rel=1e-6, abs=1e-6 * bond.conversion_ratio)


@each_bond
def test_rights_that_cannot_be_used_change_nothing(bond, market, model):
    lapsed = replace(
        bond, calls=(*bond.calls, Call(-2.0, -1.0, 50.0)), puts=(*bond.puts, Put(-1.0, -1.0, 200.0))
    )
    worthless = replace(bond, puts=(*bond.puts, Put(bond.maturity / 2, bond.maturity / 2, 0.001)))
    expected = price(bond, market, model).price

    assert price(lapsed, market, model).price == expected
    assert price(worthless, market, model).price == pytest.approx(expected, abs=0.002)


def test_a_trigger_out_of_reach_is_no_call():
    remote = replace(BENCHMARK, calls=(Call(2.0, 5.0, 110.0, trigger=50.0),))
    uncalled = replace(BENCHMARK, calls=())
    assert price(remote, MARKET).price == pytest.approx(price(uncalled, MARKET).price, abs=0.001)


def test_threads_get_the_serial_answers():
    serial = [price(*drawn) for drawn in DRAWN]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda drawn: price(*drawn), 3 * DRAWN)) == 3 * serial


@pytest.mark.parametrize(
    ("bond", "market", "field"),
    [
        (replace(BENCHMARK, maturity=0.0), MARKET, "bond.maturity"),
        (replace(BENCHMARK, conversion_ratio=0.0), MARKET, "bond.conversion_ratio"),
        (BENCHMARK, replace(MARKET, spot=float("nan")), "market.spot"),
        (BENCHMARK, replace(MARKET, volatility=0.0), "market.volatility"),
        (BENCHMARK, replace(MARKET, volatility=1e-6), "market.volatility"),
        (BENCHMARK, replace(MARKET, rate=float("inf")), "market.rate"),
    ],
)
def test_what_cannot_be_priced_names_its_field(bond, market, field):
    with pytest.raises(PricingError) as refusal:
        price(bond, market)
    assert refusal.value.field == field


def test_every_released_name_is_still_public():
    released = """AFV TF Bond Boundary Call Conversion Coupon Curve Dividend DividendProtection
        Greeks Implied MakeWhole Mandatory Market Notice Numerics NumericsUsed Price PricingError
        Put Rung Surface greeks implied price regular_coupons surface warm_up"""
    assert set(released.split()) <= set(solver.__all__)
    assert all(hasattr(solver, name) for name in solver.__all__)
