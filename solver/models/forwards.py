"""The market as the kernels read it: forward rates and volatility between each two pillars."""

import math
from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.errors import PricingError
from solver.fem.elements import Floats
from solver.kernels.records import MARKET_FIELDS, RATE, VOLATILITY
from solver.terms import Curve, Market

# Total variance may stand still, but a volatility of exactly 0 has no derivative.
_LEAST_VOLATILITY = 1e-4

Row = tuple[float, float, float, float, float]


class Forwards(NamedTuple):
    """`rows[i]` holds until `pillars[i]`, and the last one for ever after."""

    pillars: tuple[float, ...]
    rows: tuple[Row, ...]

    def table(self) -> Floats:
        return np.array(self.rows, dtype=float).ravel()

    def integral(self, field: int, time: float) -> float:
        if not self.pillars:
            return self.rows[0][field] * time
        ends = [min(pillar, time) for pillar in self.pillars]
        spans = pairwise([0.0, *ends, time])
        return sum(row[field] * (b - a) for row, (a, b) in zip(self.rows, spans, strict=True))


def forwards_of(market: Market, maturity: float) -> Forwards:
    inputs = (
        market.rate,
        market.credit,
        market.volatility,
        market.dividend_yield,
        market.borrow_cost,
    )
    if Curve not in map(type, inputs):
        return Forwards((), (inputs,))  # type: ignore[arg-type]
    curves = [value for value in inputs if isinstance(value, Curve)]
    pillars = tuple(sorted({time for c in curves for time in c.times[:-1] if time < maturity}))
    columns = []
    for field, value in enumerate(inputs):
        if isinstance(value, Curve):
            steps = (
                _volatilities(value) if field == VOLATILITY else _slopes(value.times, value.values)
            )
            columns.append(_by_row(value, steps, pillars))
        else:
            columns.append([value] * (len(pillars) + 1))
    return Forwards(pillars, tuple(zip(*columns, strict=True)))


def parallel_shift(market: Market, forwards: Forwards, field: int) -> Floats:
    """The table's derivative as every quote of one field rises together."""
    shift = np.zeros((len(forwards.rows), MARKET_FIELDS))
    shift[:, field] = 1.0
    if field == VOLATILITY and isinstance(curve := market.volatility, Curve):
        rises = _slopes(curve.times, curve.values)
        steps = [rise / level for rise, level in zip(rises, _volatilities(curve), strict=True)]
        shift[:, field] = _by_row(curve, steps, forwards.pillars)
    return shift.ravel()


def pillar_shift(curve: Curve, forwards: Forwards, pillar: int) -> Floats:
    """The table's derivative in one zero rate."""
    unit = tuple(float(index == pillar) for index in range(len(curve.times)))
    shift = np.zeros((len(forwards.rows), MARKET_FIELDS))
    shift[:, RATE] = _by_row(curve, _slopes(curve.times, unit), forwards.pillars)
    return shift.ravel()


def _slopes(times: tuple[float, ...], means: tuple[float, ...]) -> list[float]:
    """The constant levels between pillars that have these means from time 0."""
    totals = [(0.0, 0.0), *((time, time * mean) for time, mean in zip(times, means, strict=True))]
    return [(after - before) / (end - start) for (start, before), (end, after) in pairwise(totals)]


def _volatilities(curve: Curve) -> list[float]:
    variances = _slopes(curve.times, tuple(value * value for value in curve.values))
    for index, variance in enumerate(variances):
        if variance < -1e-12:
            least = curve.values[index - 1] * math.sqrt(curve.times[index - 1] / curve.times[index])
            raise PricingError(
                f"market.volatility[{index}]",
                f"total variance falls at this pillar; its volatility must be at least {least:.6g}",
            )
    return [math.sqrt(max(variance, _LEAST_VOLATILITY**2)) for variance in variances]


def _by_row(curve: Curve, steps: list[float], pillars: tuple[float, ...]) -> list[float]:
    starts = [0.0, *pillars]
    last = len(steps) - 1
    return [steps[min(bisect_left(curve.times, math.nextafter(t, math.inf)), last)] for t in starts]
