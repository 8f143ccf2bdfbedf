"""A decoded request into everything that the solver takes."""

import dataclasses
import operator
from typing import Any, NamedTuple, TypeVar

from cbpricer.decoding import Decoded
from cbpricer.resolve.bond import ResolvedBond
from cbpricer.resolve.clock import Clock
from cbpricer.resolve.credit import credit_field, resolve_model
from cbpricer.resolve.curves import Curves
from cbpricer.resolve.market import resolve_levels, resolve_market, spot_warnings
from cbpricer.resolve.numerics import resolve_numerics
from cbpricer.resolve.parts import Parts
from cbpricer.resolve.perpetual import horizon_of
from cbpricer.schemas.bond import Bond
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.quantities import SHARE_PRICE
from cbpricer.schemas.requests import ImpliedRequest, PricingRequest, is_id
from cbpricer.schemas.twins import parse_json
from solver.checks.inputs import Inputs
from solver.results import Notice
from solver.terms import AFV, Market

Request = TypeVar("Request", bound=PricingRequest)

_NO_TERMS = Bond(maturity=1.0)
_after_spot = operator.attrgetter(*(field.name for field in dataclasses.fields(Market)[1:]))


class Resolved(NamedTuple):
    inputs: Inputs
    contract: ResolvedBond
    warnings: list[Notice]
    credit_field: str


def resolve(request_class: type[Request], document: object) -> tuple[Request, Resolved]:
    """Validate and resolve. The request is shared, and lacks its bond, spot and dividends."""
    parts = Parts(document)
    tick = parts.last_tick(request_class.__name__)
    if tick is None or (moved := _moved(tick[0], tick[1], document)) is None:
        validate = parse_json if type(document) is Decoded else parse
        moved = _resolve_all(validate(request_class, parts.unread()), parts)
        parts.keep_tick(moved)
    request, (inputs, contract, warnings, credit_name) = moved
    warnings = warnings + spot_warnings(inputs.bond, inputs.market)
    return request, Resolved(inputs, contract, warnings, credit_name)


def _moved(request: Request, last: Resolved, document: Any) -> tuple[Request, Resolved] | None:
    """The last request at this document's spot and id; None if either needs reading."""
    spot, sent_id = document["market"].get("spot"), document.get("id")
    if type(spot) not in (float, int) or not SHARE_PRICE.low <= spot <= SHARE_PRICE.high:
        return None
    if sent_id != request.id or type(sent_id) is not type(request.id):
        if not is_id(sent_id):
            return None
        request = request.model_copy(update={"id": sent_id})
    bond, market, model, numerics = last.inputs
    inputs = Inputs(bond, Market(float(spot), *_after_spot(market)), model, numerics)
    return request, Resolved(inputs, last.contract, last.warnings, last.credit_field)


def _resolve_all(request: Request, parts: Parts) -> tuple[Request, Resolved]:
    sent, terms = request.market, request.bond
    clock = Clock(sent.valuation_date)
    contract = None if terms.maturity == "perpetual" else parts.bond(terms, clock)

    doubts: list[Notice] = []
    unknown = request.target.solve_for if isinstance(request, ImpliedRequest) else None
    credit_name = credit_field(request.model, sent, unknown)
    exchangeable = (contract.bond if contract else terms).exchangeable is not None
    model = resolve_model(request.model, credit_name, exchangeable, doubts)
    rate = parts.rate(sent, clock, doubts)
    levels = resolve_levels(
        sent, rate, Curves(clock, doubts), credit_name, unknown, isinstance(model, AFV)
    )
    if contract is None:
        known = unknown != credit_name
        horizon = horizon_of(
            terms, levels.volatility, levels.rate, levels.credit, model, credit_known=known
        )
        contract = parts.perpetual(terms, clock, horizon)
    market = resolve_market(sent, levels, parts.dividends(sent, clock), contract, unknown, doubts)
    inputs = Inputs(contract.bond, market, model, resolve_numerics(request.numerics))
    # The request is kept for later ticks, to which these would be stale, or a burden.
    request.bond = _NO_TERMS
    del sent.spot, sent.dividends
    return request, Resolved(inputs, contract, [*contract.warnings, *doubts], credit_name)
