"""Calls that are sent one for each day, as QuantLib's users send them."""

import math

import numpy as np
import pytest

from cbpricer.measures import MEASURES
from tests.support.requests import BENCHMARK, edit, priced

MATURITY, RATIO, TRIGGER, SOFT_DAYS = 16, 0.435, 0.367, 3 * 365
MARKET = {"spot": 52, "volatility": 0.3, "rate": 0.11, "dividend_yield": 0.016, "credit_spread": 0}
DAYS = MATURITY * 365


def accreted(day):
    return 100 * 1.045 ** (2 * (day / 365 - MATURITY))


def by_quadrature(spacing=0.004):
    """Each day's Gaussian move, summed over nodes in log parity that straddle the trigger."""
    volatility, rate = MARKET["volatility"], MARKET["rate"]
    drift = (rate - MARKET["dividend_yield"] - volatility**2 / 2) / 365
    moves = spacing * np.arange(-30, 31)
    chances = np.exp(-((moves - drift) ** 2) * 365 / (2 * volatility**2))
    weights = math.exp(-rate / 365) * chances / chances.sum()

    parity = 100 * TRIGGER * np.exp(spacing * (np.arange(-1300, 400) + 0.5))
    value = np.maximum(parity, 100)
    for day in reversed(range(DAYS)):
        value[30:-30] = np.correlate(value, weights)
        value[:30] *= math.exp(-rate / 365)
        callable_ = (parity >= 100 * TRIGGER) | (day >= SOFT_DAYS)
        value = np.maximum(np.where(callable_, np.minimum(value, accreted(day)), value), parity)
    return np.interp(RATIO * MARKET["spot"], parity, value)


@pytest.fixture(scope="module")
def on_dates():
    calls = [
        {"date": day / 365, "price": accreted(day)}
        | ({"trigger": TRIGGER} if day < SOFT_DAYS else {})
        for day in range(1, DAYS)
    ]
    bond = {"maturity": MATURITY, "conversion_ratio": RATIO, "calls": calls}
    return priced({"bond": bond, "market": MARKET})


def test_daily_calls_leave_the_holder_a_few_hundredths_more_than_windows(on_dates):
    """The issuer cannot call between two dates. As five-day windows the bond is worth 24.796."""
    assert 0.01 < on_dates["price"] - 24.796 < 0.05


def test_daily_calls_against_quadrature(on_dates):
    assert on_dates["price"] == pytest.approx(by_quadrature(), abs=0.005)


def test_as_many_dates_as_a_request_may_have():
    """So close together, they are nearly the window from year 2 that is worth 123.9639."""
    calls = [{"date": 2 + 3 * index / 20_000, "price": 110} for index in range(20_000)]
    request = edit(BENCHMARK, {"bond.calls": calls})
    assert 0 < priced(request)["price"] - 123.9639 < 0.02


def test_the_greeks_of_thousands_of_dates_are_nearly_those_of_windows():
    times = [5 * (index + 0.37) / 2500 for index in range(2500)]
    dated = {
        "bond.calls": [{"date": 2 + 0.6 * time, "price": 110} for time in times],
        "bond.puts": [{"date": time, "price": 100} for time in times],
    }
    window = {"bond.puts": [{"start": 0, "end": 5, "price": 100}]}
    found, expected = (MEASURES["greeks"].run(edit(BENCHMARK, each)) for each in (dated, window))

    for name in ("vega", "rho", "credit01", "dividend01"):
        assert found[name] == pytest.approx(expected[name], rel=0.03)
