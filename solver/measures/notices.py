"""What a user should know before trusting a result."""

from dataclasses import replace

from solver.clauses.counting import uncounted_days
from solver.errors import PricingError
from solver.measures.call_lift import MATERIAL, lift_notices
from solver.measures.posing import USE_AFV
from solver.problem.case import DEFAULT_NUMERICS, Case
from solver.results import Notice
from solver.scheme.discretisation import Discretisation, discretise
from solver.scheme.error_control import (
    ACCURACY,
    APPROXIMATE_ACCURACY,
    converged,
    has_deep_cash_call,
    rule_serves,
)
from solver.scheme.solve import Solution, solve

_MEANINGLESS = 0.05  # of the price
_PAST_REFINING = 3.0  # times the first default grid, which the default seldom refines beyond


def notices_for(case: Case, solution: Solution) -> list[Notice]:
    notices = [*case.timeline.notices, *uncounted_days(case.bond, case.market)]
    if case.timeline.has_call:
        if has_deep_cash_call(case, solution):
            notices += _cash_call(case, solution)
        notices += lift_notices(case, solution.value)
    return notices + numerics_notices(case, solution)


def numerics_notices(case: Case, solution: Solution) -> list[Notice]:
    """Those that say how far the solve itself may be off."""
    notices = []
    if solution.doubt > _promised(case):
        notices.append(_slow_convergence(case, solution))
    if case.numerics is not DEFAULT_NUMERICS and case.numerics.tolerance is None:
        notices += _coarse_numerics(case, solution)
    return notices


def _promised(case: Case) -> float:
    needs = case.timeline.needs
    return APPROXIMATE_ACCURACY if needs.approximate or needs.jumps else ACCURACY


def _slow_convergence(case: Case, solution: Solution) -> Notice:
    doubt = f"this price may be off by {solution.doubt:.2g} points"
    why, remedy = "The default numerics reached their work limit", "Send a `numerics.tolerance`"
    if has_deep_cash_call(case, solution):
        why, remedy = "Under TF a call for cash settles slowly as the grid is refined", USE_AFV
    message = f"{why}, and {doubt}. {remedy}."
    return Notice("slow_convergence", message)


def _cash_call(case: Case, solution: Solution) -> list[Notice]:
    base = solution.cheap or solution
    lift = base.value - solve(case, base.grid, case.at_spot(), call_is_credit=True).value
    if abs(lift) < MATERIAL:
        return []
    return [
        Notice(
            "tf_cash_call",
            "TF treats the cash paid on a call as free of credit risk, which moves this price by "
            f"about {lift:+.2f} points. {USE_AFV}.",
        )
    ]


def _coarse_numerics(case: Case, solution: Solution) -> list[Notice]:
    default = case._replace(numerics=DEFAULT_NUMERICS)
    sizes_alone = replace(case.numerics, elements=None, steps=None) == DEFAULT_NUMERICS

    def is_finer(needed: Discretisation, margin: float = 1.0) -> bool:
        used = solution.grid
        ratios = used.elements / needed.elements, len(used.times) / len(needed.times)
        return sizes_alone and min(ratios) >= margin

    try:
        if sizes_alone and not has_deep_cash_call(case, solution):
            margin = 1.0 if rule_serves(default, solution) else _PAST_REFINING
            if is_finer(discretise(default), margin):
                return []
        reference = converged(default, case.at_spot())
    except PricingError:
        return [Notice("coarse_numerics", "No default solve could check these numerics.")]
    gap = solution.value - reference.value
    if abs(gap) > _MEANINGLESS * max(abs(reference.value), 100.0):
        raise PricingError(
            "numerics",
            "this grid is too coarse to give a price; use more elements and steps, or the defaults",
        )
    if abs(gap) <= ACCURACY or is_finer(reference.grid):
        return []
    message = f"These numerics put the price {gap:+.4g} points from that of the default numerics."
    return [Notice("coarse_numerics", message)]
