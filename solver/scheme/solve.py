"""Hands a discretised case to the kernels."""

import math
from typing import NamedTuple

import numpy as np

from solver.errors import PricingError
from solver.fem.assembly import MeshOverflowError, assemble
from solver.fem.elements import Floats
from solver.kernels.compiler.lanes import WIDTH
from solver.kernels.records import DECISION, READING_FIELDS, SETUP, STATISTICS, VALUE
from solver.kernels.rollback import roll_back
from solver.kernels.workspace import numbers_needed
from solver.problem.case import Case
from solver.scheme.discretisation import Discretisation
from solver.stopping import raise_if_stopped
from solver.terms import AFV

TODAY = STATISTICS + 1  # where the first reading of the first snapshot starts


class Solution(NamedTuple):
    """`results` is laid out as `records` describes; `lanes` has it for each bumped scenario."""

    grid: Discretisation
    results: Floats
    lanes: Floats | None = None
    error_estimate: float | None = None  # with a tolerance
    doubt: float = 0.0  # without one, about the error of a price that has not settled

    @property
    def value(self) -> float:
        return float(self.results[TODAY + VALUE])

    def readings(self, spots: int) -> tuple[Floats, Floats]:
        """Views of each snapshot's bond floor, and of its readings by spot."""
        blocks = self.results[STATISTICS:].reshape(-1, 1 + READING_FIELDS * spots)
        return blocks[:, 0], blocks[:, 1:].reshape(-1, spots, READING_FIELDS)


def mixed(solution: Solution, other: Solution, share: float, spots: int) -> Solution:
    """Readings moved this share of the way to the other's. Decisions and lanes stay as they are."""
    result = solution._replace(results=solution.results.copy())
    ours, theirs = (s.readings(spots)[1][:, :, :DECISION] for s in (result, other))
    ours += share * (theirs - ours)
    return result


def solve(
    case: Case,
    grid: Discretisation,
    parities: Floats,
    scenarios: Floats | None = None,
    *,
    call_is_credit: bool = False,
) -> Solution:
    """Read the solution at `parities`, a row for each snapshot.

    `scenarios` is a market table with a column for each lane, of which the first is the base.
    """
    raise_if_stopped()
    model, numerics, scales, timeline = case.model, case.numerics, case.scales, case.timeline
    defaults = (True, model.stock_drop, model.recovery) if isinstance(model, AFV) else (False, 0, 0)
    setup = (
        *defaults,
        call_is_credit,
        numerics.mesh == "fitted",
        grid.element.degree == 2,
        grid.element.lumped,
        -1.0 if numerics.theta is None else numerics.theta,
        numerics.rannacher_steps,
        numerics.penalty,
        case.parity,
        grid.near_until,
        case.lowest,
        case.highest,
        grid.deviations * scales.most_volatility,
        scales.falling,
        scales.rising,
        timeline.kinks[0],
    )
    elements = max(grid.far.elements, grid.near.elements)
    size = STATISTICS + len(parities) + READING_FIELDS * parities.size
    numbers = numbers_needed(elements, timeline.breaks)
    results = np.empty(size if scenarios is None else (size, WIDTH))
    far, near = _assemblies(case, grid)
    finished = roll_back(
        results,
        parities,
        grid.times,
        far,
        near,
        case.forwards.table() if scenarios is None else scenarios,
        np.array([setup], SETUP),
        *timeline.arrays,
        np.empty(numbers) if scenarios is None else _aligned_lanes(numbers),
        np.empty(elements + 1, np.int64),
    )
    base = results if scenarios is None else results[:, 0]
    if not (finished and abs(base[TODAY + VALUE]) < 1e100 and math.isfinite(results.sum())):
        raise PricingError(
            "numerics", "the solve broke down; use more elements and steps, or the default numerics"
        )
    return Solution(grid, base, None if scenarios is None else results)


def _assemblies(case: Case, grid: Discretisation) -> tuple[Floats, Floats]:
    try:
        far = assemble(grid.far, grid.element)
        return far, far if grid.near is grid.far else assemble(grid.near, grid.element)
    except MeshOverflowError:
        if case.numerics.elements is not None:
            raise PricingError("numerics.elements", "too few for this bond; ask for more") from None
        raise PricingError(
            "market", "the share drifts too far by maturity to be priced; check the rates' units"
        ) from None


def _aligned_lanes(count: int) -> Floats:
    """Lanes that straddle two cache lines cost two loads."""
    spare = np.empty((count + 1) * WIDTH)
    start = -spare.ctypes.data % (8 * WIDTH) // 8
    return spare[start : start + count * WIDTH].reshape(count, WIDTH)
