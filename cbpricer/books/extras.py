"""The optional columns: yields, endings and scenarios."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from cbpricer.measures import Report
from cbpricer.problems import Problem, invalid
from cbpricer.schemas.analysis import Endings
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.python_values import plain
from cbpricer.schemas.scenarios import Scenario
from cbpricer.schemas.wording import shorten

_CHANCES = {f"chance_{ending}": ending for ending in Endings.model_fields}
GROUPS = {
    "yields": ("current_yield", "yield_to_maturity", "yield_to_put", "breakeven_years"),
    "endings": ("expected_life", *_CHANCES),
}
_PROFITS = ("pnl", "hedged_pnl")
MAX_SCENARIOS = 25


@dataclass(frozen=True, slots=True)
class Extras:
    analysis: tuple[str, ...] = ()  # column names
    scenarios: dict[str, dict[str, Any]] = field(default_factory=dict)  # shifts, by their label

    @property
    def profits(self) -> list[str]:
        """The scenarios' column names."""
        return [f"{profit} ({label})" for label in self.scenarios for profit in _PROFITS]

    def results(self, measure: str, report: Report) -> dict[str, float | None]:
        if measure == "analysis":
            return {
                name: report["endings"][_CHANCES[name]] if name in _CHANCES else report[name]
                for name in self.analysis
            }
        profits = [result[profit] for result in report["results"] for profit in _PROFITS]
        return dict(zip(self.profits, profits, strict=True))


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
