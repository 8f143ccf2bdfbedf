"""Solves a case as finely as it needs: once where the rule serves, else until it settles."""

import math
from collections.abc import Iterator
from itertools import count

from solver.errors import PricingError
from solver.fem.elements import Floats
from solver.kernels.records import (
    CREDIT,
    CURVATURE,
    DEEPEST_CASH_CALL,
    READING_FIELDS,
    SLOPE,
    VALUE,
)
from solver.problem.case import DEFAULT_NUMERICS, Case
from solver.scheme.discretisation import (
    MAX_WORK,
    Discretisation,
    WorkLimitError,
    discretise,
)
from solver.scheme.sizing import is_ordinary
from solver.scheme.solve import TODAY, Solution, StrayLaneError, mixed, solve
from solver.terms import TF

ACCURACY = 0.005  # points: what the default numerics promise
APPROXIMATE_ACCURACY = 0.02  # and where a clause is approximate, or jumps

_LEVEL = math.sqrt(2.0)  # in elements and in steps: each level halves a second-order error

# Two levels agree if they are this close, and not at all at twice this. Gamma's is a share of
# |gamma| + 0.05 / parity.
_PRICE_AGREEMENT, _DELTA_AGREEMENT, _GAMMA_AGREEMENT = 0.0005, 0.0003, 0.004
_LEVELS_FOR_GREEKS = 4  # on an exercise boundary gamma jumps, and would never agree
# Costs: of a level that is large, the most for a first solve, and for all levels together.
_AMPLE_WORK, _FIRST_WORK, _MOST_WORK = 400_000, 3_000_000, 10_000_000
_COARSEST_WORK = 4_000_000  # for a first solve that cannot be made coarser
_TOLERABLE = 0.05  # points, or this percent of a large price: a greater doubt gives no price
_FEWEST_ELEMENTS = 48  # on fewer, a coarsened solve can be wild and yet agree with the next
_FEWEST_FAR = 8  # where it is the near mesh that needs so many
_PLAIN = 2.0  # work per step: such a bond is slow only for its dates, and may overrun the limit
_HOPELESS = 4.0
_DOUBT_PER_CHANGE = 3.0  # a first-order error is 2.4 times its change over the last level

# A call for cash within this share of the barrier is the brief, harmless one before a coupon.
_DEEP_CASH_CALL = 0.9

_APPROXIMATE = 10.0  # times the agreement, where a clause is itself approximate
_LARGE_PRICE = 500.0  # past this, agreement is relative


def converged(
    case: Case,
    parities: Floats,
    scenarios: Floats | None = None,
    watched: int = 1,
    leeway: float = 1.0,
    first: tuple[Discretisation, float] | None = None,
) -> Solution:
    """The first `watched` of today's `parities` must settle. Only the result carries lanes.

    Without a tolerance, all but the first may move `leeway` times as much between levels.
    `first` is what `affordable` gives, if the caller has it.
    """
    if case.numerics.tolerance is not None:
        solution = _to_tolerance(case, parities, watched, case.numerics.tolerance)
    else:
        grid, fineness = first or affordable(case)
        solution = solve(case, grid, parities, scenarios)
        if case.numerics is DEFAULT_NUMERICS and (
            fineness < 1.0 or not rule_serves(case, solution)
        ):
            solution = _until_settled(case, parities, watched, leeway, solution, fineness)
        elif grid.rival_share > 0.0 and case.numerics is DEFAULT_NUMERICS:
            rival = solve(case, discretise(case, rival=True), parities)
            solution = mixed(solution, rival, grid.rival_share, parities.shape[1])
    if scenarios is not None and solution.lanes is None:
        try:
            lanes = solve(case, solution.grid, parities, scenarios).lanes
        except StrayLaneError as error:
            error.settled = solution
            raise
        solution = solution._replace(lanes=lanes)
    return solution


def affordable(
    case: Case, fineness: float = 1.0, most: float = _FIRST_WORK
) -> tuple[Discretisation, float]:
    """The grid of this fineness; or under default numerics, the finest that costs `most`.

    Where none is so cheap it is the coarsest, if a price can afford that.
    """
    grid = discretise(case, fineness)
    while case.numerics is DEFAULT_NUMERICS and (cost := grid.cost) > most:
        # Each try is aimed at the limit for a price, so that none is coarser than it can be.
        coarser = fineness * 0.9 * math.sqrt(min(_FIRST_WORK / cost, 1.0))
        smaller = discretise(case, coarser, _pace(case, coarser))
        if smaller.elements < _FEWEST_ELEMENTS or smaller.far_elements < _FEWEST_FAR:
            if cost < (_MOST_WORK if case.timeline.work_per_step < _PLAIN else _COARSEST_WORK):
                break
            raise _past_work_limit()
        grid, fineness = smaller, coarser
    return grid, fineness


def _pace(case: Case, fineness: float) -> float:
    """With fewer steps every span would have just one, and no two levels would show their error."""
    return max(fineness, 0.5 if case.timeline.needs.approximate else 0.15)


def _past_work_limit() -> WorkLimitError:
    return WorkLimitError(
        "bond",
        "its dates, dividends and states together are past the work limit; give long runs of "
        "dividends as a yield and of exercise dates as a window, or send a `numerics.tolerance`",
    )


def has_deep_cash_call(case: Case, solution: Solution) -> bool:
    """V then jumps at a boundary that moves, and the price converges at first order in time."""
    return (
        isinstance(case.model, TF)
        and solution.results[DEEPEST_CASH_CALL] < _DEEP_CASH_CALL
        and any(row[CREDIT] for row in case.forwards.rows)
    )


