"""The price's derivatives in the market's inputs.

An input moves the engine's market table, and those moves ride on the lanes of one solve. It may
also move amounts, which lanes do not carry: floating coupons, translated dividends and the hazard's
reference spot. Those take a bumped solve each, on one grid.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.checks.inputs import Inputs
from solver.errors import PricingError
from solver.fem.elements import Floats
from solver.kernels.compiler.lanes import WIDTH
from solver.kernels.records import CASH, CREDIT, RATE, VALUE, VOLATILITY, YIELD
from solver.measures.bumps import Bumps
from solver.measures.posing import Posed, clean_price, growth_between, settled
from solver.models.curves import raised
from solver.models.forwards import forwards_of, parallel_shift, pillar_shifts
from solver.models.prepare import prepared, prepared_with_fit
from solver.problem.case import DAY, DEFAULT_NUMERICS, Case, case_of
from solver.scheme.discretisation import MAX_WORK, Discretisation
from solver.scheme.error_control import affordable
from solver.scheme.solve import TODAY, Solution, StrayLaneError, solve
from solver.terms import AFV, Curve, Market

# Small enough that no exercise decision would change, large enough to stand clear of rounding.
_LANE_BUMP = 1e-7
_INPUT_BUMP = 1e-5  # and of the fit's tolerance
# Over more kinks than this a lane can stray from the decisions that it follows, without bound.
_MOST_KINKS, _WIDE_BUMP = 500, 1e-3
# Spread × years; and that times V's fall with volatility. Past either, corners put vega 1% out.
_RIPPLING, _SPIKE = 0.25, 6.0
_HALF_A_POINT = 0.005
_LANES = WIDTH - 1
_MOST_BUCKET_WORK = 2 * MAX_WORK
_BUMPS_WORK, _SOLVES_IN_LANES = 12_000_000, 4
_SPLITTING_BUMP = 1e-4
_NAMES = {VOLATILITY: "volatility", CREDIT: "credit", YIELD: "dividend_yield", RATE: "rate"}


class Slopes(NamedTuple):
    """Of the clean price, per unit of each input. `rates` has an entry for each pillar, or one.

    `exchange_rate` is per unit of its logarithm, with the translated spot held. `refit` is what
    a day's passing does to the price through the fit.
    """

    volatility: float
    credit: float
    dividend_yield: float
    rates: list[float]
    exchange_rate: float
    refit: float


class _Move(NamedTuple):
    """The table's derivative in one input, and the engine's inputs after `bump` if amounts move."""

    shift: Floats
    amounts: Inputs | None = None
    bump: float = 0.0


def solved_with_slopes(problem: Posed, parities: Floats) -> tuple[Solution, Slopes]:
    case, moves = problem.case, _moves(problem)
    shifts = [move.shift for move in moves]
    shifts += _refit_shifts(problem)
    along = _along_shifts if len(case.timeline.kinks) <= _MOST_KINKS else _by_bumps
    try:
        solution, slopes = along(case, parities, shifts)
    except StrayLaneError as error:
        solution, slopes = _by_bumps(case, parities, shifts, error.settled)
    refit = slopes.pop() if len(slopes) > len(moves) else 0.0
    fx = problem.inputs.market.fx
    is_elastic = isinstance(case.model, AFV) and case.model.hazard_elasticity > 0.0
    if fx is not None and (case.market.dividends or is_elastic):
        dearer = replace(problem.inputs.market, fx=replace(fx, spot=fx.spot * (1.0 + _INPUT_BUMP)))
        moves.append(_Move(moves[0].shift, _restated(problem, dearer), _INPUT_BUMP))
    slopes.append(0.0)
    if moving := [(index, move) for index, move in enumerate(moves) if move.amounts is not None]:
        # The ladder's spots are left out of both sides of each difference.
        plain = case_of(replace(case.bond), case.market, case.model, case.numerics)
        grid = _grid_for(plain, len(moving), len(moving) + 1)
        base = _price_on(plain, grid)
        for index, move in moving:
            slopes[index] += (_price_on(_with_amounts(case, move), grid) - base) / move.bump
    volatility, credit, dividend_yield, *rates, exchange_rate = slopes
    return solution, Slopes(volatility, credit, dividend_yield, rates, exchange_rate, refit)


def _moves(problem: Posed) -> list[_Move]:
    """For the volatility, the credit, the dividend yield, and then each rate."""
    (bond, market, model, _), case, _ = problem
    curve = market.rate if isinstance(market.rate, Curve) else None
    spread_or_fit = isinstance(model, AFV) and (model.credit_is_spread or model.calibrate)
    if market.fx is None and bond is case.bond and not spread_or_fit:
        fields = (VOLATILITY, CREDIT, YIELD) if curve else (VOLATILITY, CREDIT, YIELD, RATE)
        shifts = [parallel_shift(market, case.forwards, field) for field in fields]
        if curve:
            shifts.extend(pillar_shifts(curve.times, case.forwards.pillars))
        return [_Move(shift) for shift in shifts]
    moves = [_bumped(problem, field, None) for field in (VOLATILITY, CREDIT, YIELD)]
    return moves + [_bumped(problem, RATE, i) for i in range(len(curve.times) if curve else 1)]


def _bumped(problem: Posed, field: int, pillar: int | None) -> _Move:
    """The chain rule, through whatever restates the inputs for the engine."""
    market, case, name = problem.inputs.market, problem.case, _NAMES[field]

    def moved(bump: float) -> _Move:
        quotes = {name: raised(getattr(market, name), bump, pillar)}
        after = _restated(problem, replace(market, **quotes))  # type: ignore[arg-type]
        change = forwards_of(after.market, case.bond.maturity).table() - case.forwards.table()
        stay = (
            after.bond.coupons == case.bond.coupons
            and after.market.dividends == case.market.dividends
        )
        return _Move(change / bump, None if stay else after, bump)

    try:
        return moved(_INPUT_BUMP)
    except PricingError:  # at the edge of what fits, or where total variance stands still
        return moved(-_INPUT_BUMP)


def _refit_shifts(problem: Posed) -> list[Floats]:
    """How tomorrow's fit differs from today's, if there is one."""
    case = problem.case
    if problem.fit is None or case.bond.maturity < 2.0 * DAY:
        return []
    try:
        tomorrow = prepared_with_fit(problem.inputs, start=DAY)[0].market
    except PricingError:  # today's is at the edge of what fits
        return []
    return [forwards_of(tomorrow, case.bond.maturity).table() - case.forwards.table()]


def _restated(problem: Posed, market: Market) -> Inputs:
    # A copy of the bond, or the bumped projection would take the place of the cached one.
    return prepared(problem.inputs._replace(bond=replace(problem.inputs.bond), market=market))


def _with_amounts(case: Case, move: _Move) -> Case:
    assert move.amounts is not None
    bond, market, model, numerics = move.amounts
    return case_of(bond, replace(case.market, dividends=market.dividends), model, numerics)


def _price_on(case: Case, grid: Discretisation) -> float:
    return clean_price(case, solve(case, grid, case.at_spot()).value)


def _along_shifts(
    case: Case, parities: Floats, shifts: list[Floats]
) -> tuple[Solution, list[float]]:
    """Shifts that find no lane of their own share one, and further solves then split its sum."""
    moves = np.abs(shifts).max(axis=1).tolist()
    moving = [index for index in range(len(shifts)) if index < 3 or moves[index]]
    # The earliest pillars matter least.
    sharing = moving[3 : len(moving) - _LANES + 4] if len(moving) > _LANES else []
    alone = [index for index in moving if index not in sharing]
    lanes = [shifts[index] for index in alone]
    if sharing:
        lanes.append(np.sum([shifts[index] for index in sharing], axis=0))
    first = affordable(case)
    with Bumps(case) as plain:
        if len(sharing) == 2:
            plain.begin(first[0], shifts[sharing[0]], _SPLITTING_BUMP)
        if _vega_ripples(case):
            plain.begin(first[0], shifts[0], _HALF_A_POINT)
            plain.begin(first[0], shifts[0], -_HALF_A_POINT)
        solution = settled(case, parities, _scenarios(case, lanes), parities.shape[1], first=first)
        found = _lane_slopes(case, solution, lanes)
        if _vega_ripples(case) or _vega_spikes(case, solution):
            across_a_point = plain.slope(solution.grid, shifts[0], _HALF_A_POINT)
            found[0] = _at_settlement(case, solution, shifts[:1], [across_a_point])[0]
        slopes = dict(zip(alone, found, strict=False))
        if sharing:
            parts = _split(plain, solution, found[-1], [shifts[index] for index in sharing])
            slopes.update(zip(sharing, parts, strict=True))
    return solution, [slopes.get(index, 0.0) for index in range(len(shifts))]


def _vega_ripples(case: Case) -> bool:
    return case.timeline.needs.corners and _risk(case) > _RIPPLING


def _vega_spikes(case: Case, solution: Solution) -> bool:
    """As a call starts to touch a make-whole's corner, V drains within a tenth of a point of
    volatility. The slope there says nothing of a whole point."""
    if not case.timeline.needs.corners:
        return False
    assert solution.lanes is not None
    cash, bumped = solution.lanes[TODAY + CASH, :2].tolist()
    return bool(_risk(case) * (cash - bumped) / _LANE_BUMP > _SPIKE)


def _risk(case: Case) -> float:
    return case.forwards.integral(CREDIT, case.bond.maturity)


def _split(plain: Bumps, solution: Solution, total: float, shifts: list[Floats]) -> list[float]:
    assert solution.lanes is not None
    case = plain.case
    if len(shifts) == 2:  # one plain solve costs a third of the lanes
        bumped = plain.value(solution.grid, shifts[0], _SPLITTING_BUMP)
        slope = (bumped - float(solution.lanes[TODAY + VALUE, 0])) / _SPLITTING_BUMP
        (first,) = _at_settlement(case, solution, shifts[:1], [slope])
        return [first, total - first]
    batches = [shifts[start : start + _LANES] for start in range(0, len(shifts), _LANES)]
    if case.numerics is DEFAULT_NUMERICS:
        grid = _grid_for(case, len(batches), _SOLVES_IN_LANES * len(batches))
    else:
        grid = _within_limit(solution.grid, len(batches))
    parts: list[float] = []
    for batch in batches:
        lanes = solve(case, grid, case.at_spot(), _scenarios(case, batch))
        parts += _lane_slopes(case, lanes, batch)
    missing = (total - sum(parts)) / (sum(map(abs, parts)) or 1.0)
    return [part + missing * abs(part) for part in parts]


def _grid_for(case: Case, inputs: int, solves: int) -> Discretisation:
    """The price's first grid, or a coarser one if so many solves would take too long on that."""
    return _within_limit(affordable(case, most=_BUMPS_WORK / max(solves, 4))[0], inputs)


