"""Price, delta and gamma over spot and time, and the exercise boundaries."""

from collections.abc import Sequence

import numpy as np

from solver.checks.inputs import checked, checked_spots, checked_times
from solver.clauses.interest import INSTANT
from solver.errors import PricingError
from solver.fem.elements import Floats
from solver.kernels.records import (
    BOND_FLOOR,
    CALL,
    CONVERT,
    CURVATURE,
    DECISION,
    PUT,
    SLOPE,
    VALUE,
)
from solver.measures.later import read_with_history
from solver.measures.notices import notices_for
from solver.measures.posing import growth_between, posed, settled
from solver.measures.price import numerics_used
from solver.models.prepare import exchange_rate
from solver.problem.case import Case
from solver.results import Boundary, Surface
from solver.scheme.solve import Solution, solve
from solver.terms import TF, Bond, Call, Market, Model, Numerics, Put

_DEFAULT_SPOTS, DEFAULT_TIMES = 41, 21

# Boundaries are looked for between these parities, and as far as the spots if they go further.
_SEARCHED = (10.0, 400.0)
_PROBES = 256


def surface(
    bond: Bond,
    market: Market,
    model: Model = TF(),
    numerics: Numerics = Numerics(),
    *,
    spots: Sequence[float] | None = None,
    times: Sequence[float] | None = None,
) -> Surface:
    """By default from a quarter to twice the conversion price, and from valuation to maturity."""
    inputs = checked(bond, market, model, numerics)
    bond, market, _, numerics = inputs
    per_share = bond.parity_per_share / exchange_rate(inputs)
    if spots is None:
        low, high = min(25.0 / per_share, market.spot), max(200.0 / per_share, market.spot)
        spots = np.linspace(low, high, _DEFAULT_SPOTS).tolist()
    spots = checked_spots(spots)
    times = (
        even_times(bond, bond.maturity, DEFAULT_TIMES) if times is None else checked_times(times)
    )
    if not all(0.0 <= time <= bond.maturity + INSTANT for time in times):
        raise PricingError("times", "must lie between valuation and maturity")

    searched = [parity / per_share for parity in _SEARCHED] if numerics.mesh == "fitted" else []
    problem = posed(inputs, (*spots, *searched), (0.0, *times))
    case = problem.case
    rows = case.timeline.snapshot_rows[1:]
    probes = np.exp(np.linspace(case.lowest, case.highest, _PROBES))
    row = np.concatenate([[case.parity], np.multiply(spots, per_share), probes])
    solution = settled(case, np.tile(row, (max(rows, default=0) + 1, 1)))
    floors, readings = solution.readings(len(row))
    boundaries = _boundaries(case, solution, probes, readings[:, -_PROBES:, DECISION]) / per_share

    forward = np.array([[growth_between(case, time, bond.settlement)] for time in times])
    accrued = np.array([[_accrued(case, time)] for time in times])
    shown = readings[rows, 1 : 1 + len(spots)]
    for index, time in enumerate(times):
        counted = (
            read_with_history(case, case.market, time, row[1 : 1 + len(spots)]) if time else None
        )
        shown[index] = shown[index] if counted is None else counted
    shown *= forward[:, :, None]
    bond_floor = floors[rows] * forward[:, 0] - accrued[:, 0]
    return Surface(
        spots=list(spots),
        times=list(times),
        price=(shown[:, :, VALUE] - accrued).tolist(),
        delta=(shown[:, :, SLOPE] * bond.conversion_ratio).tolist(),
        gamma=(shown[:, :, CURVATURE] * bond.conversion_ratio * per_share).tolist(),
        bond_floor=bond_floor.tolist(),
        boundaries=[
            Boundary(time, *(None if np.isnan(spot) else float(spot) for spot in boundaries[row]))
            for time, row in zip(times, rows, strict=True)
        ],
        numerics=numerics_used(case, solution),
        warnings=problem.warnings + notices_for(case, solution),
        bond_floors=(shown[:, :, BOND_FLOOR] - accrued).tolist(),
        coupons=case.bond.coupons,
        calibration=problem.calibration,
    )


def even_times(bond: Bond, until: float, count: int) -> list[float]:
    """Even times, and the dates of single calls and puts if they are few."""
    even: list[float] = np.linspace(0.0, until, count).tolist()
    rights: list[Call | Put] = [*bond.calls, *bond.puts]
    dates = {r.start for r in rights if r.start == r.end and 0.0 < r.start < until}
    if len(dates) >= DEFAULT_TIMES:
        return even
    return sorted([*dates, *(t for t in even if all(abs(t - date) > INSTANT for date in dates))])


def _accrued(case: Case, time: float) -> float:
    at_maturity = time > case.bond.maturity - INSTANT
    return case.timeline.interest.accrued(time, before_payment=at_maturity)


def _boundaries(case: Case, solution: Solution, probes: Floats, decisions: Floats) -> Floats:
    """The call, put and conversion parities at each snapshot, or NaN.

    A second pass probes the gap in which the first saw each decision begin.
    """
    roles = np.array([CALL, PUT, CONVERT])[:, None]
    inwards = np.array([probes, probes[::-1], probes])  # a put's region lies below its boundary
    used = np.stack([decisions, decisions[:, ::-1], decisions], axis=1) == roles
    first, kinds = used.argmax(axis=2), np.arange(len(roles))
    outside, inside = inwards[kinds, np.maximum(first - 1, 0)], inwards[kinds, first]
    finer = np.linspace(outside, inside, _PROBES, axis=2)
    second = solve(case, solution.grid, np.ascontiguousarray(finer.reshape(len(finer), -1)))
    found = second.readings(len(roles) * _PROBES)[1][:, :, DECISION].reshape(finer.shape) == roles
    places = np.take_along_axis(finer, found.argmax(axis=2)[:, :, None], axis=2)[:, :, 0]
    return np.where(used.any(axis=2), places, np.nan)
