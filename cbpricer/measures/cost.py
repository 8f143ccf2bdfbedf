"""What a request asks for, read from its JSON before it is validated, so that it can be limited."""

from cbpricer.problems import Problem
from cbpricer.schemas.market import Numerics
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.requests import MAX_SPOTS
from cbpricer.schemas.scenarios import MAX_SCENARIOS

_MAX_SOLVE_WORK = 50_000_000
# What the rule picks for a typical bond, when a request gives only one side of the grid.
_TYPICAL_ELEMENTS, _TYPICAL_STEPS = 100, 200
_GREEKS_SOLVES = 8
_ANALYSIS_SOLVES = 2


def grid_work(measure: str, document: object) -> int:
    """Elements × steps of the grid that a request spells out; 0 for none, or an invalid one."""
    if not isinstance(document, dict) or not document.get("numerics"):
        return 0
    try:
        numerics = parse(Numerics, document["numerics"])
    except Problem:
        return 0
    if not (numerics.elements or numerics.steps):
        return 0
    work = (numerics.elements or _TYPICAL_ELEMENTS) * (numerics.steps or _TYPICAL_STEPS)
    if work > _MAX_SOLVE_WORK:  # the solver refuses it
        return 0
    if measure == "greeks":
        return work * (_GREEKS_SOLVES + _length(document.get("market"), "rate"))
    if measure == "scenarios":
        return work * (1 + _settings(document.get("scenarios")))
    return work * _ANALYSIS_SOLVES if measure == "analysis" else work


def ladder_spots(measure: str, document: object) -> int:
    """0 for a ladder that is too long, which is refused by itself. A scenario is a spot."""
    if measure == "scenarios":
        return count if (count := _length(document, "scenarios")) <= MAX_SCENARIOS else 0
    spots = _length(document, "spots") if measure == "greeks" else 0
    return spots if spots <= MAX_SPOTS else 0


def _settings(scenarios: object) -> int:
    """How many scenarios differ in more than the spot, and so need a solve of their own."""
    if not isinstance(scenarios, list) or len(scenarios) > MAX_SCENARIOS:
        return 0
    shifts = ("days", "volatility", "credit", "rate", "fx")
    sent = (scenario for scenario in scenarios if isinstance(scenario, dict))
    numbers = (tuple(_scalar(scenario.get(name)) for name in shifts) for scenario in sent)
    return len(set(filter(any, numbers)))


def _scalar(value: object) -> object:
    return value if isinstance(value, str | int | float) else 0


def _length(document: object, name: str) -> int:
    member = document.get(name) if isinstance(document, dict) else None
    return len(member) if isinstance(member, list) else 0
