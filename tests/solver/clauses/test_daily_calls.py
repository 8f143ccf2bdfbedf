"""Calls that are sent one for each day, as QuantLib's users send them."""

import math
import re

import numpy as np
import pytest

from tests.support.requests import priced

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
    """The work limit comes before the price settles, and the warning says how far off it may be."""
    (warning,) = [each for each in on_dates["warnings"] if each["code"] == "slow_convergence"]
    doubt = float(re.search(r"off by ([.\d]+)", warning["message"])[1])

    assert on_dates["price"] == pytest.approx(by_quadrature(), abs=min(doubt, 0.01))
