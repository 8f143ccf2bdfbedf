"""What every measure shares: the call into the solver, and the parts of every report.

A report is a JSON-ready dict, in the shape of its class in `cbpricer.schemas.responses`.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from cbpricer.problems import invalid
from cbpricer.resolve.request import Resolved
from cbpricer.schemas.requests import PricingRequest
from solver.checks.inputs import vouch_for
from solver.errors import PricingError
from solver.results import Fitted, Notice, NumericsUsed
from solver.terms import AFV

Report = dict[str, Any]
Result = TypeVar("Result")


def solve(measure: Callable[..., Result], resolved: Resolved, **options: Any) -> Result:
    """One of the solver's measures, with its refusals in the request's words."""
    vouch_for(resolved.inputs)
    try:
        return measure(*resolved.inputs, **options)
    except PricingError as error:
        field = f"market.{resolved.credit_field}" if error.field == "market.credit" else error.field
        raise invalid(field, error.message, "cannot_price") from None


def with_id(request: PricingRequest, report: Report) -> Report:
    return report if request.id is None else {"id": request.id} | report


def numerics_report(used: NumericsUsed) -> Report:
    report = {
        "method": used.method,
        "mesh": used.mesh,
        "domain": list(used.domain),
        "elements": used.elements,
        "steps": used.steps,
        "theta": used.theta,
        "rannacher_steps": used.rannacher_steps,
        "penalty": used.penalty,
        "newton_iterations": used.newton_iterations,
    }
    if used.error_estimate is not None:
        report["error_estimate"] = used.error_estimate
    return report


def calibration_report(fit: list[Fitted]) -> Report:
    points = [
        {"time": at.time, "volatility": at.volatility, "hazard_rate": at.hazard_rate} for at in fit
    ]
    return {"calibration": points}


def floor_follows_spot(resolved: Resolved) -> bool:
    model = resolved.inputs.model
    return isinstance(model, AFV) and model.hazard_elasticity > 0


def warnings_report(resolved: Resolved, from_solver: list[Notice]) -> list[Report]:
    notices = resolved.warnings + from_solver
    return [{"code": notice.code, "message": notice.message} for notice in notices]
