"""Hands a discretised case to the kernels."""

import math
from ctypes import addressof, c_char
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.beside import offer_waiting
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
from solver.kernels.stepping.keeping import LENGTH, room_to_keep
from solver.kernels.stepping.rollback import roll_back
from solver.problem.case import Case
from solver.scheme.assembly import MeshOverflowError, assemble, assemble_once
from solver.scheme.discretisation import MOST_KEPT_COST, Discretisation
from solver.scheme.sizing import starts_of
from solver.stopping import raise_if_stopped, run_stoppably
from solver.terms import AFV

# A bar on conversion costs nothing unless a holder would convert within this many deviations of
# a quarter above its trigger.
_BARRED_REACH = 2.5 * math.sqrt(0.25)
_STRAY = 1e-3  # of the value: a bump moves it by a thousandth of this, or so
_BRIEF_WORK = 100_000  # elements × steps that take about 10 ms
_NOTHING, _NO_MESH = np.empty(0), np.frombuffer(b"")  # the second is read-only, as meshes are
_NO_DEFAULT, _sum = AFV(0.0, 0.0), np.add.reduce

TODAY = STATISTICS + 1  # where the first reading of the first snapshot starts


class StrayLaneError(PricingError):
    """The price is sound, but a bumped lane has left the decisions that it follows."""

    settled: "Solution | None" = None  # that price, if it had been refined


class Solution(NamedTuple):
    """`results` is laid out as `records` describes; `lanes` has it for each bumped scenario."""

    grid: Discretisation
    results: Floats
    lanes: Floats | None = None
    error_estimate: float | None = None  # with a tolerance
    doubt: float = 0.0  # without one, about the error of a price that has not settled
    cheap: "Solution | None" = None  # a coarser one, if this grid is too costly to solve on again

    @property
    def value(self) -> float:
        return float(self.results[TODAY + VALUE])

    def readings(self, spots: int) -> tuple[Floats, Floats]:
        """Views of each snapshot's bond floor, and of its readings by spot."""
        blocks = self.results[STATISTICS:].reshape(-1, 1 + READING_FIELDS * spots)
        return blocks[:, 0], blocks[:, 1:].reshape(-1, spots, READING_FIELDS)


class _Room(NamedTuple):
    sizes: Sizes
    record: Packed[Sizes]
    numbers: int
    integers: int


class _Kept(NamedTuple):
    """A solve, to be read again at another spot."""

    grid: Discretisation  # held, since its identity is the key
    market: Floats
    setup: Packed[Setup]
    room: _Room
    layers: Floats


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
    keeps = not lanes and shift is None and grid.cost < MOST_KEPT_COST
    shelf, key = case.kept if keeps else None, (id(grid), call_is_credit)
    if shelf and (earlier := shelf.get(key)):
        return _checked(_reread(case, earlier, parities), None, grid)

    market = case.forwards.table() if scenarios is None else scenarios
    market = market if shift is None else market + shift
    setup, (breaks, layers, *others) = _setup(case, grid, call_is_credit, endings), timeline.room
    meshes = _assemblies(case, grid, setup.elasticity)
    elements = max(grid.far.elements, grid.near.elements)
    is_brief = grid.cost * (3 if lanes else 1) < _BRIEF_WORK
    kept = _NOTHING
    if shelf is not None:
        kept = np.empty(room_to_keep(2 * elements + 1, 1 + len(timeline.arrays.tallies)))
    for _ in range(3):  # again if payoffs cross the value at many places
        raise_if_stopped()
        room = _room(elements, breaks, layers, *others)
        numbers = _aligned(room.numbers, lanes)
        if zeroed := room.sizes.tallies + room.sizes.corrections:
            numbers[:zeroed] = 0.0
        results, record = _blank_results(parities, lanes), packed(Setup, [setup])
        inputs = results, parities, grid.times, *meshes, market, record, room.record
        arguments = *inputs, *timeline.arrays, numbers, np.empty(room.integers, np.int64), kept
        offer_waiting()
        if run_stoppably(roll_back, arguments, is_brief) == FINISHED:
            break
        breaks += 8 * elements
    else:
        raise _broke_down()

    if shelf is not None:
        shelf[key] = _Kept(grid, market, record, room, kept[: int(kept[LENGTH])].copy())
    return _checked(results[:, 0], results, grid) if lanes else _checked(results, None, grid)


def _reread(case: Case, earlier: _Kept, parities: Floats) -> Floats:
    _, market, setup, room, kept = earlier
    results, memory = _blank_results(parities, ()), np.empty(room.numbers)
    inputs = results, parities, _NOTHING, _NO_MESH, _NO_MESH, market, setup, room.record
    arguments = *inputs, *case.timeline.arrays, memory, np.empty(room.integers, np.int64), kept
    run_stoppably(roll_back, arguments, True)
    return results


def _blank_results(parities: Floats, lanes: tuple[int, ...]) -> Floats:
    return np.zeros((STATISTICS + len(parities) + READING_FIELDS * parities.size, *lanes))


def _checked(base: Floats, lanes: Floats | None, grid: Discretisation) -> Solution:
    if not (abs(base[TODAY + VALUE]) < 1e100 and math.isfinite(_sum(base))):
        raise _broke_down()
    if lanes is not None:
        strayed = np.abs(lanes[TODAY + VALUE] - base[TODAY + VALUE]).max()
        if not (strayed < _STRAY * max(base[TODAY + VALUE], 100.0) and np.isfinite(lanes).all()):
            raise _broke_down(StrayLaneError)
    return Solution(grid, base, lanes)


def _broke_down(kind: type[PricingError] = PricingError) -> PricingError:
    message = "the solve broke down; set `elements` and `steps` higher, or send a `tolerance`"
    return kind("numerics", message)


@lru_cache(256)
def _room(elements: int, breaks: int, layers: int, *others: int) -> _Room:
    sizes = sizes_for(elements, breaks, layers, *others)
    integers = INTEGER_COLUMNS * sizes.column * layers
    return _Room(sizes, packed(Sizes, [sizes]), numbers_in(sizes), integers)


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
        asleep=wakes_below > 0.0,
    )


def _assemblies(case: Case, grid: Discretisation, elasticity: float) -> tuple[Floats, Floats]:
    table_for = assemble_once if case.timeline.needs.approximate else assemble
    try:
        far = table_for(grid.far, grid.element, elasticity)
        return far, far if grid.near is grid.far else table_for(grid.near, grid.element, elasticity)
    except MeshOverflowError:
        if case.numerics.elements is not None:
            raise PricingError("numerics.elements", "too few for this bond; ask for more") from None
        raise PricingError(
            "market", "the share drifts too far by maturity to be priced; check the rates' units"
        ) from None


def _aligned(count: int, lanes: tuple[int, ...]) -> Floats:
    """Vectors that straddle two cache lines cost two loads."""
    size = count * (WIDTH if lanes else 1)
    spare = np.empty(size + WIDTH)
    start = -addressof(c_char.from_buffer(spare.data)) % (8 * WIDTH) // 8
    return spare[start : start + size].reshape(count, *lanes)
