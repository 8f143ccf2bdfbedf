"""The scheme of Kazbek et al.: a uniform mesh, consistent mass and θ-steps."""

import re
from dataclasses import replace

import pytest

from solver import Numerics, PricingError, Put, price
from tests.solver.bonds import BENCHMARK, MARKET, european, european_price

# The table counts the coupon twice on the put date.
TABLE_2_BOND = replace(BENCHMARK, puts=(Put(3.0, 3.0, 109.0),))
TABLE_2 = {
    800: {"p1": 124.742, "p2": 124.781, "fd": 124.790},
    1200: {"p1": 124.758, "p2": 124.777, "fd": 124.781},
}


def uniform(method, elements, steps, theta=0.5, **others):
    return Numerics(method, "uniform", (-6.0, 2.0), elements, steps, theta, **others)


@pytest.mark.parametrize("size", TABLE_2)
@pytest.mark.parametrize("method", ["p1", "p2", "fd"])
def test_table_2(method, size):
    result = price(TABLE_2_BOND, MARKET, numerics=uniform(method, size, size))

    assert result.price == pytest.approx(TABLE_2[size][method], abs=0.05)
    assert (result.numerics.elements, result.numerics.steps) == (size, size)


@pytest.mark.parametrize("method", ["p1", "p2", "fd"])
def test_delta_and_gamma_from_the_element_functions(method):
    def exact(spot):
        return european_price(5.0, replace(MARKET, spot=spot))

    numerics = uniform(method, 1600, 200, rannacher_steps=2)
    result = price(european(5.0), MARKET, numerics=numerics)

    assert result.delta == pytest.approx((exact(100.1) - exact(99.9)) / 0.2, abs=0.002)
    gamma = (exact(100.1) - 2 * exact(100.0) + exact(99.9)) / 0.01
    assert result.gamma == pytest.approx(gamma, rel=0.02)


def test_rannacher_steps_damp_the_kink():
    def exact(spot):
        return european_price(0.25, replace(MARKET, spot=spot))

    def gamma(start_up):
        numerics = uniform("p2", 1600, 20, rannacher_steps=start_up)
        return price(european(0.25), MARKET, numerics=numerics).gamma

    expected = (exact(100.1) - 2 * exact(100.0) + exact(99.9)) / 0.01
    assert gamma(3) == pytest.approx(expected, rel=0.03)
    assert abs(gamma(0) - expected) > expected


@pytest.mark.parametrize("method", ["p1", "p2", "fd"])
@pytest.mark.parametrize("theta", [0.0, 0.3])
def test_an_unstable_theta_is_refused_with_a_step_count_that_works(method, theta):
    with pytest.raises(PricingError) as refusal:
        price(BENCHMARK, MARKET, numerics=uniform(method, 400, 100, theta))
    assert refusal.value.field == "numerics.theta"

    steps = int(re.search(r"([\d,]+) steps", refusal.value.message)[1].replace(",", ""))
    result = price(BENCHMARK, MARKET, numerics=uniform(method, 400, steps, theta))
    assert result.price == pytest.approx(123.9639, abs=0.1)


def test_coarse_numerics_are_priced_with_a_warning():
    result = price(BENCHMARK, MARKET, numerics=uniform("p1", 50, 50))
    assert [warning.code for warning in result.warnings] == ["coarse_numerics"]


@pytest.mark.parametrize("method", ["p1", "fd"])
def test_linear_elements_on_the_fitted_mesh(method):
    """They snap each boundary to a vertex, which at 1,600 elements is still worth ±0.0013."""
    result = price(BENCHMARK, MARKET, numerics=Numerics(method, elements=6400))
    assert result.price == pytest.approx(123.9639, abs=0.001)


def test_a_weak_penalty_lets_the_value_through_its_obstacles():
    called = replace(BENCHMARK, puts=())
    weak, strong = (
        price(called, MARKET, numerics=uniform("p2", 200, 200, 1.0, penalty=penalty)).price
        for penalty in (1.0, 1e12)
    )
    assert abs(weak - strong) > 0.01
