"""A market with its inputs moved, and the bond's value in it at many share prices."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.checks.inputs import checked
from solver.kernels.records import SLOPE, VALUE
from solver.measures.posing import growth_between, posed, settled
from solver.measures.price import price_from
from solver.models.curves import raised
from solver.results import Price
from solver.terms import Bond, Curve, Market, Model, Numerics


class Shift(NamedTuple):
    """Added to every quote, except that `fx` is relative."""

    volatility: float = 0.0
    credit: float = 0.0
    rate: float = 0.0
    fx: float = 0.0


class Worth(NamedTuple):
    """`accrued` is the part of the `dirty_price` that is interest; `delta` is in shares."""

    dirty_price: float
    accrued: float
    delta: float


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
) -> tuple[Price, list[Worth]]:
    """The price at the market's spot, and from the same solve the bond's worth at each of `spots`.

    The closes, the hazard's reference spot and a calibration's fit stay those of the market's spot.
    """
    problem = posed(checked(bond, market, model, numerics), tuple(spots))
    case = problem.case
    row = np.multiply((market.spot, *spots), problem.parity_per_spot)
    row[0] = case.parity
    solution = settled(case, np.array((row, row)), watched=len(row))
    base = price_from(problem, solution)
    forward = growth_between(case, 0.0, case.bond.settlement)
    readings = solution.readings(len(row))[1][0, 1:]
    values = (readings[:, VALUE] * forward).tolist()
    deltas = (readings[:, SLOPE] * (forward * case.bond.conversion_ratio)).tolist()
    return base, [Worth(v, base.accrued, delta) for v, delta in zip(values, deltas, strict=True)]
