"""The market input at which the bond is worth a given price."""

import solver
from cbpricer.measures.common import Report, solve, with_id
from cbpricer.measures.price import price_report
from cbpricer.problems import Problem, invalid
from cbpricer.resolve.request import Resolved, resolve
from cbpricer.schemas import ImpliedRequest
from cbpricer.schemas.requests import Target

# Few convertibles trade outside these, in percent of face.
_LOWEST_USUAL, _HIGHEST_USUAL = 3, 400


def run(document: object) -> Report:
    request, resolved = resolve(ImpliedRequest, document)
    target = request.target
    field, quoted, accrued = _quote(target, resolved)
    solve_for = "credit" if target.solve_for == resolved.credit_field else target.solve_for
    try:
        result = solve(solver.implied, resolved, target=quoted - accrued, solve_for=solve_for)
    except Problem as problem:
        if problem.field != "target.price":
            raise
        remarks = [problem.message, _likely_unit(quoted, resolved.inputs.bond.face_value)]
        if accrued:
            remarks.insert(1, f"a dirty price is {accrued:.4f} more than these clean ones")
        raise invalid(field, "; ".join(filter(None, remarks)), problem.code) from None
    return with_id(request, {"implied": result.implied} | price_report(result.base, resolved))


def _quote(target: Target, resolved: Resolved) -> tuple[str, float, float]:
    """The field that holds the price, the price, and the interest within it."""
    if target.dirty_price is None:
        if target.price is None:
            raise invalid("target.price", "is required, or else `dirty_price`")
        return "target.price", target.price, 0.0
    if target.price is not None:
        raise invalid("target.dirty_price", "stands in place of `price`; send one of them")
    accrued = resolved.inputs.bond.accrued
    if accrued is None:  # settlement falls in a period whose rate is projected
        accrued = solve(solver.price, resolved).accrued
    return "target.dirty_price", target.dirty_price, accrued


def _likely_unit(quoted: float, face: float) -> str:
    if quoted < _LOWEST_USUAL:
        return f"prices are percent of face: {quoted:.10g} times face is {100 * quoted:.10g}"
    for per in (face, 1000):
        if quoted > _HIGHEST_USUAL >= (percent := 100 * quoted / per) >= _LOWEST_USUAL:
            return f"prices are percent of face: {quoted:.10g} per {per:.10g} is {percent:.10g}"
    return ""
