"""A decoded request into everything that the solver takes."""

from typing import NamedTuple, TypeVar

from app.problems import invalid
from app.resolve.bond import ResolvedBond, resolve_bond
from app.resolve.cache import BondCache, bond_key
from app.resolve.clock import Clock
from app.resolve.market import (
    credit_field,
    market_warnings,
    resolve_market,
    resolve_model,
    resolve_numerics,
)
from app.schemas import bond as schema
from app.schemas.parsing import parse
from app.schemas.requests import ImpliedRequest, PricingRequest
from solver.results import Notice
from solver.terms import Bond, Market, Model, Numerics

Request = TypeVar("Request", bound=PricingRequest)

_bonds = BondCache()
# Takes the place of terms that were validated before; Pydantic passes an instance unread.
_KNOWN_TERMS = schema.Bond(maturity=1.0)


class Inputs(NamedTuple):
    """The leading arguments of every measure of the solver."""

    bond: Bond
    market: Market
    model: Model
    numerics: Numerics


class Resolved(NamedTuple):
    inputs: Inputs
    contract: ResolvedBond
    warnings: list[Notice]


def resolve(request_class: type[Request], document: object) -> tuple[Request, Resolved]:
    """Validate and resolve. Read the bond from the second result: the request's may be a blank."""
    request, contract = _parse_with_bond(request_class, document)
    model = resolve_model(request.model)
    unknown = request.target.solve_for if isinstance(request, ImpliedRequest) else None
    if unknown not in (None, "volatility", credit_field(model)):
        message = f'this model\'s credit input is "{credit_field(model)}"; see `model.name`'
        raise invalid("target.solve_for", message)
    market = resolve_market(request.market, model, contract.clock, unknown)
    inputs = Inputs(contract.bond, market, model, resolve_numerics(request.numerics))
    warnings = [*contract.warnings, *market_warnings(contract.bond, market)]
    return request, Resolved(inputs, contract, warnings)


def _parse_with_bond(
    request_class: type[Request], document: object
) -> tuple[Request, ResolvedBond]:
    key = None
    if isinstance(document, dict) and isinstance(market := document.get("market"), dict):
        key = bond_key(document.get("bond"), market.get("valuation_date"))
        if key and (contract := _bonds.get(key)):
            return parse(request_class, document | {"bond": _KNOWN_TERMS}), contract
    request = parse(request_class, document)
    contract = resolve_bond(request.bond, Clock(request.market.valuation_date))
    if key:
        _bonds.put(key, contract)
    return request, contract
