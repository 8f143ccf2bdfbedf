"""Rights that end while the bond has years to run, and cuts that follow each other to maturity.

The expected prices are those of the daily lattice in `tests.reference`.
"""

import pytest

from tests.support.requests import dirty


def callable_for(closes, days, spot, volatility):
    call = {"start": 0, "end": closes / 252, "price": 100, "trigger": 1.2}
    return {
        "bond": {
            "maturity": 4.75,
            "conversion_price": 100,
            "coupon": {"rate": 0.005, "frequency": 2},
            "calls": [call | {"trigger_days": [days, days]}],
        },
        "market": {"spot": spot, "volatility": volatility, "rate": 0.036, "hazard_rate": 0.007},
        "model": {"name": "afv"},
    }


@pytest.mark.parametrize(
    ("closes", "days", "spot", "volatility", "expected"),
    [
        (15.05, 5, 112.76, 0.63, 140.001),
        (50.05, 5, 112.76, 0.63, 131.058),
        (50.95, 5, 112.76, 0.63, 131.058),
        (130.5, 20, 112.76, 0.63, 134.390),
        (30.95, 10, 100, 0.45, 126.693),
    ],
)
def test_a_counted_call_that_lapses_soon(closes, days, spot, volatility, expected):
    assert dirty(callable_for(closes, days, spot, volatility)) == pytest.approx(expected, abs=0.05)


def test_a_revision_with_no_floor():
    request = {
        "bond": {
            "maturity": 4.36,
            "conversion_price": 100,
            "coupon": {"rate": 0.035, "frequency": 1},
            "resets": [{"start": 0, "end": 4.36, "trigger": 0.85}],
        },
        "market": {
            "spot": 47.04,
            "volatility": 0.58,
            "rate": 0.025,
            "credit_spread": 0.042,
            "reset_intensity": 1,
        },
    }
    assert dirty(request) == pytest.approx(158.928, abs=0.03)
