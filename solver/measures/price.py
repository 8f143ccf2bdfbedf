"""The price of a bond, with the measures that come free with it."""

import math

from solver.kernels.records import CASH, CURVATURE, ITERATIONS, RATE, SLOPE, VALUE
from solver.measures.notices import notices_for
from solver.problem.case import Case, case_of
from solver.results import NumericsUsed, Price
from solver.scheme.error_control import converged
from solver.scheme.solve import TODAY, Solution
from solver.terms import TF, Bond, Market, Model, Numerics


def price(
    bond: Bond, market: Market, model: Model = TF(), numerics: Numerics = Numerics()
) -> Price:
    """Price, delta and gamma. Raises `PricingError` rather than return a number it cannot trust."""
    case = case_of(bond, market, model, numerics)
    return price_from(case, converged(case, case.at_spot()))


def price_from(case: Case, solution: Solution) -> Price:
    bond, results = case.bond, solution.results[: TODAY + CASH + 1].tolist()
    forward = growth_between(case, 0.0, bond.settlement)
    dirty, accrued = forward * results[TODAY + VALUE], case.timeline.interest.at_settlement
    shares = forward * bond.conversion_ratio
    return Price(
        price=dirty - accrued,
        dirty_price=dirty,
        accrued=accrued,
        value=dirty * bond.face_value / 100.0,
        delta=shares * results[TODAY + SLOPE],
        gamma=shares * results[TODAY + CURVATURE] * bond.parity_per_share,
        parity=case.parity,
        premium=(dirty - accrued) / case.parity - 1.0,
        bond_floor=forward * results[TODAY - 1] - accrued,
        cash_part=forward * results[TODAY + CASH] if isinstance(case.model, TF) else None,
        numerics=numerics_used(case, solution),
        warnings=notices_for(case, solution),
    )


def growth_between(case: Case, start: float, end: float) -> float:
    """What turns a value at `start` into the forward price for settlement at `end`."""
    if end <= start:
        return 1.0
    return math.exp(case.forwards.integral(RATE, end) - case.forwards.integral(RATE, start))


def numerics_used(case: Case, solution: Solution) -> NumericsUsed:
    numerics, grid = case.numerics, solution.grid
    return NumericsUsed(
        numerics.method,
        numerics.mesh,
        grid.domain,
        grid.elements,
        len(grid.times) - 1,
        numerics.theta,
        numerics.rannacher_steps,
        numerics.penalty,
        int(solution.results[ITERATIONS]),
        solution.error_estimate,
    )
