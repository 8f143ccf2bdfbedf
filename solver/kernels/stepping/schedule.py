"""Where the time steps fall."""

import math

import numpy as np

from solver.fem.elements import Floats
from solver.kernels.compiler.compiling import brief_entry_point, inlined
from solver.kernels.records import Packed, Period

_GROWING = 0.25  # of a step


@brief_entry_point
def plan_steps(
    periods: Packed[Period],
    least: float,
    trading: float,
    per_kink: float,
    per_spread: float,
    grading: float,
    grows: bool,
    total: int,
    most: int,
) -> Floats:
    """Falling times from maturity to 0 that hit every moment; none if there would be over `most`.

    With t the time from valuation to the next kink, steps per year are the largest of `least`,
    `per_kink` / t, `per_spread` / t^¾, and `trading` while layers trade. Where a right can be used,
    `grading` / √(time before that kink) is added; between two exercise dates it sets a floor, since
    the earlier acts on what the later left. Given a `total`, the counts are scaled to it.
    If a span's last step `grows` from nothing, a coarse price takes no step as it gains one.
    """
    spans = len(periods) // 2
    kinks, rates, grades = np.empty(spans), np.empty(spans), np.empty(spans)
    counts = np.empty(spans)
    kink, wanted = periods[2 * spans].start, 0.0
    for index in range(spans - 1, -1, -1):
        span = periods[2 * index + 1]
        if periods[2 * index + 2].kinked:
            kink = span.end
        rate = max(least, per_kink / kink, per_spread / kink**0.75)
        if span.last_trade > span.first_trade:
            rate = max(rate, trading)
        grade = grading if span.exercised else 0.0
        kinks[index], rates[index], grades[index] = kink, rate, grade
        counts[index] = _count(kink - span.start, rate, grade)
        counts[index] -= _count(kink - span.end, rate, grade)
        if periods[2 * index].opens and periods[2 * index + 2].opens:
            between_dates = grading * (3.0 * math.sqrt(span.end - span.start) + 0.2)
            counts[index] = max(counts[index], between_dates)
        wanted += counts[index]

    shares, steps, owed = np.empty(spans, np.int64), 0, 0.0
    for index in range(spans):
        shares[index] = _whole(counts[index])
        if total > 0:
            # Each span has one step by right; the rest are dealt out in proportion.
            owed += counts[index] * (total - spans) / wanted
            shares[index] = 1 + int(owed + 0.5) - (steps - index)
        steps += shares[index]
    if steps > most:
        return np.empty(0)

    times, step = np.empty(steps + 1), 0
    times[0] = periods[2 * spans].start
    for index in range(spans - 1, -1, -1):
        start, rate, grade = periods[2 * index + 1].start, rates[index], grades[index]
        at_start = _count(kinks[index] - start, rate, grade)
        at_end = _count(kinks[index] - periods[2 * index + 1].end, rate, grade)
        last = (
            1.0
            if total > 0 or not grows
            else min((counts[index] + 1 - shares[index]) / _GROWING, 1.0)
        )
        stride = (at_start - at_end) / (shares[index] - 1 + max(last, 1e-3))
        for remaining in range(shares[index] - 1, -1, -1):
            count = at_end + (shares[index] - remaining) * stride
            root = count / (grade + math.sqrt(grade * grade + rate * count))
            step += 1
            times[step] = kinks[index] - root * root if remaining > 0 else start
    return times


@inlined
def _count(age: float, rate: float, grade: float) -> float:
    """Steps in the `age` years before a kink."""
    return rate * age + 2.0 * grade * math.sqrt(age)


@inlined
def _whole(count: float) -> int:
    return max(math.ceil(min(count, 1e9) - 0.01), 1)