def rule_serves(case: Case, solution: Solution) -> bool:
    needs = case.timeline.needs
    unfitted = needs.free_boundary and not needs.approximate
    return is_ordinary(case) and not (
        unfitted or needs.doubtful or has_deep_cash_call(case, solution)
    )


def _until_settled(
    case: Case, parities: Floats, watched: int, leeway: float, first: Solution, fineness: float
) -> Solution:
    """Check against a coarser solve. Once two levels have disagreed, three must agree.

    A level that nearly agrees is mixed into the result, so that the price takes no step as the
    market moves it from one level to the next.
    """
    grid = discretise(case, fineness / _LEVEL, _pace(case, fineness) / _LEVEL)
    coarser, solution = solve(case, grid, parities), first
    budget = _MOST_WORK - coarser.grid.cost - first.grid.cost
    cheap = coarser
    finer, needs = _levels(case, parities, first, fineness, budget), case.timeline.needs
    # A first-order error can be large and yet hardly change over one level.
    change = ACCURACY if has_deep_cash_call(case, first) else 0.0
    size, is_loose = max(1.0, abs(first.value) / _LARGE_PRICE), needs.approximate or needs.jumps
    scale, levels_for_greeks = (size * _APPROXIMATE, 0) if is_loose else (size, _LEVELS_FOR_GREEKS)
    half_trusted: list[tuple[Solution, float]] = []
    for level in count():
        earlier, change = change, _change(coarser, solution, watched, leeway) / scale
        doubt, work = max(change, earlier / 2.0), solution.grid.cost
        greeks = _greeks_disagreement(case, coarser, solution) if level < levels_for_greeks else 0
        trust = 2.0 - max(doubt / _PRICE_AGREEMENT, greeks)
        if trust >= 1.0 or (work > _AMPLE_WORK and doubt < ACCURACY / 2.0):
            for rough, share in reversed(half_trusted):
                solution = mixed(solution, rough, share, parities.shape[1])
            return solution
        if trust > 0.0:
            half_trusted.append((solution, trust))
        if (following := next(finer, None)) is None:
            break
        if following.grid.cost > _AMPLE_WORK:
            following = following._replace(cheap=cheap)
        coarser, solution = solution, following
    # Where exercise flickers, two levels can agree by chance.
    flickers = isinstance(case.model, TF) and needs.free_boundary
    if flickers and not has_deep_cash_call(case, solution):
        doubt = max(change, earlier)
    tolerable = _TOLERABLE * max(1.0, abs(solution.value) / 100.0) / (4.0 if flickers else 1.0)
    if has_deep_cash_call(case, solution) or doubt * scale < tolerable:
        return solution._replace(doubt=_DOUBT_PER_CHANGE * doubt * scale)
    if fineness < 1.0:
        raise _past_work_limit()
    unsettled = (
        f"the price does not settle as the grid is refined, and moves by {doubt * scale:.2g}"
    )
    if flickers:
        raise PricingError(
            "model",
            f'{unsettled}: under TF these terms make exercise flicker on and off; use "afv"',
        )
    raise PricingError("market", f"{unsettled}; check the units of the rates and the volatility")


def _to_tolerance(case: Case, parities: Floats, watched: int, tolerance: float) -> Solution:
    """The estimate is some four times a second-order error, and above a first-order one."""
    if not tolerance > 0.0:
        raise PricingError("numerics.tolerance", "must be above 0")
    solutions, reached = [solve(case, discretise(case), parities)], ""
    for solution in _levels(case, parities, solutions[0]):
        weighted = zip((2.0, 1.5, 0.5), reversed(solutions), strict=False)
        estimate = max(weight * _change(old, solution, watched) for weight, old in weighted)
        if len(solutions) > 1 and estimate < tolerance:
            return solution._replace(error_estimate=estimate)
        solutions.append(solution)
        reached = f" at an estimated error of {estimate:.2g}"
        # A second-order error falls as the work grows; if even that falls well short, stop now.
        if estimate * solution.grid.work > _HOPELESS * tolerance * MAX_WORK:
            break
    raise PricingError(
        "numerics.tolerance", f"the work limit came first{reached}; ask for a larger tolerance"
    )


def _levels(
    case: Case, parities: Floats, first: Solution, fineness: float = 1.0, budget: float = math.inf
) -> Iterator[Solution]:
    """Ever finer solves, up to the work limit."""
    solution, pace = first, _pace(case, fineness)
    while True:
        fineness *= _LEVEL
        pace *= _LEVEL**2 if has_deep_cash_call(case, solution) else _LEVEL
        try:
            grid = discretise(case, fineness, pace)
        except WorkLimitError:
            return
        if (budget := budget - grid.cost) < 0.0:
            return
        solution = solve(case, grid, parities)
        yield solution


def _change(coarse: Solution, fine: Solution, watched: int, leeway: float = 1.0) -> float:
    values = slice(TODAY + VALUE, TODAY + READING_FIELDS * watched, READING_FIELDS)
    pairs = zip(coarse.results[values].tolist(), fine.results[values].tolist(), strict=True)
    changes = [abs(before - after) for before, after in pairs]
    return float(max(changes[0], max(changes) / leeway))


def _greeks_disagreement(case: Case, coarse: Solution, fine: Solution) -> float:
    """As a multiple of what counts as agreement."""
    before, after = (s.results[TODAY : TODAY + READING_FIELDS].tolist() for s in (coarse, fine))
    gamma_scale = abs(after[CURVATURE]) + 0.05 / case.parity
    delta = abs(after[SLOPE] - before[SLOPE]) / _DELTA_AGREEMENT
    gamma = abs(after[CURVATURE] - before[CURVATURE]) / (_GAMMA_AGREEMENT * gamma_scale)
    return float(max(delta, gamma))
