"""What a request asks for, read from its JSON before it is validated, so that it can be limited."""

from cbpricer.problems import Problem
from cbpricer.schemas.market import Numerics
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.requests import MAX_SPOTS

_MAX_SOLVE_WORK = 50_000_000
# What the rule picks for a typical bond, when a request gives only one side of the grid.
_TYPICAL_ELEMENTS, _TYPICAL_STEPS = 100, 200
_GREEKS_SOLVES = 8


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
    return work


def ladder_spots(measure: str, document: object) -> int:
    """0 for a ladder that is too long, which is refused by itself."""
    spots = _length(document, "spots") if measure == "greeks" else 0
    return spots if spots <= MAX_SPOTS else 0


def _length(document: object, name: str) -> int:
    member = document.get(name) if isinstance(document, dict) else None
    return len(member) if isinstance(member, list) else 0
