"""How the bond ends, and when, under the decisions that give its price.

V is reset wherever a right is used, and is otherwise only carried back. So each way of ending adds
a small mark to a lane of its own in V, and what is left of the mark today is the chance of it.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.compiler.lanes import WIDTH
from solver.kernels.records import CALL, CASH, CONVERT, DEFAULT, LIFE, MARK, PUT, REDEEM, SETTLE
from solver.problem.case import DEFAULT_NUMERICS, Case
from solver.scheme.error_control import affordable
from solver.scheme.solve import TODAY, solve

_FINENESS = 2.0  # a chance jumps where the value only has a kink


class Endings(NamedTuple):
    """A called bond counts as called whether it is then converted or redeemed."""

    converted: float
    called: float
    put: float
    redeemed: float
    defaulted: float
    expected_life: float


def endings_of(case: Case) -> Endings:
    grid, _ = affordable(case, _FINENESS if case.numerics is DEFAULT_NUMERICS else 1.0)
    same_market = np.repeat(case.forwards.table()[:, None], WIDTH, axis=1)
    lanes = solve(case, grid, case.at_spot(), same_market, endings=True).lanes
    assert lanes is not None
    marks = (lanes[TODAY + CASH] - lanes[TODAY + CASH, 0]) / MARK
    chances = np.maximum(marks[[CONVERT, CALL, PUT, REDEEM, DEFAULT]], 0.0)
    if case.bond.mandatory is not None:  # its redemption is in shares
        chances[0], chances[3] = chances[0] + marks[REDEEM] + marks[SETTLE], 0.0
    life = min(max(float(marks[LIFE]), 0.0), case.bond.maturity)
    converted, called, put, redeemed, defaulted = (chances / chances.sum()).tolist()
    return Endings(converted, called, put, redeemed, defaulted, life)
