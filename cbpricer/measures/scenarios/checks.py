"""Shifts that make no sense for a request, and those that look like a slip of units."""

from datetime import date
from operator import attrgetter

from cbpricer.measures.scenarios.settings import matures_within
from cbpricer.problems import invalid
from cbpricer.resolve.request import Resolved
from cbpricer.schemas.dates import LAST_YEAR
from cbpricer.schemas.notation import Stated
from cbpricer.schemas.quantities import CREDIT, RATE, VOLATILITY
from cbpricer.schemas.scenarios import Scenario
from solver.results import Notice
from solver.terms import Curve

_RANGES = {
    "volatility": (VOLATILITY.low, VOLATILITY.high),
    "credit": (CREDIT.low, CREDIT.stated_high),
    "rate": (RATE.low, RATE.high),
}
_ROUNDING = 1e-12

# From these sizes up, a bare number is more likely a percentage.
_UNUSUAL = {"spot": 2.0, "takeover": 2.0, "fx": 1.0, "volatility": 1.0, "credit": 0.5, "rate": 0.1}


def check_setting(scenario: Scenario, field: str, resolved: Resolved) -> None:
    market, contract = resolved.inputs.market, resolved.contract
    for name in _RANGES:
        if shift := getattr(scenario, name):
            if scenario.takeover is not None:
                message = "has no effect on a cash bid; remove it, or make it a scenario of its own"
                raise invalid(f"{field}.{name}", message)
            _check_range(getattr(market, name), shift, name, field, resolved)
    if scenario.fx and market.fx is None:
        raise invalid(f"{field}.fx", "needs `market.fx`: the share is in the bond's currency")
    if matures_within(scenario.days, contract) and scenario.takeover is not None:
        raise invalid(f"{field}.days", "puts the takeover after maturity; send fewer")
    if contract.perpetual and scenario.days:
        today = contract.clock.today
        in_calendar = today is None or scenario.days <= (date(LAST_YEAR, 12, 31) - today).days
        if matures_within(scenario.days, contract) or not in_calendar:
            raise invalid(f"{field}.days", "is past this perpetual's horizon; send fewer")


def _check_range(
    quotes: float | Curve, shift: float, name: str, field: str, resolved: Resolved
) -> None:
    values = quotes.values if isinstance(quotes, Curve) else (quotes,)
    low, high = _RANGES[name]
    least, most = low - min(values), high - max(values)
    if not least - _ROUNDING <= shift <= most + _ROUNDING:
        moved = (min(values) if shift < least else max(values)) + shift
        message = (
            f"takes market.{resolved.credit_field if name == 'credit' else name} to {moved:.6g}, "
            f"outside {low:g} to {high:g}. It is added, as a decimal (0.01 is one point), and here "
            f"may run from {least:.6g} to {most:.6g}"
        )
        raise invalid(f"{field}.{name}", message)


def doubts_about(scenarios: list[Scenario]) -> list[tuple[int, Notice]]:
    """A shift that may have been sent in percent, with its scenario's index."""
    for name, size in _UNUSUAL.items():
        shifts = list(map(attrgetter(name), scenarios))
        shift = max(filter(None, shifts), key=abs, default=0.0)
        if abs(shift) >= size and not isinstance(shift, Stated):
            message = (
                f"`{name}` moves by {shift:.0%}. If {shift:g}% is meant, send {shift / 100:g}."
            )
            return [(shifts.index(shift), Notice("unusual_shift", message))]
    return []
