"""Cash dividends, and the protection that a holder has against dividends of any kind."""

import math
from bisect import bisect_left, bisect_right
from itertools import accumulate
from typing import NamedTuple

from solver.clauses.credit import is_elastic
from solver.clauses.parts import Parts, Scene
from solver.clauses.ratios import add_levels
from solver.kernels.records import INSTANT, RAISE, UNLIMITED
from solver.terms import Bond, Curve, Dividend

# Ex-dates drift from year to year, so two that are nearly a year apart belong to different years.
_DIVIDEND_YEAR = 0.95
_NEGLIGIBLE = 0.003  # of parity × ratio gained × share unprotected; the price moves a tenth of it
_LINEAR = 0.09  # in log ratio: over no more than this, two levels will do
_HIGHEST_LEVEL = 2.0


class Seen(NamedTuple):
    dividends: tuple[Dividend, ...]
    top_level: float  # the log of the highest ratio that needs a layer
    has_yield: bool


def sees(scene: Scene) -> Seen | None:
    """The ratio is a state if it rises, and then changes what the holder loses or the hazard."""
    bond, market, protection = scene.bond, scene.market, scene.bond.dividend_protection
    if protection is None and not market.dividends:
        return None
    if protection is None or protection.style != "ratio":
        return Seen(market.dividends, 0.0, False)
    threshold, quoted = protection.threshold, market.dividend_yield
    if not (threshold or is_elastic(scene)):
        return Seen(market.dividends, 0.0, False)
    rate = max(*quoted.values, 0.0) if isinstance(quoted, Curve) else max(quoted, 0.0)
    deviation = scene.least_volatility * math.sqrt(bond.maturity)
    spot = math.exp(scene.lowest) / bond.parity_per_share
    high = spot * math.exp(min(deviation, 5.0))
    excess = sum(
        [size - covered for _, size, covered in shared_out(bond, market.dividends, threshold)]
    )
    rise = excess / spot + bond.maturity * max(rate - threshold / high, 0.0)
    lost = 1.0 if is_elastic(scene) else min(threshold * bond.maturity / spot, 1.0)
    if spot * bond.parity_per_share * rise * lost < _NEGLIGIBLE:
        return Seen(market.dividends, 0.0, False)
    top = min(math.exp2(math.ceil(math.log2(1.25 * rise))), _HIGHEST_LEVEL)
    return Seen(market.dividends, top, rate > 0.0)


def bring(parts: Parts, bond: Bond, seen: Seen | None) -> None:
    if seen is None:
        return
    protection, per_share = bond.dividend_protection, bond.parity_per_share
    raises = protection is not None and protection.style == "ratio"
    if protection is not None:
        name = "ratio_threshold" if raises else "cash_threshold"
        parts.contract[name] = protection.threshold * per_share
    paid = shared_out(bond, seen.dividends, protection.threshold if protection else math.inf)
    for time, size, unprotected in paid:
        if not raises:
            parts.add_drop(time, size * per_share, unprotected * per_share)
            parts.passed_on += [time] * (size > unprotected)
        elif unprotected > 0.0:
            parts.add_drop(time, unprotected * per_share, UNLIMITED)
    if not seen.top_level:
        return
    raised = [(time, size - lost) for time, size, lost in paid if size > lost]
    count = 1 if seen.top_level < _LINEAR else 2 if seen.top_level < 1.0 else 3
    levels = [seen.top_level * (level + 1) / count for level in range(count)]
    trade = add_levels(parts, RAISE, [levels], 0.0 if seen.has_yield else raised[0][0], UNLIMITED)
    beyond, total = 2.0 * levels[0], sum([excess for _, excess in raised])
    for time, excess in raised:
        parts.add_trade(
            time, time, trade._replace(parity=excess * per_share, most=beyond * excess / total)
        )
    if seen.has_yield:
        parts.add_trade(0.0, bond.maturity, trade._replace(most=beyond / bond.maturity))


def shared_out(
    bond: Bond, dividends: tuple[Dividend, ...], threshold: float
) -> list[tuple[float, float, float]]:
    """Each ex-date in the bond's life, its dividend, and the part of that under the threshold."""
    if not dividends:
        return []
    starts = bond.dividend_protection.year_starts if bond.dividend_protection else ()
    amounts: dict[float, float] = {}
    for dividend in dividends:
        time = dividend.time
        if (starts or time > INSTANT) and time <= bond.maturity + INSTANT and dividend.amount > 0.0:
            amounts[time] = amounts.get(time, 0.0) + dividend.amount
    times = sorted(amounts)
    totals = [0.0, *accumulate([amounts[time] for time in times])]
    shared = []
    for index, time in enumerate(times):
        size = amounts[time]
        if starts:  # the year's first dividends use the threshold up
            year = bisect_right(starts, time + INSTANT)
            first = bisect_left(times, starts[year - 1] - INSTANT) if year else 0
            left = max(threshold - (totals[index] - totals[first]), 0.0)
        else:  # a year's dividends share it in proportion
            year_ahead = totals[bisect_right(times, time + _DIVIDEND_YEAR)] - totals[index]
            year_behind = totals[index + 1] - totals[bisect_left(times, time - _DIVIDEND_YEAR)]
            left = threshold * (size / max(year_ahead, year_behind, size))
        if time > INSTANT:
            shared.append((time, size, size if left > size * (1.0 - 1e-12) else left))
    return shared
