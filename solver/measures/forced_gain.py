"""Under TF, the most that a holder can gain from calls that force him to convert.

He gains only if he is called in the last months, when the cash that he would have held is worth
less than his shares, and he loses if he is called sooner. This needs no bound on what resets and
puts are worth today, since triggers follow the conversion price.
"""

import math
from itertools import pairwise

from solver.kernels.records import BORROW, CLOSES_A_YEAR, YIELD
from solver.measures.holding import Holding, normal
from solver.models.curves import total_to, variance_to
from solver.problem.case import Case

_FORCING = 1.2  # a trigger of this multiple of the call price
_YEARS_LEFT = (0.06, 0.15, 0.35, 0.8, 2.0, 4.0, 8.0)  # at which a call is tried
# The most paths that first reach a level while their age grows by a factor e. It is 0.24 for a free
# walk, and 1/e for one that resets keep near the level.
_CALLED_PER_E_FOLD = 0.5
_EARLY = 0.4  # of the call's window


def most_forced_gain(case: Case, holding: Holding) -> float:
    """In points today. Infinite unless every call ends in shares, and those pay nothing out."""
    if not (levels := _forcing_levels(case)):
        return math.inf
    bond, expiry = case.bond, holding.expiry
    first = min(max(min([call.start for call in bond.calls]), 0.0), expiry * (1.0 - 1e-6))
    # A call that opens, or a reset, may have many paths called at once.
    fresh = max([0.0, *[call.start for call in bond.calls], *[each.start for each in bond.resets]])
    times = [*[expiry - left for left in _YEARS_LEFT if expiry - left > first], first]
    gains = [(expiry, 0.0), *[(time, _gain(case, holding, time, min(levels))) for time in times]]
    total = 0.0
    for (late, after), (early, before) in pairwise(gains):
        e_folds = math.log((late - fresh) / (early - fresh)) if early > fresh else math.inf
        total += max(before, after, 0.0) * min(_CALLED_PER_E_FOLD * e_folds, 1.0)
    return min(total, max([gain for _, gain in gains])) - _sure_loss(case, holding, first, levels)


def _forcing_levels(case: Case) -> list[float]:
    """Each call's trigger, as a parity; or none."""
    bond, levels = case.bond, []
    if case.market.dividends or bond.make_whole or bond.conversion.interest != "forfeited":
        return []
    if any([row[YIELD] > 0.0 or row[BORROW] for row in case.forwards.rows]):  # noqa: C419
        return []
    for call in bond.calls:
        if call.notice or call.trigger is None or not isinstance(call.price, float):
            return []
        levels.append(call.trigger * (call.price if call.trigger_follows_price else 100.0))
        if levels[-1] < _FORCING * call.price:
            return []
    return levels


def _gain(case: Case, holding: Holding, time: float, parity: float) -> float:
    """Of shares at this time and parity, over holding on."""
    shares = parity * math.exp(-total_to(case.market.rate, time))
    held, cash = holding.parts(shares, case.market.volatility, time)
    return shares - held - cash


def _sure_loss(case: Case, holding: Holding, first: float, levels: list[float]) -> float:
    """From the paths that stand well past the trigger early in its window, with no reset's help."""
    call, *others = case.bond.calls
    volatility = case.market.volatility
    time = first + _EARLY * (min(call.end, holding.expiry) - first)
    counting = call.trigger_days[1] / CLOSES_A_YEAR if call.trigger_days else 0.0
    if others or time <= first + counting:
        return 0.0
    opening = case.parity * math.exp(math.sqrt(variance_to(volatility, first)))
    parity = max(opening, *levels, *case.timeline.needs.restored)
    parity *= math.exp(case.scales.most_forward_volatility * math.sqrt(counting))
    deviation = math.sqrt(variance_to(volatility, time))
    above = math.log(case.parity / parity) + total_to(case.market.rate, time)
    return normal(above / deviation - 0.5 * deviation) * max(-_gain(case, holding, time, parity), 0)
