"""Pillars and dividends, sent in any order, into the solver's sorted numbers."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from cbpricer.problems import invalid
from cbpricer.resolve.clock import INSTANT, Clock, as_sent
from cbpricer.resolve.unusual_rates import UNUSUAL_FROM, unusual_rate
from cbpricer.schemas import market as schema
from solver.results import Notice
from solver.terms import Curve, Dividend

# What must not fall along a curve, from a pillar's time and value; and its name.
Total = tuple[Callable[[float, float], float], str]
VARIANCE: Total = (lambda time, value: value**2 * time, "total variance (value² × time)")
HAZARD: Total = (lambda time, value: value * time, "cumulative hazard (value × time)")
# A total that stands still may seem to fall in its last bits.
_ROUNDING = 1 - 1e-14
_LONGEST_YEAR = 366 / 365

# A pillar's time, its place in the request, and its value.
_Pillar = tuple[float, int, float]


class Curves:
    """Resolves the market's rates and volatilities, and gathers the doubts that they raise."""

    def __init__(self, clock: Clock, warnings: list[Notice]) -> None:
        self._clock = clock
        self._warnings = warnings

    def resolve(
        self, sent: float | Sequence[schema.Pillar], name: str, rising: Total | None = None
    ) -> float | Curve:
        if isinstance(sent, float):
            resolved: float | Curve = float(sent)  # no longer `Stated`
            highest = sent
        else:
            times, _, values = zip(*self._ahead(sent, f"market.{name}", rising), strict=True)
            resolved, highest = Curve(times, tuple(map(float, values))), max(values)
        if highest >= UNUSUAL_FROM.get(name, 1e9):
            self._warnings += unusual_rate(f"market.{name}", highest)
        return resolved

    def _ahead(
        self, sent: Sequence[schema.Pillar], field: str, rising: Total | None
    ) -> list[_Pillar]:
        """Pillars on or before valuation say nothing about any forward, and are left out."""
        years = self._clock.years
        ahead = [
            (time, position, pillar.value)
            for position, pillar in enumerate(sent)
            if (time := years(pillar.date, field)) >= INSTANT
        ]
        if not ahead:
            raise invalid(field, "the curve is stale: it needs a pillar after valuation")
        if left_out := len(sent) - len(ahead):
            message = (
                f"{field} has {left_out} of its pillars on or before valuation; they were left "
                "out. Check that the curve is today's."
            )
            self._warnings.append(Notice("past_pillars", message))
        ahead.sort()
        for (earlier, before, earlier_value), (time, position, value) in pairwise(ahead):
            if time - earlier < INSTANT:
                raise invalid(f"{field}[{position}].date", f"repeats the date of pillar {before}")
            if rising is None:
                continue
            total, total_name = rising
            low, high = total(time, value), total(earlier, earlier_value)
            if low < high * _ROUNDING:
                message = (
                    f"{total_name} falls from {high:.6g} to {low:.6g} at the pillar "
                    f"{as_sent(sent[position].date)}; raise it, or lower the one before"
                )
                raise invalid(f"{field}[{position}].value", message)
        return ahead


class Dividends(NamedTuple):
    """Those of the `past` year may have used up a protection's threshold."""

    past: tuple[Dividend, ...] = ()
    ahead: tuple[Dividend, ...] = ()


def resolve_dividends(sent: Sequence[schema.Dividend], clock: Clock) -> Dividends:
    timed = sorted([(clock.years(each.date, "market.dividends"), each.amount) for each in sent])
    paid = [Dividend(time, amount) for time, amount in timed if time >= -_LONGEST_YEAR and amount]
    past = sum([dividend.time <= 0 for dividend in paid])
    return Dividends(tuple(paid[:past]), tuple(paid[past:]))
