"""Endings and expected life, against closed forms and an independent Monte Carlo."""

import json
import math

import pytest
from scipy.special import ndtr

import cbpricer
from tests.reference.endings.paths import simulate
from tests.support.requests import ROOT, edit

CHANCE, YEARS = 0.005, 0.02
CASES = json.loads((ROOT / "tests/data/endings.json").read_text())
ZERO = {
    "bond": {"maturity": 2, "conversion_price": 100},
    "market": {"spot": 90, "volatility": 0.3, "rate": 0.03, "hazard_rate": 0.05},
    "model": {"name": "afv"},
}


def endings_of(request):
    result = cbpricer.analysis(**request)
    return dict(result.endings) | {"expected_life": result.expected_life}


def assert_agree(found, expected, chance=CHANCE, years=YEARS):
    assert found["expected_life"] == pytest.approx(expected["expected_life"], abs=years)
    assert found | {"expected_life": 0} == pytest.approx(
        expected | {"expected_life": 0}, abs=chance
    )


def held_to_maturity(volatility=0.3, hazard=0.05):
    survives, deviation = math.exp(-2 * hazard), volatility * math.sqrt(2)
    converts = ndtr((math.log(0.9) + 2 * (0.03 + hazard)) / deviation - deviation / 2)
    return {
        "converted": survives * converts,
        "called": 0,
        "put": 0,
        "redeemed": survives * (1 - converts),
        "defaulted": 1 - survives,
        "expected_life": (1 - survives) / hazard,
    }


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_against_monte_carlo(case):
    assert_agree(endings_of(case["request"]), case["simulated"])


def test_the_monte_carlo_meets_a_closed_form():
    assert_agree(simulate(ZERO, paths=10_000, spacing=0.02), held_to_maturity(), chance=0.015)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, held_to_maturity()),
        (
            {"market.hazard_rate": None, "market.credit_spread": 0.03, "model.recovery": 0.4},
            held_to_maturity(),
        ),
        (
            {"bond.fixed_fx": 1, "market.spot": 180, "market.fx": {"spot": 2, "volatility": 0.4}},
            held_to_maturity(volatility=0.5),
        ),
    ],
)
def test_a_bond_that_is_held_to_maturity(changes, expected):
    assert_agree(endings_of(edit(ZERO, changes)), expected, chance=2e-4, years=2e-4)


def test_a_calibrated_bond_defaults_as_the_market_says():
    request = edit(ZERO, {"model.calibrate": True, "model.hazard_elasticity": 1})
    assert endings_of(request)["defaulted"] == pytest.approx(1 - math.exp(-0.1), abs=0.001)


def test_a_one_touch_call_is_a_first_passage():
    terms = {"bond.calls": [{"start": 0, "price": 100, "trigger": 1.3}], "market.hazard_rate": 0}
    distance, drift, deviation = math.log(130 / 90), 0.03 - 0.045, 0.3 * math.sqrt(2)
    reflected = math.exp(2 * drift * distance / 0.09) * ndtr((-distance - 2 * drift) / deviation)
    touches = ndtr((2 * drift - distance) / deviation) + reflected
    assert endings_of(edit(ZERO, terms))["called"] == pytest.approx(touches, abs=CHANCE)


@pytest.mark.parametrize(
    ("changes", "ending", "life"),
    [
        ({"bond.calls": [{"start": 0, "price": 100}], "market.spot": 150}, "called", 0),
        ({"bond.puts": [{"start": 0, "price": 130}], "market.spot": 30}, "put", 0),
        ({"market.dividend_yield": 0.2, "market.spot": 300}, "converted", 0),
        (
            {"bond.calls": [{"start": 0, "price": 100, "notice_days": 73}], "market.spot": 200},
            "called",
            0.2,
        ),
    ],
)
def test_a_right_that_is_used_today(changes, ending, life):
    found = endings_of(edit(ZERO, changes))
    assert (found[ending], found["expected_life"]) == pytest.approx((1, life), abs=0.001)
