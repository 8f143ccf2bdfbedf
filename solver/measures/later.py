"""Readings at a later time that know a history of closes, as today's do."""

import numpy as np

from solver.clauses.counting import counts_of
from solver.fem.elements import Floats
from solver.problem.case import Case, case_of
from solver.scheme.error_control import affordable
from solver.scheme.solve import solve
from solver.terms import Market


def read_with_history(case: Case, market: Market, time: float, parities: Floats) -> Floats | None:
    """A reading for each parity, were `market`'s history that of `time`; None if none is read.

    That takes a solve of its own, since a solve follows the count from one time only.
    """
    bond = case.bond
    if not (counts_of(bond) and time < bond.maturity):
        return None
    spots = tuple((parities / bond.parity_per_share).tolist())
    later = case_of(bond, market, case.model, case.numerics, spots, (time,))
    if not later.timeline.reads_history:
        return None
    grid, _ = affordable(later)
    readings: Floats = solve(later, grid, np.array([parities])).readings(len(parities))[1][0]
    return readings
