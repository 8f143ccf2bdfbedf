"""Decoded JSON in, a JSON-ready result out, for each measure. These raise only `Problem`."""

from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar

import solver
from cbpricer.measures.reports import Report, greeks_report, price_report, surface_report
from cbpricer.problems import invalid
from cbpricer.resolve.bond import ResolvedBond
from cbpricer.resolve.market import credit_field
from cbpricer.resolve.request import Inputs, resolve
from cbpricer.schemas import GreeksRequest, ImpliedRequest, PriceRequest, SurfaceRequest
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.requests import PricingRequest, is_id
from solver.errors import PricingError

__all__ = ["echoed_id", "greeks", "implied", "parse", "price", "surface"]

Result = TypeVar("Result")


def price(document: object) -> Report:
    request, resolved = resolve(PriceRequest, document)
    result = _solve(solver.price, resolved.inputs)
    return _with_id(request, price_report(result, resolved.warnings))


def greeks(document: object) -> Report:
    request, resolved = resolve(GreeksRequest, document)
    result = _solve(solver.greeks, resolved.inputs, spots=tuple(request.spots or ()))
    report = greeks_report(result, request.market.rate, resolved.contract.clock, resolved.warnings)
    return _with_id(request, report)


def implied(document: object) -> Report:
    request, resolved = resolve(ImpliedRequest, document)
    solve_for = "volatility" if request.target.solve_for == "volatility" else "credit"
    result = _solve(
        solver.implied, resolved.inputs, target=request.target.price, solve_for=solve_for
    )
    report = {"implied": result.implied} | price_report(result.base, resolved.warnings)
    return _with_id(request, report)


def surface(document: object) -> Report:
    request, resolved = resolve(SurfaceRequest, document)
    times = [
        _time_in_life(time, f"times[{index}]", resolved.contract)
        for index, time in enumerate(request.times or ())
    ]
    result = _solve(
        solver.surface, resolved.inputs, spots=request.spots or None, times=times or None
    )
    return _with_id(request, surface_report(result, resolved.contract, resolved.warnings))


def echoed_id(document: object) -> str | float | None:
    """The `id` of a request that may be invalid, if it is fit to send back."""
    sent = document.get("id") if isinstance(document, dict) else None
    return sent if is_id(sent) else None


def _solve(measure: Callable[..., Result], inputs: Inputs, **options: Any) -> Result:
    try:
        return measure(*inputs, **options)
    except PricingError as error:
        is_credit = error.field == "market.credit"
        field = f"market.{credit_field(inputs.model)}" if is_credit else error.field
        raise invalid(field, error.message, "cannot_price") from None


def _time_in_life(time: date | float, field: str, contract: ResolvedBond) -> float:
    years, repaid = contract.clock.years(time, field), contract.bond.maturity
    if not 0 <= years <= max(repaid, contract.due):
        raise invalid(field, "must lie between valuation and maturity")
    return min(years, repaid)


def _with_id(request: PricingRequest, report: Report) -> Report:
    return report if request.id is None else {"id": request.id} | report
