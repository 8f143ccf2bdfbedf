"""The price of a bond, with the measures that come free with it."""

import math

from solver.checks.inputs import checked
from solver.kernels.records import CASH, CURVATURE, ITERATIONS, SLOPE, VALUE
from solver.measures.notices import notices_for
from solver.measures.posing import Posed, growth_between, posed, settled
from solver.problem.case import Case
from solver.results import NumericsUsed, Price
from solver.scheme.discretisation import PAPER_DOMAIN
from solver.scheme.solve import TODAY, Solution
from solver.terms import TF, Bond, Market, Model, Numerics


def price(
    bond: Bond, market: Market, model: Model = TF(), numerics: Numerics = Numerics()
) -> Price:
    """Price, delta and gamma. Raises `PricingError` rather than return a number it cannot trust."""
    problem = posed(checked(bond, market, model, numerics), keeps=True)
    return price_from(problem, settled(problem.case, problem.case.at_spot()))


def price_from(problem: Posed, solution: Solution) -> Price:
    case = problem.case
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
        gamma=shares * results[TODAY + CURVATURE] * problem.parity_per_spot,
        parity=case.parity,
        premium=(dirty - accrued) / case.parity - 1.0,
        bond_floor=forward * results[TODAY - 1] - accrued,
        cash_part=forward * results[TODAY + CASH] if isinstance(case.model, TF) else None,
        numerics=numerics_used(case, solution),
        warnings=problem.warnings + notices_for(case, solution),
        calibration=problem.calibration,
    )


def numerics_used(case: Case, solution: Solution) -> NumericsUsed:
    numerics, grid, spot = case.numerics, solution.grid, math.log(case.parity)
    domain = grid.domain[0] - spot, grid.domain[1] - spot
    return NumericsUsed(
        numerics.method,
        numerics.mesh,
        (numerics.domain or PAPER_DOMAIN) if numerics.mesh == "uniform" else domain,
        grid.elements,
        len(grid.times) - 1,
        numerics.theta,
        numerics.rannacher_steps,
        numerics.penalty,
        int(solution.results[ITERATIONS]),
        solution.error_estimate,
    )
