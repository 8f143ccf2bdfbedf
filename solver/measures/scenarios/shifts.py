"""A market with its inputs moved, and the bond's value in it at many share prices."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.checks.inputs import Inputs, checked
from solver.kernels.records import SLOPE, VALUE
from solver.measures.notices import numerics_notices
from solver.measures.posing import Posed, growth_between, posed, settled
from solver.measures.price import price_from
from solver.models.curves import raised
from solver.results import Notice, Price
from solver.scheme.solve import Solution
from solver.terms import Bond, Curve, Market, Model, Numerics

# The worst of many spots is held to the promised accuracy, without the margin that one price has.
_LEEWAY = 3.0


class Shift(NamedTuple):
    """Added to every quote, except that `fx` is relative."""

    volatility: float = 0.0
    credit: float = 0.0
    rate: float = 0.0
    fx: float = 0.0


class Worth(NamedTuple):
    """`accrued` is the part of the `dirty_price` that is interest; `delta` is in shares.

    A bond that has matured may pay a `last_coupon` besides.
    """

    dirty_price: float
    accrued: float
    delta: float
    last_coupon: float = 0.0


def shifted(market: Market, shift: Shift) -> Market:
    fx, closes = market.fx, market.closes
    if fx is not None and shift.fx:
        # Closes are translated at the latest rate, and must still meet the triggers that they met.
        fx = replace(fx, spot=fx.spot * (1.0 + shift.fx))
        closes = tuple([close * (1.0 + shift.fx) for close in closes])
    return replace(
        market,
        volatility=raised(market.volatility, shift.volatility),
        credit=_raised_credit(market.credit, shift.credit),
        rate=raised(market.rate, shift.rate),
        fx=fx,
        closes=closes,
    )


def _raised_credit(credit: float | Curve, rise: float) -> float | Curve:
    """A fall that takes all the credit away must not pass 0 by rounding."""
    least = min(credit.values) if isinstance(credit, Curve) else credit
    return raised(credit, -least if rise and abs(least + rise) < 1e-12 else rise)


def ladder(
    bond: Bond, market: Market, model: Model, numerics: Numerics, *, spots: Sequence[float]
) -> tuple[list[Worth], list[Notice]]:
    """The bond's worth at each of `spots` from one solve, and any doubts about its accuracy.

    The closes, the hazard's reference spot and a calibration's fit stay those of the market's spot.
    """
    problem, solution, worths = _solved(checked(bond, market, model, numerics), spots)
    return worths, problem.warnings + numerics_notices(problem.case, solution)


def priced_ladder(
    bond: Bond, market: Market, model: Model, numerics: Numerics, *, spots: Sequence[float]
) -> tuple[Price, list[Worth]]:
    """As `ladder`, with the price at the market's spot from the same solve."""
    problem, solution, worths = _solved(checked(bond, market, model, numerics), spots)
    return price_from(problem, solution), worths


def _solved(inputs: Inputs, spots: Sequence[float]) -> tuple[Posed, Solution, list[Worth]]:
    problem = posed(inputs, tuple(spots))
    case = problem.case
    row = np.multiply((inputs.market.spot, *spots), problem.parity_per_spot)
    leeway = 1.0 if case.timeline.needs.approximate else _LEEWAY
    solution = settled(case, np.array((row, row)), watched=len(row), leeway=leeway)
    forward = growth_between(case, 0.0, case.bond.settlement)
    shares, accrued = forward * case.bond.conversion_ratio, case.timeline.interest.at_settlement
    readings = solution.readings(len(row))[1][0, 1:].tolist()
    worths = [Worth(forward * at[VALUE], accrued, shares * at[SLOPE]) for at in readings]
    return problem, solution, worths
