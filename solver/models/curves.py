"""Arithmetic on a market input that is one number or a curve of means from valuation."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import accumulate

from solver.terms import Curve


def total_to(means: float | Curve, time: float) -> float:
    """The integral from valuation of the level that is constant between pillars."""
    if not isinstance(means, Curve):
        return means * time
    times, values = means.times, means.values
    index = min(bisect_left(times, time), len(times) - 1)
    if index == 0:
        return values[0] * time
    start, end = times[index - 1], times[index]
    before = start * values[index - 1]
    return before + (end * values[index] - before) * (time - start) / (end - start)


def variance_to(volatility: float | Curve, time: float) -> float:
    """The total from valuation, of implied volatilities."""
    if not isinstance(volatility, Curve):
        return volatility * volatility * time
    return total_to(Curve(volatility.times, tuple([level**2 for level in volatility.values])), time)


def means_of(times: Sequence[float], levels: Iterable[float]) -> tuple[float, ...]:
    """The means from valuation to each time, of levels that each hold until one of them."""
    spans = zip(levels, (0.0, *times), times, strict=False)
    totals = accumulate([level * (end - start) for level, start, end in spans])
    return tuple([total / time for total, time in zip(totals, times, strict=True)])


def scaled(means: float | Curve, factor: float) -> float | Curve:
    if isinstance(means, Curve):
        return Curve(means.times, tuple([value * factor for value in means.values]))
    return means * factor


def raised(means: float | Curve, rise: float, pillar: int | None = None) -> float | Curve:
    """Every quote raised, or only that of one pillar."""
    if not isinstance(means, Curve):
        return means + rise
    moved = [value + rise * (pillar in (None, index)) for index, value in enumerate(means.values)]
    return Curve(means.times, tuple(moved))
