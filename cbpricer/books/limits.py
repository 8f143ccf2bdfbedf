"""How large a book may be. Each limit is checked before the memory that it bounds is taken."""

from dataclasses import dataclass

from cbpricer.books.cells import past_limit
from cbpricer.problems import Problem

MIB = 2**20
MAX_SHEETS = 100
MAX_COLUMNS = 1_000


@dataclass(frozen=True, slots=True)
class Limits:
    size: int
    unpacked: int
    bonds: int
    cells: int

    def check_size(self, size: int) -> None:
        if size > self.size:
            errors = past_limit(f"{self.size // MIB} MiB").errors
            raise Problem(413, "body_too_large", "Body too large", errors)

    def check_unpacked(self, size: int) -> None:
        if size > self.unpacked:
            raise past_limit(f"{self.unpacked // MIB} MiB once unpacked")

    def check_bonds(self, count: int) -> None:
        if count > self.bonds:
            raise past_limit(f"{self.bonds:,} rows")

    def check_cells(self, count: int) -> None:
        if count > self.cells:
            remedy = "split the book, or delete stray cells, empty rows and unused sheets"
            raise past_limit(f"{self.cells:,} cells", remedy)


OVER_HTTP = Limits(size=16 * MIB, unpacked=64 * MIB, bonds=10_000, cells=1_000_000)
LOCAL = Limits(size=64 * MIB, unpacked=256 * MIB, bonds=100_000, cells=4_000_000)
