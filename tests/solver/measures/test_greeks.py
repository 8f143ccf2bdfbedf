"""Greeks against converged repricing, and the surface against single prices."""

import math
from dataclasses import replace

import numpy as np
import pytest

from solver import Bond, Curve, Numerics, Put, greeks, price, regular_coupons, surface
from tests.solver.bonds import BENCHMARK, MARKET, made_up_bonds, one_touch
from tests.support.requests import GREEN_PLAINS, HUISHENG, resolved

FINE = Numerics(elements=400, steps=600)
DAY = 1 / 365


def repriced(bond, market, field, step, unit):
    up, down = (
        price(bond, replace(market, **{field: getattr(market, field) + shift}), numerics=FINE)
        for shift in (step, -step)
    )
    return unit * (up.price - down.price) / (2 * step)


def test_the_benchmark_bond_against_repricing():
    result = greeks(BENCHMARK, MARKET)

    assert result.base == price(BENCHMARK, MARKET)
    vega = repriced(BENCHMARK, MARKET, "volatility", 0.005, 0.01)
    assert result.vega == pytest.approx(vega, abs=0.003)
    assert result.rho == pytest.approx(repriced(BENCHMARK, MARKET, "rate", 0.001, 1e-4), abs=2e-4)
    credit01 = repriced(BENCHMARK, MARKET, "credit", 0.001, 1e-4)
    assert result.credit01 == pytest.approx(credit01, abs=2e-4)


def test_vega_with_a_make_whole_table():
    """Its corners are touched and let go within a step, which a lane alone would not see."""
    inputs = resolved(GREEN_PLAINS).inputs
    vega = repriced(inputs.bond, inputs.market, "volatility", 0.005, 0.01)
    assert greeks(inputs.bond, inputs.market).vega == pytest.approx(vega, abs=0.005)


@pytest.mark.parametrize("index", [221, 222, 264])
def test_vega_is_for_a_whole_point_where_a_call_starts_to_touch_a_corner(index):
    """The slope at the very volatility of each is 0.07 to 0.14 from that."""
    bond, market, _ = made_up_bonds(index + 1, seed=5)[index]
    vega = repriced(bond, market, "volatility", 0.005, 0.01)
    assert greeks(bond, market).vega == pytest.approx(vega, abs=0.02)


def test_gamma_is_smooth_from_request_to_request():
    spots = np.arange(90.0, 110.1, 0.5)
    gammas = [price(BENCHMARK, replace(MARKET, spot=spot)).gamma for spot in spots]
    assert np.abs(np.diff(gammas, 2)).max() < 0.0001


@pytest.mark.parametrize("pillars", [(1.0, 3.0, 7.0), tuple(0.3 * n for n in range(1, 21))])
def test_rho_buckets_sum_to_rho_and_match_repricing(pillars):
    rates = tuple(0.03 + 0.003 * time for time in pillars)
    result = greeks(BENCHMARK, replace(MARKET, rate=Curve(pillars, rates)))

    def moved(step):
        curve = Curve(pillars, (*rates[:1], rates[1] + step, *rates[2:]))
        return price(BENCHMARK, replace(MARKET, rate=curve), numerics=FINE).price

    assert sum(result.rho_buckets) == pytest.approx(result.rho, abs=1e-6)
    assert result.rho_buckets[1] == pytest.approx((moved(1e-3) - moved(-1e-3)) / 20, abs=2e-4)


@pytest.mark.parametrize("days_to_coupon", [0.5, 1.0, 1.5])
def test_theta_across_a_coupon_is_the_carry(days_to_coupon):
    maturity = 3.0 + days_to_coupon * DAY
    debt = Bond(maturity, 1.0, coupons=regular_coupons(maturity, 0.08, 2))
    result = greeks(debt, replace(MARKET, spot=0.01))
    assert result.theta == pytest.approx(result.base.dirty_price * math.expm1(0.07 * DAY), abs=5e-4)


@pytest.mark.parametrize(("spot", "payoff"), [(50.0, 104.0), (103.0, 104.0), (150.0, 150.0)])
def test_theta_on_the_last_day_runs_to_the_payoff(spot, payoff):
    bond = Bond(DAY, 1.0, coupons=regular_coupons(DAY, 0.08, 2))
    result = greeks(bond, replace(MARKET, spot=spot))
    assert result.base.dirty_price + result.theta == pytest.approx(payoff, abs=1e-6)


def test_a_wide_ladder_is_its_single_prices():
    for rung in greeks(BENCHMARK, MARKET, spots=[0.5, 20.0, 80.0, 113.0, 250.0, 5000.0]).ladder:
        single = price(BENCHMARK, replace(MARKET, spot=rung.spot))
        assert rung.price == pytest.approx(single.price, abs=0.002)
        assert rung.delta == pytest.approx(single.delta, abs=0.001)
        assert rung.gamma == pytest.approx(single.gamma, abs=0.0002)


def test_the_surface_finds_the_boundaries():
    result = surface(BENCHMARK, MARKET, spots=[60.0, 100.0], times=[0.0, 2.25, 3.0])
    today, _, put_date = result.boundaries

    assert result.price[0][1] == pytest.approx(123.9639, abs=0.002)
    assert (today.call, today.put, today.conversion) == (None, None, None)
    assert result.price[2][0] == pytest.approx(105.0)
    assert 60.0 < put_date.put < 105.0


def test_a_soft_calls_boundary_is_its_trigger():
    result = surface(one_touch(5.0), MARKET, times=[0.0, 2.0])
    assert [boundary.call for boundary in result.boundaries] == pytest.approx([130, 130], abs=0.01)


def test_a_day_counted_call_has_a_boundary_all_through_its_window():
    inputs = resolved(HUISHENG).inputs
    result = surface(inputs.bond, inputs.market, times=[1.0, 2.0, 3.0, 4.0, 5.0])
    trigger = 130 / inputs.bond.parity_per_share
    assert all(trigger < boundary.call < 1.2 * trigger for boundary in result.boundaries)


def test_the_default_times_hold_the_put_date():
    bond = replace(BENCHMARK, puts=(Put(3.1, 3.1, 105.0),))
    assert [b.time for b in surface(bond, MARKET).boundaries if b.put] == [3.1]
