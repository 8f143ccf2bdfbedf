"""Every clause, in the order in which they bring their parts. Later rights and trades go on top."""

from solver.clauses import (
    calls,
    contingent,
    conversion,
    counts,
    credit,
    dividends,
    make_whole,
    puts,
    redemption,
    resets,
)
from solver.clauses.parts import Clause

CLAUSES: tuple[Clause, ...] = (
    redemption,
    make_whole,
    dividends,
    resets,
    calls,
    counts,
    puts,
    conversion,
    contingent,
    credit,
)
