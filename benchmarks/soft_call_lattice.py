"""A daily lattice for a soft call on consecutive days, with the count as a second state.

Unlike the Monte Carlo it lets both sides choose when to act, so it can check dividends and
make-whole shares. It has no credit risk, and shares nothing with the engine.
"""

import math

import numpy as np
from scipy.interpolate import CubicSpline, RegularGridInterpolator
from scipy.ndimage import correlate1d

from benchmarks.soft_call_monte_carlo import HALF_YEAR, YEAR, Case
from solver.terms import MakeWhole

NODES_PER_DEVIATION = 4


def dirty_price(
    case: Case, make_whole: MakeWhole | None = None, dividends: dict[int, float] | None = None
) -> float:
    """`dividends` holds cash amounts by day. Interest is forfeited on conversion."""
    if case.needed != case.window or case.spread or case.interest != "forfeited":
        raise ValueError("the lattice needs consecutive days, no spread and forfeited interest")
    spacing = case.volatility / math.sqrt(YEAR) / NODES_PER_DEVIATION
    reach = math.ceil((5 * case.volatility * math.sqrt(case.maturity_day / YEAR) + 1) / spacing)
    # The trigger lies midway between two nodes.
    levels = (np.arange(-reach, reach) + 0.5) * spacing
    share = case.trigger * np.exp(levels)
    moves = np.arange(-7 * NODES_PER_DEVIATION, 7 * NODES_PER_DEVIATION + 1) * spacing
    drift = (case.rate - case.dividend_yield - case.volatility**2 / 2) / YEAR
    weights = np.exp(-0.5 * ((moves - drift) / (spacing * NODES_PER_DEVIATION)) ** 2)
    weights *= math.exp(-case.rate / YEAR) / weights.sum()

    one_more = np.minimum(np.arange(case.needed + 1) + 1, case.needed)
    value = np.tile(np.maximum(share, 100.0 + 50.0 * case.coupon), (case.needed + 1, 1))
    for day in range(case.maturity_day - 1, -1, -1):
        value = np.where(levels > 0.0, value[one_more], value[0])
        if amount := (dividends or {}).get(day + 1):
            value = np.array([np.interp(share - amount, share, row) for row in value])
            value = np.maximum(value, share)
        value = correlate1d(value, weights, mode="nearest")
        into_period = (day - case.maturity_day) % HALF_YEAR
        if case.first_day <= day <= case.last_day:
            shares = 1.0 + _extra_shares(make_whole, day / YEAR, share)
            called = np.maximum(shares * share, 100.0 * (1.0 + case.coupon * into_period / YEAR))
            value[-1] = np.minimum(value[-1], called)
        value = np.maximum(value, share)
        if into_period == 0 and day > 0:
            value += 50.0 * case.coupon
    return float(CubicSpline(share, value[0])(case.spot))


def _extra_shares(table: MakeWhole | None, time: float, share: np.ndarray) -> np.ndarray:
    if table is None:
        return np.zeros_like(share)
    grid = (table.times, table.share_prices)
    lookup = RegularGridInterpolator(grid, table.shares, bounds_error=False, fill_value=0.0)
    return lookup((time, share))
