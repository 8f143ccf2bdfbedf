"""The optional columns: yields, endings and scenarios."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from cbpricer.measures import Report
from cbpricer.problems import Problem, invalid
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.python_values import plain
from cbpricer.schemas.wording import shorten

ENDINGS = ("converted", "called", "put", "redeemed", "defaulted")
GROUPS = {
    "yields": ("current_yield", "yield_to_maturity", "yield_to_put", "breakeven_years"),
    "endings": ("expected_life", *(f"chance_{ending}" for ending in ENDINGS)),
}
PROFITS = ("pnl", "hedged_pnl")
MAX_SCENARIOS = 25


@dataclass(frozen=True, slots=True)
class Extras:
    analysis: tuple[str, ...] = ()  # column names
    scenarios: dict[str, dict[str, Any]] = field(default_factory=dict)  # shifts, by their label

    def results(self, measure: str, report: Report) -> dict[str, float | None]:
        if measure == "analysis":
            found = report | {f"chance_{name}": p for name, p in report["endings"].items()}
            return {name: found[name] for name in self.analysis}
        return {
            f"{profit} ({label})": result[profit]
            for label, result in zip(self.scenarios, report["results"], strict=True)
            for profit in PROFITS
        }


def read_extras(
    groups: Iterable[str] = (), scenarios: Iterable[str | Mapping[str, Any]] = ()
) -> Extras:
    """A scenario is an item of POST /scenarios, or text such as `spot=-20%,volatility=5%`."""
    wanted = {name for group in groups for name in re.findall(r"[^,\s]+", group.lower())}
    for name in wanted - GROUPS.keys():
        raise invalid("with", f'"{shorten(name)}" is not known; expected yields or endings')
    columns = tuple(name for group in GROUPS if group in wanted for name in GROUPS[group])
    labelled: dict[str, dict[str, Any]] = {}
    for label, shifts in map(_labelled, scenarios):
        if labelled.setdefault(label, shifts) != shifts:
            raise invalid(f"scenario {label}", "names two scenarios; rename one")
    if len(labelled) > MAX_SCENARIOS:
        raise invalid("scenario", f"a book takes up to {MAX_SCENARIOS}", "limit_exceeded")
    return Extras(columns, labelled)


def _labelled(scenario: str | Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    from cbpricer.schemas.scenarios import Scenario

    shifts: dict[str, Any] = _from_text(scenario) if isinstance(scenario, str) else plain(scenario)
    label = str(shifts.pop("name", "")) or ",".join(f"{k}={v}" for k, v in shifts.items())
    try:
        parse(Scenario, shifts)
    except Problem as problem:
        raise invalid(f"scenario {shorten(label)}", str(problem)) from None
    return label[:100], shifts


def _from_text(text: str) -> dict[str, str]:
    pairs = [[side.strip() for side in part.split("=")] for part in text.split(",")]
    if any(len(pair) != 2 or not all(pair) for pair in pairs) or len(dict(pairs)) < len(pairs):
        raise invalid(f"scenario {shorten(text)}", "must be shifts such as spot=-20%,days=30")
    return {name.lower(): value for name, value in pairs}
