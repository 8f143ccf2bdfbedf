"""How much one request may ask for. Each check is quick, and comes before the cost it bounds."""

from dataclasses import dataclass

from app import problems
from cbpricer.measures.cost import grid_work, ladder_spots
from cbpricer.problems import invalid

MIB = 2**20
MAX_WORK = 400_000_000  # elements x steps, over all the solves of a request
MAX_BATCH_RUNGS = 500_000
MAX_BATCHES = 16
MAX_ANSWER = 128 * MIB
# For the bodies and answers that are held at once. The largest body of each kind must fit.
SINGLES_MEMORY = 192 * MIB
BATCHES_MEMORY = 576 * MIB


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


def check_work(work: int, field: str, remedy: str) -> None:
    if work > MAX_WORK:
        amount = f"elements × steps come to {work:,} over all solves; the limit is {MAX_WORK:,}"
        raise invalid(field, f"{amount}; {remedy}", "limit_exceeded")


def check_batch(measure: str, requests: list[object]) -> None:
    """Refuse a batch that asks too much in all. An item that does so by itself fails alone."""
    works = (grid_work(measure, request) for request in requests)
    total = sum(work for work in works if work <= MAX_WORK)
    check_work(total, "requests", "split the batch, or use coarser grids")
    rungs = sum(ladder_spots(measure, request) for request in requests)
    if rungs > MAX_BATCH_RUNGS:
        message = f"hold {rungs:,} spots in all; the limit is {MAX_BATCH_RUNGS:,}; split the batch"
        raise invalid("requests", message, "limit_exceeded")


def check_answer(size: int) -> None:
    if size > MAX_ANSWER:
        message = f"have answers of over {MAX_ANSWER // MIB} MiB in all; split the batch"
        raise invalid("requests", message, "limit_exceeded")
