"""Default numerics against the independent pricers' stored prices and Greeks."""

import statistics

import pytest

from cbpricer.measures import MEASURES
from tests.reference.generate import SETS, drawn
from tests.reference.stored import PRICE_SETS, cases, parameters
from tests.support.requests import dirty

WORST, MEDIAN = 0.05, 0.01
GAMMA_MISSES = dict.fromkeys(["put-1", "run+counted-1"], "up to 0.0015 low at a counted trigger")


def errors(bonds):
    return {case["name"]: abs(dirty(case["request"]) - case["dirty_price"]) for case in bonds}


@pytest.mark.parametrize("name", PRICE_SETS)
def test_prices(name):
    found = errors(cases(name))

    assert {bond: error for bond, error in found.items() if error > WORST} == {}
    assert statistics.median(found.values()) <= MEDIAN


def test_prices_under_an_elastic_hazard():
    found = errors(case for case in cases("clauses") if case["name"].startswith("elasticity"))
    assert max(found.values()) <= 0.005


@pytest.mark.parametrize("case", cases("ore"), ids=lambda case: case["name"])
def test_the_prices_of_ore(case):
    assert dirty(case["request"]) == pytest.approx(case["dirty_price"], abs=case["tolerance"])


@pytest.mark.parametrize("case", cases("bumped"), ids=lambda case: case["name"])
def test_delta_vega_and_theta(case):
    found = MEASURES["greeks"].run(case["request"])

    assert found["parity_delta"] == pytest.approx(case["parity_delta"], abs=0.01)
    assert found["vega"] == pytest.approx(case["vega"], abs=0.01)
    if "theta" in case:
        assert found["theta"] == pytest.approx(case["theta"], rel=0.1, abs=0.005)


@pytest.mark.parametrize(
    "case", parameters((case for case in cases("bumped") if "parity_gamma" in case), GAMMA_MISSES)
)
def test_gamma(case):
    found = MEASURES["greeks"].run(case["request"])["parity_gamma"]
    assert found == pytest.approx(case["parity_gamma"], rel=0.1, abs=0.001)


@pytest.mark.parametrize("name", SETS)
def test_the_stored_bonds_are_all_that_the_seed_draws(name):
    """None was dropped or edited for being hard to price."""
    stored = {case["name"]: case["request"] for case in cases(name)}
    assert stored == {case["name"]: case["request"] for case in drawn(SETS[name], seed=1)}
