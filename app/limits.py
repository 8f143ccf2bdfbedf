"""How much one request may ask for. Each check is quick, and comes before the cost it bounds."""

from dataclasses import dataclass

from app import refusals
from app.decoding import decode
from app.problems import Problem, invalid
from app.schemas.market import Numerics
from app.schemas.parsing import parse

MIB = 2**20
MAX_WORK = 400_000_000  # elements x steps, over all the solves of a request

_MAX_SOLVE_WORK = 50_000_000
# What the rule picks for a typical bond, when a request gives only one side of the grid.
_TYPICAL_ELEMENTS, _TYPICAL_STEPS = 100, 200
_GREEKS_SOLVES = 8


@dataclass(frozen=True, slots=True)
class BodyLimit:
    """Bytes do not bound memory alone: `[]` takes twenty times its size once decoded."""

    size: int
    containers: int
    commas: int

    def check_size(self, size: int) -> None:
        if size > self.size:
            raise refusals.too_large(f"{self.size // MIB} MiB")

    def decode(self, body: bytes) -> object:
        self.check_size(len(body))
        if len(body) > self.containers:
            if body.count(b"{") + body.count(b"[") > self.containers:
                raise refusals.too_large(f"{self.containers:,} objects and lists")
            if body.count(b",") > self.commas:
                raise refusals.too_large(f"{self.commas:,} values")
        return decode(body)


SINGLE_BODY = BodyLimit(4 * MIB, containers=100_000, commas=400_000)
BATCH_BODY = BodyLimit(48 * MIB, containers=1_000_000, commas=3_000_000)


def requested_work(document: object, measure: str) -> int:
    """The work of the grid that a request spells out; 0 if it gives none, or an invalid one."""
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
    return work * (_GREEKS_SOLVES + _rate_pillars(document)) if measure == "greeks" else work


def check_work(work: int, field: str, remedy: str) -> None:
    if work > MAX_WORK:
        amount = f"elements × steps come to {work:,} over all solves; the limit is {MAX_WORK:,}"
        raise invalid(field, f"{amount}; {remedy}", "limit_exceeded")


def _rate_pillars(document: dict[str, object]) -> int:
    market = document.get("market")
    rate = market.get("rate") if isinstance(market, dict) else None
    return len(rate) if isinstance(rate, list) else 0
