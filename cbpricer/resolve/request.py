"""A decoded request into everything that the solver takes."""

from typing import NamedTuple, TypeVar

from cbpricer.resolve.bond import ResolvedBond
from cbpricer.resolve.clock import Clock
from cbpricer.resolve.credit import credit_field, resolve_model
from cbpricer.resolve.curves import Curves
from cbpricer.resolve.market import resolve_levels, resolve_market
from cbpricer.resolve.numerics import resolve_numerics
from cbpricer.resolve.parts import Parts
from cbpricer.resolve.perpetual import horizon_of
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.requests import ImpliedRequest, PricingRequest
from solver.checks.inputs import Inputs
from solver.results import Notice
from solver.terms import AFV

Request = TypeVar("Request", bound=PricingRequest)


class Resolved(NamedTuple):
    inputs: Inputs
    contract: ResolvedBond
    warnings: list[Notice]
    credit_field: str


def resolve(request_class: type[Request], document: object) -> tuple[Request, Resolved]:
    """Validate and resolve. The request's own bond and dividends may be left blank."""
    parts = Parts(document)
    request = parse(request_class, parts.unread)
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
        horizon = horizon_of(terms, levels.rate, levels.credit, model, credit_known=known)
        contract = parts.perpetual(terms, clock, horizon)
    market = resolve_market(sent, levels, parts.dividends(sent, clock), contract, unknown, doubts)
    inputs = Inputs(contract.bond, market, model, resolve_numerics(request.numerics))
    return request, Resolved(inputs, contract, [*contract.warnings, *doubts], credit_name)
