"""A validated market, model and numerics into the solver's."""

import dataclasses
from collections.abc import Sequence

from cbpricer.problems import invalid
from cbpricer.resolve.clock import Clock
from cbpricer.resolve.curves import resolve_curve
from cbpricer.schemas import market as schema
from solver.terms import AFV, TF, Dividend, Market, Model, Numerics

_DEFAULT_MODEL = TF()
_DEFAULT_NUMERICS = Numerics()

# Stand-ins for a field that is about to be solved for.
_UNKNOWN_VOLATILITY, _UNKNOWN_CREDIT = 0.3, 0.02


def resolve_model(model: schema.CreditModel | None) -> Model:
    if model is None:
        return _DEFAULT_MODEL
    given = {"stock_drop": model.stock_drop, "recovery": model.recovery}
    parameters = {name: value for name, value in given.items() if value is not None}
    if model.name == "afv":
        return AFV(**parameters)
    if parameters:
        message = 'belongs to the AFV model; set `name` to "afv", or remove it'
        raise invalid(f"model.{next(iter(parameters))}", message)
    return _DEFAULT_MODEL


def credit_field(model: Model) -> str:
    return "hazard_rate" if isinstance(model, AFV) else "credit_spread"


def resolve_numerics(numerics: schema.Numerics | None) -> Numerics:
    if numerics is None:
        return _DEFAULT_NUMERICS
    domain = None
    if numerics.domain is not None:
        low, high = domain = numerics.domain[0], numerics.domain[1]
        if numerics.mesh != "uniform":
            message = 'applies only with `mesh` "uniform"; the fitted mesh chooses its own'
            raise invalid("numerics.domain", message)
        if not low < 0 < high:
            message = "is in ln(S / spot), so it must run from below 0 to above 0, as [-6, 2] does"
            raise invalid("numerics.domain", message)
    if numerics.rannacher_steps and numerics.theta is None:
        message = "applies only to the θ-scheme; give `theta` too, or remove it"
        raise invalid("numerics.rannacher_steps", message)
    return dataclasses.replace(Numerics(**dict(numerics)), domain=domain)


def resolve_market(
    market: schema.ImpliedMarket,
    model: Model,
    clock: Clock,
    dividends: tuple[Dividend, ...],
    unknown: str | None,
) -> Market:
    """`unknown` names a field that is being solved for, and so may be absent."""
    credit_name = credit_field(model)
    credit = _credit(market, model)
    if market.volatility is None and unknown != "volatility":
        raise invalid("market.volatility", "is required")
    if credit is None and unknown != credit_name:
        raise invalid(f"market.{credit_name}", "is required; send 0 for an issuer free of risk")
    return Market(
        market.spot,
        resolve_curve(market.volatility or _UNKNOWN_VOLATILITY, "volatility", clock),
        resolve_curve(market.rate, "rate", clock),
        resolve_curve(_UNKNOWN_CREDIT if credit is None else credit, credit_name, clock),
        resolve_curve(market.dividend_yield, "dividend_yield", clock),
        resolve_curve(market.borrow_cost, "borrow_cost", clock),
        dividends,
    )


def _credit(market: schema.ImpliedMarket, model: Model) -> float | Sequence[schema.Pillar] | None:
    if isinstance(model, AFV):
        if market.credit_spread is not None:
            message = "the AFV model takes `hazard_rate`, about spread / (1 − recovery), instead"
            raise invalid("market.credit_spread", message)
        return market.hazard_rate
    if market.hazard_rate is not None:
        message = 'the TF model takes `credit_spread` instead; or send "model": {"name": "afv"}'
        raise invalid("market.hazard_rate", message)
    return market.credit_spread
