"""A TF Monte Carlo for a soft call that counts each trading day. It shares nothing with the engine.

The issuer calls on the first day that it may, and the holder converts only then or at maturity, so
a case must be one in which converting sooner never pays. Each path earns its premium over parity,
less the gains of a hedge. Those have mean zero whatever the hedge: it only removes noise.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, shift

YEAR = 252
HALF_YEAR = YEAR // 2
NODES_PER_DEVIATION = 4


class Case(NamedTuple):
    """A bond of face 100 on one share, callable at 100, with half-yearly coupons.

    Days are trading days from valuation. Days count from day 1, even before the call opens.
    """

    spot: float
    volatility: float
    maturity_day: int
    needed: int = 20
    window: int = 30
    first_day: int = 0
    last_day: int = 100 * YEAR
    coupon: float = 0.0
    spread: float = 0.0
    dividend_yield: float = 0.0
    interest: str = "forfeited"
    rate: float = 0.04
    trigger: float = 130.0


class _Days(NamedTuple):
    """By day. `slope` is the hedge, at `levels`: daily deviations above the trigger."""

    coupon: NDArray[np.float64]
    accrued: NDArray[np.float64]
    kept: NDArray[np.float64]
    discount: NDArray[np.float64]
    risky_discount: NDArray[np.float64]
    levels: NDArray[np.float64]
    slope: NDArray[np.float32]


def dirty_price(case: Case, paths: int, seed: int = 1) -> tuple[float, float]:
    """The price and its standard error."""
    premiums = _premiums(case, _days(case), paths, np.random.default_rng(seed))
    return case.spot + float(premiums.mean()), float(premiums.std()) / math.sqrt(paths)


def _days(case: Case) -> _Days:
    day = np.arange(case.maturity_day + 1)
    into_period = (day - case.maturity_day) % HALF_YEAR
    coupon = np.where((into_period == 0) & (day > 0), 50.0 * case.coupon, 0.0)
    accrued = 100.0 * case.coupon * into_period / YEAR
    kept = accrued.copy() if case.interest == "accrued" else np.zeros(day.size)
    kept[-1] = 0.0 if case.interest == "forfeited" else coupon[-1]
    reach = math.ceil(6 * math.sqrt(case.maturity_day) + 30) * NODES_PER_DEVIATION
    levels = np.arange(-reach, reach + 1) / NODES_PER_DEVIATION
    discount = np.exp(-case.rate * day / YEAR)
    risky_discount = discount * np.exp(-case.spread * day / YEAR)
    slope = np.empty((day.size, levels.size), np.float32)
    days = _Days(coupon, accrued, kept, discount, risky_discount, levels, slope)
    _fill_hedge(case, days)
    return days


def _fill_hedge(case: Case, days: _Days) -> None:
    """The slope of the discounted premium, were the call a touch somewhat above the trigger."""
    deviation, drift = _daily_moves(case)
    share = case.trigger * np.exp(deviation * days.levels)
    cash, kept = 100.0 + days.coupon[-1], days.kept[-1] * days.risky_discount[-1]
    redeemed = cash * days.risky_discount[-1] - share * days.discount[-1]
    premium = np.where(share + days.kept[-1] < cash, redeemed, kept)
    called = days.levels > 0.8 * math.sqrt(case.needed)
    for day in range(case.maturity_day - 1, -1, -1):
        premium = gaussian_filter1d(premium, NODES_PER_DEVIATION, mode="nearest")
        premium = shift(premium, -drift * NODES_PER_DEVIATION, order=1, mode="nearest")
        premium -= share * days.discount[day] * case.dividend_yield / YEAR
        days.slope[day] = np.gradient(premium, days.levels)
        if case.first_day - 0.7 * case.window <= day <= case.last_day:
            gain = days.coupon[day + 1 : case.first_day + 1].sum() + days.kept[day]
            premium[called] = gain * days.risky_discount[day]
        premium += days.coupon[day] * days.risky_discount[day]


@njit
def _daily_moves(case: Case) -> tuple[float, float]:
    """The deviation of a day's log return, and its drift in deviations."""
    deviation = case.volatility / math.sqrt(YEAR)
    return deviation, (case.rate - case.dividend_yield) / YEAR / deviation - deviation / 2


@njit
def _path_premium(case: Case, days: _Days, rng: np.random.Generator) -> float:
    deviation, drift = _daily_moves(case)
    level = math.log(case.spot / case.trigger) / deviation
    payout = -math.expm1(-case.dividend_yield / YEAR)
    coupon, accrued, kept, discount, risky_discount, levels, slope = days
    at_trigger = levels.size // 2
    above = np.zeros(case.window + case.maturity_day + 1, np.int8)
    count, premium = 0, 0.0
    for day in range(1, case.maturity_day + 1):
        if level > 0.0 and case.first_day - case.window < day <= case.last_day:
            # The premium fades with the chance of a return before the count is met.
            fade = math.erfc(level / math.sqrt(2.0 * max(case.needed - count, 1)))
            hedge = fade * slope[day - 1, at_trigger]
        else:
            node = int(at_trigger + level * NODES_PER_DEVIATION + 0.5)
            hedge = slope[day - 1, min(max(node, 0), levels.size - 1)]
        if payout:
            premium -= payout * case.trigger * math.exp(deviation * level) * discount[day - 1]
        shock = rng.standard_normal()
        premium -= shock * hedge
        level += drift + shock
        above[case.window + day] = level >= 0.0
        count += above[case.window + day] - above[day]
        if day == case.maturity_day:
            break
        premium += coupon[day] * risky_discount[day]
        if count >= case.needed and case.first_day <= day <= case.last_day:
            # TF takes a call's price to be free of credit risk.
            share = case.trigger * math.exp(deviation * level)
            if share + kept[day] < 100.0 + accrued[day]:
                return premium + (100.0 + accrued[day] - share) * discount[day]
            return premium + kept[day] * risky_discount[day]
    share, cash = case.trigger * math.exp(deviation * level), 100.0 + coupon[-1]
    if share + kept[-1] < cash:
        return premium + cash * risky_discount[-1] - share * discount[-1]
    return premium + kept[-1] * risky_discount[-1]


@njit
def _premiums(case: Case, days: _Days, paths: int, rng: np.random.Generator) -> NDArray[np.float64]:
    return np.array([_path_premium(case, days, rng) for _ in range(paths)])
