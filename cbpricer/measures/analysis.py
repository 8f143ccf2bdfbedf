"""Yields and the breakeven at a price, and from the model how and when the bond ends."""

from cbpricer.measures.common import Report, numerics_report, solve, warnings_report, with_id
from cbpricer.measures.yields import Yields
from cbpricer.problems import invalid
from cbpricer.resolve.later import schedule_of, terms_of
from cbpricer.resolve.request import resolve
from cbpricer.schemas.analysis import AnalysisRequest
from solver.measures.outlook import Outlook, outlook
from solver.results import Notice

_UNUSUAL_GAP = 3.0  # between the price and the model's, as a ratio


def run(document: object) -> Report:
    request, resolved = resolve(AnalysisRequest, document)
    if request.price is not None and request.dirty_price is not None:
        raise invalid("dirty_price", "cannot go with `price`; send one of them")
    result = solve(outlook, resolved)
    model, contract = result.base, resolved.contract
    price = _clean_price(request, model.price, model.accrued)
    dirty_price = price + model.accrued
    yields = Yields(result.bond, schedule_of(terms_of(document), contract))
    repays = result.bond.mandatory is None and not contract.perpetual
    put = yields.next_put()
    endings = result.endings._asdict()
    life = endings.pop("expected_life")
    report = {
        "price": price,
        "dirty_price": dirty_price,
        "accrued": model.accrued,
        "model_price": model.price,
        "parity": model.parity,
        "premium": price / model.parity - 1.0,
        "current_yield": yields.annual_coupon / price if price > 0.0 else None,
        "yield_to_maturity": yields.to_maturity(dirty_price) if repays else None,
        "yield_to_put": put and yields.to_redemption(*put, dirty_price),
        "put_date": put and contract.label(put[0]),
        "breakeven_years": _breakeven(price, yields.annual_coupon, result),
        "expected_life": life,
        "endings": endings,
        "numerics": numerics_report(model.numerics),
        "warnings": warnings_report(resolved, model.warnings + _doubts(price, model.price)),
    }
    return with_id(request, report)


def _clean_price(request: AnalysisRequest, model_price: float, accrued: float) -> float:
    if request.dirty_price is None:
        return request.price or model_price
    if request.dirty_price <= accrued:
        raise invalid("dirty_price", f"must be above the accrued interest, {accrued:.6g}")
    return request.dirty_price - accrued


def _breakeven(price: float, annual_coupon: float, result: Outlook) -> float | None:
    premium, advantage = price - result.base.parity, annual_coupon - result.annual_dividends
    if premium <= 0.0:
        return 0.0
    return premium / advantage if advantage > 1e-9 else None


def _doubts(price: float, model_price: float) -> list[Notice]:
    if price == model_price or model_price / _UNUSUAL_GAP < price < model_price * _UNUSUAL_GAP:
        return []
    message = (
        f"The price is {price:.6g} and the model's is {model_price:.6g}. "
        "Check that it is in percent of face, not in currency or as a multiple."
    )
    return [Notice("unusual_price", message)]
