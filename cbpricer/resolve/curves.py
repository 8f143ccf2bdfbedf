"""Pillars and dividends, sent in any order, into the solver's sorted numbers."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from cbpricer.problems import invalid
from cbpricer.resolve.clock import INSTANT, Clock, as_sent
from cbpricer.schemas import market as schema
from solver.terms import Curve, Dividend

# What must not fall along a curve, from a pillar's time and value; and its name.
_RISING: dict[str, tuple[Callable[[float, float], float], str]] = {
    "volatility": (lambda time, value: value**2 * time, "total variance (value² × time)"),
    "hazard_rate": (lambda time, value: value * time, "cumulative hazard (value × time)"),
}
# A total that stands still may seem to fall in its last bits.
_ROUNDING = 1 - 1e-14


def resolve_curve(sent: float | Sequence[schema.Pillar], name: str, clock: Clock) -> float | Curve:
    """Pillars on or before valuation say nothing about any forward, and are left out."""
    if isinstance(sent, float):
        return sent
    field = f"market.{name}"
    ahead = sorted(
        [
            (time, position, pillar.value)
            for position, pillar in enumerate(sent)
            if (time := clock.years(pillar.date, field)) >= INSTANT
        ]
    )
    if not ahead:
        raise invalid(field, "the curve is stale: it needs a pillar after valuation")
    measure, measure_name = _RISING.get(name, (None, ""))
    for (earlier, before, earlier_value), (time, position, value) in pairwise(ahead):
        if time - earlier < INSTANT:
            raise invalid(f"{field}[{position}].date", f"repeats the date of pillar {before}")
        if measure is None:
            continue
        low, high = measure(time, value), measure(earlier, earlier_value)
        if low < high * _ROUNDING:
            message = (
                f"{measure_name} falls from {high:.6g} to {low:.6g} at the pillar "
                f"{as_sent(sent[position].date)}; raise it, or lower the one before"
            )
            raise invalid(f"{field}[{position}].value", message)
    times, _, values = zip(*ahead, strict=True)
    return Curve(times, values)


def resolve_dividends(sent: Sequence[schema.Dividend], clock: Clock) -> tuple[Dividend, ...]:
    timed = sorted([(clock.years(each.date, "market.dividends"), each.amount) for each in sent])
    return tuple([Dividend(time, amount) for time, amount in timed if time > 0 and amount > 0])
