"""A decoded request into everything that the solver takes."""

from typing import NamedTuple, TypeVar

from cbpricer.problems import invalid
from cbpricer.resolve.bond import ResolvedBond, resolve_bond
from cbpricer.resolve.cache import Cache, bytes_of_bond, bytes_of_dividends, key_of
from cbpricer.resolve.clock import Clock
from cbpricer.resolve.curves import resolve_dividends
from cbpricer.resolve.market import credit_field, resolve_market, resolve_model, resolve_numerics
from cbpricer.resolve.market_warnings import market_warnings
from cbpricer.schemas import bond as schema
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.requests import ImpliedRequest, PricingRequest
from solver.results import Notice
from solver.terms import Bond, Dividend, Market, Model, Numerics

Request = TypeVar("Request", bound=PricingRequest)

_bonds = Cache(64 * 2**20, bytes_of_bond)
_dividends = Cache(16 * 2**20, bytes_of_dividends)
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
    credit_field: str


def resolve(request_class: type[Request], document: object) -> tuple[Request, Resolved]:
    """Validate and resolve. The request's own bond and dividends may be left blank."""
    request, contract, dividends = _parse_or_recall(request_class, document)
    model = resolve_model(request.model)
    credit_name = credit_field(model)
    unknown = request.target.solve_for if isinstance(request, ImpliedRequest) else None
    if unknown not in (None, "volatility", credit_name):
        message = f'this model\'s credit input is "{credit_name}"; see `model.name`'
        raise invalid("target.solve_for", message)
    market = resolve_market(request.market, model, contract.clock, dividends, unknown)
    inputs = Inputs(contract.bond, market, model, resolve_numerics(request.numerics))
    doubts = market_warnings(contract.bond, request.market, market, credit_name)
    return request, Resolved(inputs, contract, [*contract.warnings, *doubts], credit_name)


def _parse_or_recall(
    request_class: type[Request], document: object
) -> tuple[Request, ResolvedBond, tuple[Dividend, ...]]:
    """The bond and the dividends seldom change between ticks, so each is read only once."""
    bond_key = dividends_key = contract = dividends = None
    if isinstance(document, dict) and isinstance(market := document.get("market"), dict):
        today = market.get("valuation_date")
        bond_key = key_of(document.get("bond"), today)
        dividends_key = key_of(market.get("dividends"), today)
        if (contract := _bonds.get(bond_key)) is not None:
            document = document | {"bond": _KNOWN_TERMS}
        if (dividends := _dividends.get(dividends_key)) is not None:
            document = document | {"market": market | {"dividends": None}}
    request = parse(request_class, document)
    if contract is None:
        contract = resolve_bond(request.bond, Clock(request.market.valuation_date))
        _bonds.put(bond_key, contract)
    if dividends is None and request.market.dividends:
        dividends = resolve_dividends(request.market.dividends, contract.clock)
        _dividends.put(dividends_key, dividends)
    return request, contract, dividends or ()
