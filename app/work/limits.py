"""How much one request may ask for. Each check is quick, and comes before the cost it bounds."""

from dataclasses import dataclass

from app import problems
from cbpricer.problems import Problem, invalid
from cbpricer.schemas.market import Numerics
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.requests import MAX_SPOTS

MIB = 2**20
MAX_WORK = 400_000_000  # elements x steps, over all the solves of a request
MAX_BATCH_RUNGS = 500_000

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
            raise problems.too_large(f"{self.size // MIB} MiB")


@dataclass(slots=True)
class Tally:
    """Holds a body to its limit as it arrives, without decoding it."""

    limit: BodyLimit
    size: int = 0
    containers: int = 0
    commas: int = 0

    def add(self, chunk: bytes) -> None:
        self.size += len(chunk)
        self.limit.check_size(self.size)
        self.containers += chunk.count(b"{") + chunk.count(b"[")
        if self.containers > self.limit.containers:
            raise problems.too_large(f"{self.limit.containers:,} objects and lists")
        self.commas += chunk.count(b",")
        if self.commas > self.limit.commas:
            raise problems.too_large(f"{self.limit.commas:,} values")

    @property
    def memory(self) -> int:
        """The bytes that the body and its decoded form may take, at the worst."""
        return 2 * self.size + 200 * self.containers + 80 * self.commas


SINGLE_BODY = BodyLimit(4 * MIB, containers=100_000, commas=400_000)
BATCH_BODY = BodyLimit(48 * MIB, containers=600_000, commas=3_000_000)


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
    if measure == "greeks":
        return work * (_GREEKS_SOLVES + _length(document.get("market"), "rate"))
    return work


def check_work(work: int, field: str, remedy: str) -> None:
    if work > MAX_WORK:
        amount = f"elements × steps come to {work:,} over all solves; the limit is {MAX_WORK:,}"
        raise invalid(field, f"{amount}; {remedy}", "limit_exceeded")


def check_batch(requests: list[object], measure: str) -> None:
    """Refuse a batch that asks too much in all. An item that does so by itself fails alone."""
    works = (requested_work(request, measure) for request in requests)
    total = sum(work for work in works if work <= MAX_WORK)
    check_work(total, "requests", "split the batch, or use coarser grids")
    ladders = (_length(request, "spots") for request in requests if measure == "greeks")
    rungs = sum(length for length in ladders if length <= MAX_SPOTS)
    if rungs > MAX_BATCH_RUNGS:
        message = f"hold {rungs:,} spots in all; the limit is {MAX_BATCH_RUNGS:,}; split the batch"
        raise invalid("requests", message, "limit_exceeded")


def _length(document: object, name: str) -> int:
    member = document.get(name) if isinstance(document, dict) else None
    return len(member) if isinstance(member, list) else 0
