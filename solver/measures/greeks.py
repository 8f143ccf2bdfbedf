"""The Greeks, and a ladder of spots."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial

import numpy as np

from solver.beside import Beside
from solver.checks.inputs import checked, checked_spots
from solver.clauses.counting import after_close
from solver.clauses.interest import INSTANT
from solver.fem.elements import Floats
from solver.kernels.records import (
    BOND_FLOOR,
    CALL,
    CURVATURE,
    DECISION,
    PUT,
    READING_FIELDS,
    SLOPE,
    VALUE,
)
from solver.measures.later import read_with_history
from solver.measures.posing import growth_between, posed
from solver.measures.price import price_from
from solver.measures.slopes import solved_with_slopes
from solver.problem.case import DAY, Case
from solver.results import Greeks, Rung
from solver.scheme.solve import TODAY, Solution
from solver.terms import TF, Bond, Curve, Market, Model, Numerics

_PERCENT, _BASIS_POINT = 0.01, 0.0001


def greeks(
    bond: Bond,
    market: Market,
    model: Model = TF(),
    numerics: Numerics = Numerics(),
    *,
    spots: Sequence[float] = (),
) -> Greeks:
    """Everything that `price` gives, the market sensitivities, and a ladder at `spots`."""
    spots = checked_spots(spots)
    problem = posed(checked(bond, market, model, numerics), spots)
    case, per_spot = problem.case, problem.parity_per_spot
    row = [case.parity, *(spot * per_spot for spot in spots)]
    counts = case.timeline.reads_history
    with Beside(partial(_after_a_close, case)) if counts else nullcontext() as counted:
        solution, slopes = solved_with_slopes(problem, np.array((row, row)))
        base = price_from(problem, solution)
        tomorrow = _tomorrow(case, solution, len(row), counted.result() if counted else None)

    forward, ratio = growth_between(case, 0.0, case.bond.settlement), case.bond.conversion_ratio
    readings = solution.results[TODAY : TODAY + READING_FIELDS * len(row)] * forward
    at_spot, *rungs = readings.reshape(-1, READING_FIELDS).tolist()
    rhos = [rate * _BASIS_POINT for rate in slopes.rates]
    fx_delta = (slopes.exchange_rate - case.parity * at_spot[SLOPE]) * _PERCENT
    return Greeks(
        base=base,
        parity_delta=at_spot[SLOPE],
        parity_gamma=at_spot[CURVATURE],
        vega=slopes.volatility * _PERCENT,
        theta=tomorrow + slopes.refit - base.dirty_price,
        rho=sum(rhos),
        credit01=slopes.credit * _BASIS_POINT,
        dividend01=slopes.dividend_yield * _BASIS_POINT,
        rho_buckets=rhos if isinstance(market.rate, Curve) else [],
        ladder=[
            Rung(
                spot,
                price=rung[VALUE] - base.accrued,
                delta=ratio * rung[SLOPE],
                gamma=ratio * per_spot * rung[CURVATURE],
                bond_floor=rung[BOND_FLOOR] - base.accrued,
            )
            for spot, rung in zip(spots, rungs, strict=True)
        ],
        fx_delta=None if market.fx is None else fx_delta,
    )


def _after_a_close(case: Case) -> Floats | None:
    """Tomorrow's reading, with the next close taken to be at today's spot."""
    time, parities = min(DAY, case.bond.maturity), np.array([case.parity])
    return read_with_history(case, after_close(case.market), time, parities)


def _tomorrow(case: Case, solution: Solution, spots: int, counted: Floats | None) -> float:
    """The dirty price a day on at the same spot, with any coupon that has gone added back."""
    bond, interest = case.bond, case.timeline.interest
    start = TODAY + 1 + READING_FIELDS * spots
    uncounted, time = solution.results[start : start + READING_FIELDS], min(DAY, bond.maturity)
    reading = (uncounted if counted is None else counted[0]).tolist()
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
