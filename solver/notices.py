"""What a user should know before trusting a result."""

from dataclasses import replace

import numpy as np

from solver.case import Case
from solver.discretisation import WorkLimitError, discretise
from solver.engine import Solution, solve
from solver.interest import INSTANT
from solver.kernels.records import DEEPEST_CASH_CALL
from solver.results import Notice
from solver.soft_call import earliest_call
from solver.terms import TF, Call, Curve, Numerics

_DEFAULT = Numerics()
_ACCURACY = 0.005  # points: what the default numerics promise

# A call for cash within this share of the barrier is the brief, harmless one before a coupon.
_DEEP_CASH_CALL = 0.9
_MATERIAL = 0.05


def notices_for(case: Case, solution: Solution) -> list[Notice]:
    notices = []
    if case.timeline.has_call:
        if case.timeline.lift and _is_counting(case):
            notices.append(
                Notice(
                    "spot_above_trigger",
                    "The spot is at or above a soft call's trigger. The request has no price "
                    "history, so no days are taken as counted yet; if some are, the bond may be "
                    "called sooner than priced.",
                )
            )
        if case.timeline.calls_while_inconvertible:
            notices.append(
                Notice(
                    "call_outside_conversion_window",
                    "A call is open while conversion is not. A called holder is taken to be able "
                    "to convert all the same.",
                )
            )
        if isinstance(case.model, TF) and solution.results[DEEPEST_CASH_CALL] < _DEEP_CASH_CALL:
            notices += _cash_call(case, solution)
    if case.numerics != _DEFAULT and case.numerics.tolerance is None:
        notices += _coarse_numerics(case, solution)
    return notices


def _is_counting(case: Case) -> bool:
    return any(
        call.trigger_days is not None
        and call.start <= earliest_call(call.trigger_days[1])
        and call.end >= case.bond.settlement - INSTANT
        and case.parity >= _trigger_parity(call)
        for call in case.bond.calls
    )


def _trigger_parity(call: Call) -> float:
    price = call.price
    if isinstance(price, Curve):
        price = float(np.interp(0.0, price.times, price.values))
    return (call.trigger or np.inf) * (price if call.trigger_follows_price else 100.0)


def _at_spot(case: Case) -> np.ndarray:
    return np.full((max(case.timeline.snapshot_rows) + 1, 1), case.parity)


def _cash_call(case: Case, solution: Solution) -> list[Notice]:
    if all(row[1] == 0.0 for row in case.forwards.rows):
        return []
    lift = solution.value - solve(case, solution.grid, _at_spot(case), call_is_credit=True).value
    if abs(lift) < _MATERIAL:
        return []
    return [
        Notice(
            "tf_cash_call",
            "TF treats the cash paid on a call as free of credit risk, which moves this price by "
            f'about {lift:+.2f} points. The model "afv" does not have this flaw.',
        )
    ]


def _coarse_numerics(case: Case, solution: Solution) -> list[Notice]:
    default = case._replace(numerics=_DEFAULT)
    try:
        grid = discretise(default)
    except WorkLimitError:
        return [Notice("coarse_numerics", "These numerics are far coarser than this bond needs.")]
    used = solution.grid
    only_sizes = replace(case.numerics, elements=None, steps=None) == _DEFAULT
    if only_sizes and used.elements >= grid.elements and len(used.times) >= len(grid.times):
        return []
    gap = solution.value - solve(default, grid, _at_spot(case)).value
    if abs(gap) <= _ACCURACY:
        return []
    message = f"These numerics put the price {gap:+.4g} points from that of the default numerics."
    return [Notice("coarse_numerics", message)]