def _within_limit(grid: Discretisation, solves: int) -> Discretisation:
    if (solves - 1) * grid.work > _MOST_BUCKET_WORK:
        raise PricingError(
            "market.rate",
            "rho buckets for so many pillars are past the work limit on this grid; send fewer "
            "pillars, or coarser numerics",
        )
    return grid


def _scenarios(case: Case, shifts: list[Floats]) -> Floats:
    table = case.forwards.table()
    bumps = np.zeros((WIDTH, len(table)))
    bumps[1 : 1 + len(shifts)] = shifts
    return np.ascontiguousarray((table + _LANE_BUMP * bumps).T)


def _lane_slopes(case: Case, solution: Solution, shifts: list[Floats]) -> list[float]:
    assert solution.lanes is not None
    value, *bumped = solution.lanes[TODAY + VALUE, : 1 + len(shifts)].tolist()
    return _at_settlement(case, solution, shifts, [(each - value) / _LANE_BUMP for each in bumped])


def _by_bumps(
    case: Case, parities: Floats, shifts: list[Floats], solution: Solution | None = None
) -> tuple[Solution, list[float]]:
    solution = solution or settled(case, parities, None, parities.shape[1])
    grid = _grid_for(case, len(shifts), 2 * len(shifts))
    with Bumps(case) as plain:
        slopes = [plain.slope(grid, each, _WIDE_BUMP) if each.any() else 0.0 for each in shifts]
    return solution, _at_settlement(case, solution, shifts, slopes)


def _at_settlement(
    case: Case, solution: Solution, shifts: list[Floats], slopes: list[float]
) -> list[float]:
    settlement, forwards, value = case.bond.settlement, case.forwards, solution.value
    if settlement <= 0.0:
        return slopes
    # A shift also moves the rate that carries the price to settlement.
    carry = np.dot(shifts, forwards.weights(RATE, settlement)).tolist()
    forward = growth_between(case, 0.0, settlement)
    return [forward * (slope + value * rate) for slope, rate in zip(slopes, carry, strict=True)]
