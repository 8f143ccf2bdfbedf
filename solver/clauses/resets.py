"""Cuts of the conversion price: on a date, or by the issuer's revision at some rate.

With no floor the bond's value depends on parity alone, and a cut only moves it along one layer.
A floor, or a dividend or a hazard that is fixed for each share, makes the price a state.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from solver.clauses.credit import is_elastic
from solver.clauses.parts import Feature, Parts, Scene
from solver.clauses.ratios import add_levels
from solver.kernels.records import INSTANT, RESET, STRAIGHT, UNLIMITED
from solver.terms import Bond, Reset

# A reset has a moment of its own, just after the day's dividend and rights.
_JUST_AFTER = 20 * INSTANT
_DEVIATIONS = 3.0  # of the share's fall, beyond which no conversion price needs a layer
_LEVELS_PER_ROOT = 2.0  # of the range of log prices over the scale on which the value bends
_MOST_LEVELS = 8
_USUAL_VOLATILITY = 0.3  # stands for all but low ones: a level more or less is a step in the price
_CLOSING_IN = 1.35  # levels lie closer towards the floor, by this power
_SHORTEST_GAP = 0.1  # years
_STEPS_IN_GAP, _STEPS_PER_REVISION = 8.0, 5.0
# Cut after cut brings the bond back to the kink at maturity, where V jumps.
_FAR_FLOOR, _GRADING_WITH_FAR_FLOOR = 1.0, 3.5
_WIDTH = 0.2  # of elements where a reset leaves a kink, per unit of volatility


class Seen(NamedTuple):
    intensity: float
    stretches: tuple[tuple[float, ...], ...]
    per_share: bool  # something that is fixed for each share matters after the last cut


def sees(scene: Scene) -> Seen | None:
    bond, market = scene.bond, scene.market
    intensity = market.reset_intensity or 0.0
    resets = _live(bond, intensity) if bond.resets else None
    if not resets:
        return None
    protection = bond.dividend_protection
    fully = protection is not None and protection.threshold == 0.0 and protection.style == "ratio"
    paid = market.dividends or (protection and protection.threshold and market.dividend_yield)
    per_share = bool(paid and not fully) or is_elastic(scene)
    floors = sorted({_most(bond, reset) for reset in resets})
    is_single = len(resets) == 1 and resets[0].trigger is None
    if not per_share and (is_single or floors[0] == UNLIMITED):
        return Seen(intensity, (), False)

    last = min(max([reset.end for reset in resets]), bond.maturity)
    cut = math.log(100.0 / min([reset.multiplier for reset in resets]))
    fall = max(cut - scene.lowest, 0.0) + _DEVIATIONS * scene.most_volatility * math.sqrt(last)
    reach = math.ceil(2.0 * min(fall, 6.0)) / 2.0
    tops = [most for most in floors if most < reach] + [reach] * (floors[-1] >= reach)
    volatility = min(1.5 * scene.least_volatility, _USUAL_VOLATILITY)
    bend = volatility * math.sqrt(_shortest_gap(bond, resets))
    stretches = []
    for low, high in pairwise([0.0, *tops]):
        count = math.ceil(_LEVELS_PER_ROOT * math.sqrt((high - low) / bend))
        count = min(count, max(2 * _MOST_LEVELS // (len(tops) + 1), 1))
        power = _CLOSING_IN if high < reach else 1.0
        stretches.append(
            tuple([high - (high - low) * (left / count) ** power for left in range(count)][::-1])
        )
    return Seen(intensity, tuple(stretches), per_share)


def bring(parts: Parts, bond: Bond, seen: Seen | None) -> None:
    if seen is None:
        return
    resets, needs, maturity = _live(bond, seen.intensity), parts.needs, bond.maturity
    times, previous = [], 0.0
    for reset in resets:
        if reset.trigger is None:
            previous = max(min(reset.start, maturity - 200 * _JUST_AFTER), previous) + _JUST_AFTER
            times.append((previous, previous))
            parts.add_kink(previous)
        else:
            times.append((max(reset.start, 0.0), min(reset.end, maturity)))
            needs.trading_steps = max(
                needs.trading_steps, _STEPS_PER_REVISION * math.sqrt(seen.intensity)
            )
            if _most(bond, reset) > _FAR_FLOOR:
                needs.grading = max(needs.grading, _GRADING_WITH_FAR_FLOOR)
    first, last = min(times)[0], UNLIMITED if seen.per_share else max([end for _, end in times])
    cut = add_levels(parts, RESET, seen.stretches, first, last, STRAIGHT)
    for reset, (start, end) in zip(resets, times, strict=True):
        restored, most = 100.0 / reset.multiplier, _most(bond, reset)
        trade = cut._replace(unless=STRAIGHT, parity=restored, most=most)
        if reset.trigger is not None:
            knots = parts.add_knots([(0.0, 100.0 * reset.trigger)])
            trade = trade._replace(
                rate=seen.intensity, first_trigger=knots[0], last_trigger=knots[1]
            )
            needs.features.append(Feature(100.0 * reset.trigger, _WIDTH))
        parts.add_trade(start, end, trade)
        needs.restored.append(restored)
        needs.features.append(Feature(restored, _WIDTH))
    needs.least_steps = max(needs.least_steps, _STEPS_IN_GAP / _shortest_gap(bond, resets))
    needs.approximate = True


def _live(bond: Bond, intensity: float) -> list[Reset]:
    """Those still to come that can cut the price, by date."""
    live = [
        reset
        for reset in bond.resets
        if reset.end > INSTANT
        and reset.start <= bond.maturity + INSTANT
        and _most(bond, reset) > 1e-9
        and (
            reset.trigger is None
            or (intensity and min(reset.end, bond.maturity) - reset.start > INSTANT)
        )
    ]
    return sorted(live, key=lambda reset: reset.start)


def _most(bond: Bond, reset: Reset) -> float:
    """The log of the ratio at the floor, over today's."""
    if not reset.floor_price:
        return UNLIMITED
    return math.log(100.0 / (reset.floor_price * bond.parity_per_share))


def _shortest_gap(bond: Bond, resets: list[Reset]) -> float:
    """From one cut to the next chance of one, or to maturity."""
    dates = [reset.start for reset in resets if reset.trigger is None]
    gaps = [after - before for before, after in pairwise([*dates, bond.maturity])]
    return max(min([1.0, bond.maturity, *gaps]), _SHORTEST_GAP)
