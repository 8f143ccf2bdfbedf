"""The credit model, and the market field that feeds it."""

from cbpricer.problems import invalid
from cbpricer.schemas import market as schema
from solver.results import Notice
from solver.terms import AFV, TF, Model

_TF = TF()


def credit_field(
    model: schema.CreditModel | None, market: schema.ImpliedMarket, unknown: str | None
) -> str:
    """`unknown` names a field that is being solved for, and so may be absent."""
    has_spread, has_hazard = market.credit_spread is not None, market.hazard_rate is not None
    if model is None or model.name == "tf":
        if has_hazard:
            message = 'the TF model takes `credit_spread`; for a hazard rate, send "model": "afv"'
            raise invalid("market.hazard_rate", message)
        if unknown == "hazard_rate":
            message = 'this model\'s credit input is "credit_spread"; a hazard rate needs AFV'
            raise invalid("target.solve_for", message)
        return "credit_spread"
    if has_spread and has_hazard:
        message = "the AFV model takes `hazard_rate` or `credit_spread`, not both"
        raise invalid("market.credit_spread", message)
    sent = "credit_spread" if has_spread else "hazard_rate" if has_hazard else None
    if unknown not in ("credit_spread", "hazard_rate"):
        return sent or "hazard_rate"
    if sent not in (None, unknown):
        message = f'the market\'s credit input is "{sent}"; solve for that, or leave it out'
        raise invalid("target.solve_for", message)
    return unknown


def resolve_model(
    model: schema.CreditModel | None, credit_name: str, exchangeable: bool, warnings: list[Notice]
) -> Model:
    if model is None:
        return _TF
    if model.name == "tf":
        _check_tf(model)
        return _TF
    stock_drop, recovery = model.stock_drop, model.recovery or 0.0
    if exchangeable and stock_drop:
        message = "must be 0 or absent: an exchangeable's shares outlive its issuer's default"
        raise invalid("model.stock_drop", message)
    if stock_drop is None:
        stock_drop = 0.0 if exchangeable else 1.0
    if credit_name == "credit_spread" and recovery == 1:
        message = "must be under 1 with a `credit_spread`: hazard = spread / (1 − recovery)"
        raise invalid("model.recovery", message)
    if model.reference_spot and model.hazard_elasticity is None:
        message = "model.reference_spot has no effect without a model.hazard_elasticity."
        warnings.append(Notice("unused_field", message))
    return AFV(
        stock_drop,
        recovery,
        model.hazard_elasticity or 0.0,
        model.reference_spot,
        calibrate=bool(model.calibrate),
        credit_is_spread=credit_name == "credit_spread",
    )


def _check_tf(model: schema.CreditModel) -> None:
    for name, value in model:
        # These two, turned off, ask nothing of TF.
        is_off = name in ("calibrate", "hazard_elasticity") and not value
        if name != "name" and value is not None and not is_off:
            message = 'belongs to the AFV model; set `name` to "afv", or remove it'
            raise invalid(f"model.{name}", message)
