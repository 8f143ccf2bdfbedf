"""A validated market, model and numerics into the solver's."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from app.problems import invalid
from app.resolve.clock import INSTANT, Clock, as_sent
from app.schemas import market as schema
from solver.results import Notice
from solver.terms import AFV, TF, Bond, Curve, Dividend, Market, Model, Numerics

_USUAL_PARITY = (2, 500)
_DEFAULT_MODEL = TF()
_DEFAULT_NUMERICS = Numerics()

# Stand-ins for a field that is about to be solved for.
_UNKNOWN_VOLATILITY, _UNKNOWN_CREDIT = 0.3, 0.02


class _Point(NamedTuple):
    time: float
    position: int
    value: float


# What must not fall along a curve, and its name.
_RISING: dict[str, tuple[Callable[[_Point], float], str]] = {
    "volatility": (lambda point: point.value**2 * point.time, "total variance (value² × time)"),
    "hazard_rate": (lambda point: point.value * point.time, "cumulative hazard (value × time)"),
}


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
    return Numerics(**(dict(numerics) | {"domain": domain}))


def resolve_market(
    market: schema.ImpliedMarket, model: Model, clock: Clock, unknown: str | None = None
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
        _curve(market.volatility or _UNKNOWN_VOLATILITY, "volatility", clock),
        _curve(market.rate, "rate", clock),
        _curve(_UNKNOWN_CREDIT if credit is None else credit, credit_name, clock),
        _curve(market.dividend_yield, "dividend_yield", clock),
        _curve(market.borrow_cost, "borrow_cost", clock),
        _dividends(market.dividends, clock) if market.dividends else (),
    )


def market_warnings(bond: Bond, market: Market) -> list[Notice]:
    warnings = []
    parity = bond.parity_per_share * market.spot
    if not _USUAL_PARITY[0] <= parity <= _USUAL_PARITY[1]:
        message = (
            f"Parity is {parity:.4g} percent of face. Check that the conversion ratio is for a "
            f"bond of face {bond.face_value:.10g}, and that the spot is in the same currency unit."
        )
        warnings.append(Notice("unusual_parity", message))
    if market.dividends and market.dividend_yield and market.dividends[0].time <= bond.maturity:
        message = (
            "The dividend yield and the cash dividends both lower the share price. "
            "If they describe the same dividends, send only one of them."
        )
        warnings.append(Notice("yield_and_cash_dividends", message))
    return warnings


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


def _curve(sent: float | Sequence[schema.Pillar], name: str, clock: Clock) -> float | Curve:
    if isinstance(sent, float | int):
        return sent
    field = f"market.{name}"
    points = sorted(
        _Point(clock.years(pillar.date, field), position, pillar.value)
        for position, pillar in enumerate(sent)
    )
    if points[0].time < 0:
        message = "is before valuation, so the curve is stale; its pillars must look ahead"
        raise invalid(f"{field}[{points[0].position}].date", message)
    measure, measure_name = _RISING.get(name, (None, ""))
    for before, point in pairwise(points):
        if point.time - before.time < INSTANT:
            message = f"repeats the date of pillar {before.position}"
            raise invalid(f"{field}[{point.position}].date", message)
        if measure and measure(point) < measure(before):
            message = (
                f"{measure_name} falls from {measure(before):.6g} to {measure(point):.6g} at the "
                f"pillar {as_sent(sent[point.position].date)}; raise it, or lower the one before"
            )
            raise invalid(f"{field}[{point.position}].value", message)
    # A pillar at valuation spans no time, so it says nothing about any forward.
    if points[0].time < INSTANT:
        del points[0]
    if not points:
        raise invalid(f"{field}[0].date", "a curve needs a pillar after valuation")
    times, _, values = zip(*points, strict=True)
    return Curve(times, values)


def _dividends(sent: list[schema.Dividend], clock: Clock) -> tuple[Dividend, ...]:
    timed = sorted((clock.years(each.date, "market.dividends"), each.amount) for each in sent)
    return tuple(Dividend(time, amount) for time, amount in timed if time > 0 and amount > 0)
