"""The Greeks. Each market input is bumped in a lane of its own, and all go through one solve."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solver.clauses.interest import INSTANT
from solver.errors import PricingError
from solver.fem.elements import Floats
from solver.kernels.compiler.lanes import WIDTH
from solver.kernels.records import (
    CALL,
    CREDIT,
    CURVATURE,
    DECISION,
    MARKET_FIELDS,
    PUT,
    RATE,
    READING_FIELDS,
    SLOPE,
    VALUE,
    VOLATILITY,
    YIELD,
)
from solver.measures.price import growth_between, price_from
from solver.models.forwards import parallel_shift, pillar_shift
from solver.problem.case import DAY, Case, case_of
from solver.results import Greeks, Rung
from solver.scheme.discretisation import MAX_WORK
from solver.scheme.error_control import converged
from solver.scheme.solve import TODAY, Solution, solve
from solver.terms import TF, Bond, Curve, Market, Model, Numerics

# Small enough that no exercise decision would change, large enough to stand clear of rounding.
_BUMP = 1e-7
_VOLATILITY_POINT, _BASIS_POINT = 0.01, 0.0001
_PARALLEL = (VOLATILITY, RATE, CREDIT, YIELD)
_MOST_BUCKET_WORK = 2 * MAX_WORK


def greeks(
    bond: Bond,
    market: Market,
    model: Model = TF(),
    numerics: Numerics = Numerics(),
    *,
    spots: Sequence[float] = (),
) -> Greeks:
    """Everything that `price` gives, the market sensitivities, and a ladder at `spots`."""
    case = case_of(bond, market, model, numerics, tuple(spots))
    row = [case.parity, *(spot * bond.parity_per_share for spot in spots)]
    parities = np.array((row, row))
    shifts = [parallel_shift(market, case.forwards, field) for field in _PARALLEL]
    if isinstance(curve := market.rate, Curve):
        shifts += [pillar_shift(curve, case.forwards, index) for index in range(len(curve.times))]

    solution, slopes = _derivatives(case, parities, shifts)
    base = price_from(case, solution)
    forward = growth_between(case, 0.0, bond.settlement)
    readings = solution.results[TODAY : TODAY + READING_FIELDS * len(row)] * forward
    (_, delta, gamma, *_), *rungs = readings.reshape(-1, READING_FIELDS).tolist()
    ratio, per_share = bond.conversion_ratio, bond.parity_per_share
    vega, rho, credit, dividend, *buckets = (forward * slope for slope in slopes)
    return Greeks(
        base=base,
        parity_delta=delta,
        parity_gamma=gamma,
        vega=vega * _VOLATILITY_POINT,
        theta=_tomorrow(case, solution, len(row)) - base.dirty_price,
        rho=rho * _BASIS_POINT,
        credit01=credit * _BASIS_POINT,
        dividend01=dividend * _BASIS_POINT,
        rho_buckets=[bucket * _BASIS_POINT for bucket in buckets],
        ladder=[
            Rung(spot, r[VALUE] - base.accrued, ratio * r[SLOPE], ratio * per_share * r[CURVATURE])
            for spot, r in zip(spots, rungs, strict=True)
        ],
    )


def _derivatives(
    case: Case, parities: Floats, shifts: list[Floats]
) -> tuple[Solution, list[float]]:
    """The base solution, and its value's derivative along each shift of the market table."""
    moving = [index for index, shift in enumerate(shifts) if index < len(_PARALLEL) or shift.any()]
    table, slopes = case.forwards.table(), [0.0] * len(shifts)
    base = None
    for start in range(0, len(moving), WIDTH - 1):
        batch = moving[start : start + WIDTH - 1]
        scenarios = np.empty((len(table), WIDTH))
        scenarios[:] = table[:, None]
        for lane, index in enumerate(batch, 1):
            scenarios[:, lane] += _BUMP * shifts[index]
        if base is None:
            base = solution = converged(case, parities, scenarios, parities.shape[1])
            _check_work(base, len(moving))
        else:
            solution = solve(case, base.grid, parities, scenarios)
        assert solution.lanes is not None
        value, *bumped = solution.lanes[TODAY + VALUE].tolist()
        for index, moved in zip(batch, bumped, strict=False):
            slopes[index] = (moved - value) / _BUMP + value * _carry(case, shifts[index])
    assert base is not None
    return base, slopes


def _check_work(solution: Solution, scenarios: int) -> None:
    solves = scenarios // (WIDTH - 1)
    if solves * solution.grid.work > _MOST_BUCKET_WORK:
        raise PricingError(
            "market.rate",
            "rho buckets for so many pillars are past the work limit on this grid; send fewer "
            "pillars, or coarser numerics",
        )


def _carry(case: Case, shift: Floats) -> float:
    """The shift's effect on the rate that carries the price to settlement."""
    if case.bond.settlement <= 0.0:
        return 0.0
    rows: Any = shift.reshape(-1, MARKET_FIELDS).tolist()
    return case.forwards._replace(rows=rows).integral(RATE, case.bond.settlement)


def _tomorrow(case: Case, solution: Solution, spots: int) -> float:
    """The dirty price a day on at the same spot, with any coupon that has gone added back."""
    bond, interest = case.bond, case.timeline.interest
    start = TODAY + 1 + READING_FIELDS * spots
    reading = solution.results[start : start + READING_FIELDS].tolist()
    time = min(DAY, bond.maturity)
    settlement = bond.next_day_settlement
    settlement = min(bond.settlement + DAY if settlement is None else settlement, bond.maturity)

    def paid_by(cutoff: float) -> float:
        cutoff = min(cutoff + INSTANT, bond.maturity - INSTANT)  # the last one is in the payoff
        return sum(coupon.amount for coupon in interest.coupons[:3] if coupon.time <= cutoff)

    value: float = reading[VALUE]
    if reading[DECISION] in (CALL, PUT) and reading[SLOPE] == 0.0 and settlement > time:
        # Redeemed for cash, which tomorrow's buyer gets with the interest accrued by settlement.
        clean = value * growth_between(case, time, bond.settlement) - interest.accrued(time)
        at_maturity = settlement > bond.maturity - INSTANT
        return (
            clean + interest.accrued(settlement, before_payment=at_maturity) + paid_by(settlement)
        )
    return value * growth_between(case, time, settlement) + paid_by(time)
