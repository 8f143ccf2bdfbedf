"""A decoded request into everything that the solver takes."""

from typing import NamedTuple, TypeVar

from cbpricer.resolve.bond import ResolvedBond, resolve_bond
from cbpricer.resolve.cache import Cache, bytes_of_bond, bytes_of_dividends, key_of
from cbpricer.resolve.clock import Clock
from cbpricer.resolve.credit import credit_field, resolve_model
from cbpricer.resolve.curves import Curves, Dividends, resolve_dividends
from cbpricer.resolve.market import resolve_levels, resolve_market
from cbpricer.resolve.numerics import resolve_numerics
from cbpricer.resolve.perpetual import Horizon, horizon_of
from cbpricer.schemas import bond as schema
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.requests import ImpliedRequest, PricingRequest
from solver.results import Notice
from solver.terms import AFV, Bond, Market, Model, Numerics

Request = TypeVar("Request", bound=PricingRequest)

_bonds = Cache(64 * 2**20, bytes_of_bond)
_dividends = Cache(16 * 2**20, bytes_of_dividends)
# Takes the place of terms that were validated before; Pydantic passes an instance unread.
_KNOWN_TERMS = schema.Bond(maturity=1.0)
_NO_DIVIDENDS = Dividends()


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
    request, bond_key, contract, dividends = _parse_or_recall(request_class, document)
    sent, terms = request.market, request.bond
    clock = contract.clock if contract else Clock(sent.valuation_date)
    if contract is None and terms.maturity != "perpetual":
        contract = resolve_bond(terms, clock)
        _bonds.put(bond_key, contract)

    doubts: list[Notice] = []
    unknown = request.target.solve_for if isinstance(request, ImpliedRequest) else None
    credit_name = credit_field(request.model, sent, unknown)
    exchangeable = (contract.bond if contract else terms).exchangeable is not None
    model = resolve_model(request.model, credit_name, exchangeable, doubts)
    curves = Curves(clock, doubts)
    levels = resolve_levels(sent, curves, credit_name, unknown, isinstance(model, AFV))
    if contract is None:
        known = unknown != credit_name
        horizon = horizon_of(terms, levels.rate, levels.credit, model, credit_known=known)
        contract = _perpetual(terms, clock, horizon, bond_key)
    market = resolve_market(sent, levels, dividends, contract, unknown, doubts)
    inputs = Inputs(contract.bond, market, model, resolve_numerics(request.numerics))
    return request, Resolved(inputs, contract, [*contract.warnings, *doubts], credit_name)


def _perpetual(
    terms: schema.Bond, clock: Clock, horizon: Horizon, bond_key: bytes | None
) -> ResolvedBond:
    """Its horizon depends on the market, and so is part of its key."""
    key = bond_key and bond_key + repr(horizon).encode()
    if (contract := _bonds.get(key)) is None:
        contract = resolve_bond(terms, clock, horizon)
        _bonds.put(key, contract)
    return contract


def _parse_or_recall(
    request_class: type[Request], document: object
) -> tuple[Request, bytes | None, ResolvedBond | None, Dividends]:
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
    if dividends is None and (sent := request.market.dividends):
        dividends = resolve_dividends(sent, Clock(request.market.valuation_date))
        _dividends.put(dividends_key, dividends)
    return request, bond_key, contract, dividends or _NO_DIVIDENDS
