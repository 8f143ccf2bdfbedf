"""Valid contracts at the ends of every range get finite numbers, or a refusal that says why."""

import contextlib
import json

import pytest
from hypothesis import HealthCheck, given, settings

from cbpricer.measures import MEASURES
from cbpricer.problems import Problem
from tests.support.contracts import requests
from tests.support.mixtures import mixture


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def outcome(measure, request):
    """The result, or None if the request was declined for a reason that it can have."""
    try:
        result = measure(request)
    except Problem as problem:
        # A holiday can bring the redemption forward to today.
        assert problem.code != "invalid_request" or "has matured" in str(problem), problem
        assert problem.errors[0]["field"]
        return None
    json.dumps(result, allow_nan=False)
    return result


@seeded(80)
@given(requests())
def test_price(request_):
    if result := outcome(MEASURES["price"].run, request_):
        assert result["dirty_price"] >= -0.005
        assert result["dirty_price"] == pytest.approx(result["price"] + result["accrued"], abs=1e-9)


@pytest.mark.parametrize("measure", [MEASURES["greeks"].run, MEASURES["surface"].run])
@seeded(12)
@given(requests())
def test_other_measures(measure, request_):
    outcome(measure, request_)


def test_mixtures_of_clauses():
    prices = []
    for seed in range(40):
        with contextlib.suppress(Problem):
            result = MEASURES["price"].run(mixture(seed))
            json.dumps(result, allow_nan=False)
            prices.append(result["dirty_price"])
    assert len(prices) > 25
    assert 0 < min(prices) < max(prices) < 1000
