"""Hands a discretised case to the kernels."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.errors import PricingError
from solver.fem.elements import Floats
from solver.kernels.compiler.lanes import WIDTH
from solver.kernels.layout.grid import MARGIN
from solver.kernels.layout.workspace import INTEGER_COLUMNS, numbers_in, sizes_for
from solver.kernels.records import (
    DECISION,
    FINISHED,
    READING_FIELDS,
    STATISTICS,
    VALUE,
    Packed,
    Setup,
    Sizes,
    packed,
)
from solver.kernels.stepping.rollback import roll_back
from solver.problem.case import Case
from solver.scheme.assembly import MeshOverflowError, assemble
from solver.scheme.discretisation import Discretisation, cost_of
from solver.scheme.sizing import starts_of
from solver.stopping import raise_if_stopped, run_stoppably
from solver.terms import AFV

# A bar on conversion costs nothing unless a holder would convert within this many deviations of
# a quarter above its trigger.
_BARRED_REACH = 2.5 * math.sqrt(0.25)
_BRIEF_WORK = 100_000  # elements × steps that take about 10 ms
_NO_DEFAULT, _sum = AFV(0.0, 0.0), np.add.reduce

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
    endings: bool = False,
    shift: Floats | None = None,
) -> Solution:
    """Read the solution at `parities`, a row for each snapshot.

    `scenarios` is a market table with a column for each lane, of which the first is the base.
    Without lanes, `shift` is added to the case's own table.
    """
    timeline, lanes = case.timeline, () if scenarios is None else (WIDTH,)
    market = case.forwards.table() if scenarios is None else scenarios
    market = market if shift is None else market + shift
    setup, (breaks, layers, *others) = _setup(case, grid, call_is_credit, endings), timeline.room
    meshes = _assemblies(case, grid, setup.elasticity)
    elements = max(grid.far.elements, grid.near.elements)
    is_brief = cost_of(case, grid) * (3 if lanes else 1) < _BRIEF_WORK
    for _ in range(3):  # again if payoffs cross the value at many places
        raise_if_stopped()
        sizes, record, count = _room(elements, breaks, layers, *others)
        numbers = _aligned(count, lanes) if lanes or sizes.tallies else np.empty(count)
        if zeroed := sizes.tallies + sizes.corrections:
            numbers[:zeroed] = 0.0
        results = np.zeros((STATISTICS + len(parities) + READING_FIELDS * parities.size, *lanes))
        arguments = (
            results,
            parities,
            grid.times,
            *meshes,
            market,
            packed(Setup, [setup]),
            record,
            *timeline.arrays,
            numbers,
            np.empty(INTEGER_COLUMNS * sizes.column * layers, np.int64),
        )
        status = run_stoppably(roll_back, arguments, is_brief)
        if finished := status == FINISHED:
            break
        breaks += 8 * elements
    base = results if scenarios is None else results[:, 0]
    if not (finished and abs(base[TODAY + VALUE]) < 1e100 and math.isfinite(_sum(results, None))):
        raise PricingError(
            "numerics",
            "the solve broke down; set `elements` and `steps` higher, or send a `tolerance`",
        )
    return Solution(grid, base, None if scenarios is None else results)


@lru_cache(256)
def _room(*needs: int) -> tuple[Sizes, Packed[Sizes], int]:
    sizes = sizes_for(*needs)
    return sizes, packed(Sizes, [sizes]), numbers_in(sizes)


def _setup(case: Case, grid: Discretisation, call_is_credit: bool, endings: bool) -> Setup:
    numerics, scales, timeline = case.numerics, case.scales, case.timeline
    model = case.model if isinstance(case.model, AFV) else _NO_DEFAULT
    lowest, highest = starts_of(case)
    wakes_below = 0.0
    if timeline.sleeps_above:
        reach = _BARRED_REACH * scales.most_forward_volatility
        wakes_below = max(timeline.sleeps_above, math.exp(highest)) * math.exp(reach)
    return Setup(
        model is case.model,
        model.stock_drop,
        model.recovery,
        model.hazard_elasticity,
        (model.reference_spot or case.market.spot) * case.bond.parity_per_share,
        call_is_credit,
        endings,
        fitted=numerics.mesh == "fitted",
        quadratic=grid.element.degree == 2,
        lumped=grid.element.lumped,
        theta=-1.0 if numerics.theta is None else numerics.theta,
        rannacher_steps=numerics.rannacher_steps,
        penalty=numerics.penalty,
        fixed_anchor=case.parity,
        near_until=grid.near_until,
        lowest=lowest,
        highest=highest,
        deviation=grid.deviations * scales.most_volatility,
        falling=scales.falling,
        rising=scales.rising,
        shortest=timeline.kinks[0],
        margin=1 if timeline.needs.approximate and grid.elements > 20 else MARGIN,
        volatility=scales.most_forward_volatility,
        wakes_below=wakes_below,
    )


def _assemblies(case: Case, grid: Discretisation, elasticity: float) -> tuple[Floats, Floats]:
    try:
        far = assemble(grid.far, grid.element, elasticity)
        return far, far if grid.near is grid.far else assemble(grid.near, grid.element, elasticity)
    except MeshOverflowError:
        if case.numerics.elements is not None:
            raise PricingError("numerics.elements", "too few for this bond; ask for more") from None
        raise PricingError(
            "market", "the share drifts too far by maturity to be priced; check the rates' units"
        ) from None


def _aligned(count: int, lanes: tuple[int, ...]) -> Floats:
    """Lanes that straddle two cache lines cost two loads."""
    size = count * (WIDTH if lanes else 1)
    spare = np.empty(size + WIDTH)
    start = -spare.__array_interface__["data"][0] % (8 * WIDTH) // 8
    return spare[start : start + size].reshape(count, *lanes)
