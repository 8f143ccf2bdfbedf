"""The market as the kernels read it: forward rates and volatility between each two pillars."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import lru_cache
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from solver.errors import PricingError
from solver.fem.elements import Floats
from solver.kernels.records import CREDIT, MARKET_FIELDS, RATE, VOLATILITY
from solver.terms import Curve, Market

# Total variance may stand still, but a volatility of exactly 0 has no derivative.
_LEAST_VOLATILITY = 1e-4

Row = tuple[float, float, float, float, float]


class Forwards(NamedTuple):
    """`rows[i]` holds until `pillars[i]`, and the last one for ever after."""

    pillars: tuple[float, ...]
    rows: tuple[Row, ...]

    def table(self) -> Floats:
        return np.fromiter(chain.from_iterable(self.rows), float, MARKET_FIELDS * len(self.rows))

    def row_before(self, time: float) -> Row:
        return self.rows[bisect_left(self.pillars, time)]

    def integral(self, field: int, time: float) -> float:
        total = start = 0.0
        for end, row in zip(self.pillars, self.rows, strict=False):
            if time <= end:
                return total + row[field] * (time - start)
            total, start = total + row[field] * (end - start), end
        return total + self.rows[-1][field] * (time - start)

    def risky_discounts(self, times: list[float]) -> list[float]:
        """At the rate plus the credit, to each of these rising times."""
        pillars, rows, factors = self.pillars, self.rows, []
        index, total, start, level = 0, 0.0, 0.0, rows[0][RATE] + rows[0][CREDIT]
        for time in times:
            while index < len(pillars) and pillars[index] < time:
                total, start = total + level * (pillars[index] - start), pillars[index]
                index += 1
                level = rows[index][RATE] + rows[index][CREDIT]
            factors.append(math.exp(-total - level * (time - start)))
        return factors

    def weights(self, field: int, time: float) -> Floats:
        """The derivative of `integral` in each entry of the table."""
        weights, start = np.zeros(MARKET_FIELDS * len(self.rows)), 0.0
        for row, end in enumerate((*self.pillars[: bisect_right(self.pillars, time)], time)):
            weights[MARKET_FIELDS * row + field], start = end - start, end
        return weights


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
    times: tuple[float, ...] = ()
    for each in inputs:
        if isinstance(each, Curve):
            times = tuple(sorted({*times, *each.times[:-1]})) if times else each.times[:-1]
    pillars = times[: bisect_left(times, maturity)]
    columns: list[Iterable[float]] = list(map(repeat, inputs))  # type: ignore[arg-type]
    for field, each in enumerate(inputs):
        if isinstance(each, Curve):
            columns[field] = (
                forward_volatilities(each, pillars, "market.volatility")
                if field == VOLATILITY
                else _forward_rates(each.times, each.values, pillars)
            )
    return Forwards(pillars, tuple(zip(*columns, strict=False)))


@lru_cache(64)  # a book's bonds share one curve
def _forward_rates(
    times: tuple[float, ...], means: tuple[float, ...], pillars: tuple[float, ...]
) -> tuple[float, ...]:
    return tuple(_by_row(times, _slopes(times, means), pillars))


def forward_volatilities(
    quoted: float | Curve, pillars: tuple[float, ...], field: str
) -> list[float]:
    """One until each of `pillars`, and one after the last."""
    if not isinstance(quoted, Curve):
        return [quoted] * (len(pillars) + 1)
    times, values = quoted.times, quoted.values
    variances = _slopes(times, tuple([value * value for value in values]))
    for index, variance in enumerate(variances):
        if variance < -1e-12:
            least = values[index - 1] * math.sqrt(times[index - 1] / times[index])
            raise PricingError(
                f"{field}[{index}]",
                f"total variance falls at this pillar; its volatility must be at least {least:.6g}",
            )
    levels = [math.sqrt(max(variance, _LEAST_VOLATILITY**2)) for variance in variances]
    return _by_row(times, levels, pillars)


def parallel_shift(market: Market, forwards: Forwards, field: int) -> Floats:
    """The table's derivative as every quote of one field rises together."""
    shift = np.zeros(len(forwards.rows) * MARKET_FIELDS)
    if field == VOLATILITY and isinstance(curve := market.volatility, Curve):
        rises = _by_row(curve.times, _slopes(curve.times, curve.values), forwards.pillars)
        shift[field::MARKET_FIELDS] = np.divide(rises, [row[field] for row in forwards.rows])
    else:
        shift[field::MARKET_FIELDS] = 1.0
    return shift


@lru_cache(32)  # a book's bonds share one curve
def pillar_shifts(times: tuple[float, ...], pillars: tuple[float, ...]) -> Floats:
    """The table's derivative in each zero rate of a curve with these times, a row for each."""
    totals = np.diff(np.diag(times), prepend=0.0) / np.diff(times, prepend=0.0)
    shifts = np.zeros((len(times), (len(pillars) + 1) * MARKET_FIELDS))
    shifts[:, RATE::MARKET_FIELDS] = totals[:, _indices(times, pillars)]
    shifts.flags.writeable = False
    return shifts


def _slopes(times: tuple[float, ...], means: tuple[float, ...]) -> list[float]:
    """The constant levels between pillars that have these means from time 0."""
    levels, start, before = [], 0.0, 0.0
    for end, mean in zip(times, means, strict=True):
        levels.append((end * mean - before) / (end - start))
        start, before = end, end * mean
    return levels


def _by_row(
    times: tuple[float, ...], levels: list[float], pillars: tuple[float, ...]
) -> list[float]:
    return [levels[index] for index in _indices(times, pillars)]


def _indices(times: tuple[float, ...], pillars: tuple[float, ...]) -> list[int]:
    """For each row of the table, the stretch of a curve that it lies in."""
    last = len(times) - 1
    return [bisect_right(times, start, 0, last) for start in (0.0, *pillars)]
