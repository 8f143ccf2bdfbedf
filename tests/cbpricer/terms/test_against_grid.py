"""Clauses in combination, against the plain grid of tests/reference/clause_grid.py."""

import json

import pytest

from tests.reference.studies.clause_errors import CASES, on_grid, with_model
from tests.support.requests import ROOT, dirty

REFERENCE = {row["name"]: row for row in json.loads((ROOT / "tests/data/prices.json").read_text())}
# The engine's 0.005, and the grid's own 0.003 at a spacing that a test can afford.
GRID_ERROR, SPACING = 0.008, 0.01


@pytest.mark.parametrize("name", ["benchmark-afv-partial-default", "call-dates-only"])
def test_the_grid_meets_reference_prices(name):
    row = REFERENCE[name]
    assert on_grid(row["request"], SPACING) == pytest.approx(row["dirty_price"], abs=0.005)


@pytest.mark.parametrize("model", ["tf", "afv"])
@pytest.mark.parametrize("name", CASES)
def test_the_engine_meets_the_grid(name, model):
    request = with_model(CASES[name], model)
    assert dirty(request) == pytest.approx(on_grid(request, SPACING), abs=GRID_ERROR)


def test_a_soft_call_that_opens_on_an_ex_date():
    """The trigger is tested on the share after its drop. The value is from a fine grid."""
    request = {
        "bond": {
            "face_value": 1000,
            "maturity": 3,
            "conversion_ratio": 25,
            "coupon": {"rate": 0.05, "frequency": 2},
            "calls": [{"start": 0.6, "price": 100, "trigger": 1.3}],
        },
        "market": {
            "spot": 42,
            "volatility": 0.3,
            "rate": 0.04,
            "credit_spread": 0.03,
            "dividends": [{"date": 0.6, "amount": 0.5}],
        },
    }
    assert on_grid(request, SPACING) == pytest.approx(119.3413, abs=0.005)
    assert dirty(request) == pytest.approx(119.3413, abs=0.005)
