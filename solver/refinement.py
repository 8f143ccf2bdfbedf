"""Solves a case as finely as it needs: once by rule, or repeatedly until a tolerance is met."""

from solver.case import Case
from solver.discretisation import WorkLimitError, discretise
from solver.engine import Solution, solve
from solver.errors import PricingError
from solver.fem.elements import Floats

_REFINEMENT = 2.0


def converged(case: Case, parities: Floats, scenarios: Floats | None = None) -> Solution:
    tolerance = case.numerics.tolerance
    if tolerance is None:
        return solve(case, discretise(case), parities, scenarios)
    if not tolerance > 0.0:
        raise PricingError("numerics.tolerance", "must be above 0")

    fineness, values = 1.0, [solve(case, discretise(case), parities).value]
    estimate = None
    while True:
        fineness *= _REFINEMENT
        try:
            solution = solve(case, discretise(case, fineness), parities)
        except WorkLimitError:
            reached = "" if estimate is None else f" at an estimated error of {estimate:.2g}"
            raise PricingError(
                "numerics.tolerance",
                f"the work limit came first{reached}; ask for a larger tolerance",
            ) from None
        values.append(solution.value)
        if len(values) > 2:
            estimate = max(abs(values[-1] - values[-2]), abs(values[-2] - values[-3]) / 4.0)
            if estimate < tolerance:
                break
    if scenarios is not None:
        solution = solve(case, solution.grid, parities, scenarios)
    return solution._replace(error_estimate=estimate)
