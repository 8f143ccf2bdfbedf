"""The rules for a market, a model and numerics, and those that span two of the four inputs."""

import reprlib
from itertools import pairwise
from operator import is_
from typing import NamedTuple

from solver.checks.bond import AMOUNT, MOST_CLOSES, SHARE_PRICE, TIME, checked_bond, vouch_for_bond
from solver.checks.rules import (
    Fault,
    apply,
    choice,
    decimal,
    each,
    flag,
    number,
    optional,
    or_curve,
    record,
    remembered,
    whole,
)
from solver.errors import PricingError
from solver.terms import AFV, FX, TF, Bond, Curve, DaysCounted, Dividend, Market, Model, Numerics

MOST_CREDIT = MOST_RESET_INTENSITY = 50.0


class Inputs(NamedTuple):
    """The leading arguments of every measure."""

    bond: Bond
    market: Market
    model: Model
    numerics: Numerics


def _one_history(market: Market) -> None:
    if market.closes and market.days_counted is not None:
        raise Fault("stands in for `closes`; give one or the other", ".days_counted")


def _recovers_part(model: AFV) -> None:
    if model.credit_is_spread and model.recovery == 1.0:
        raise Fault("must be under 1 for a spread to give a hazard rate", ".recovery")


_PILLAR = number(1e-12, 1000.0, "a curve's pillars are years after valuation")
# These stop short of the small whole numbers that percentages are given as.
_RATE = or_curve(decimal(-0.5, 0.99), _PILLAR)
_DAYS = whole(0, 100_000)
_FX = record(
    FX,
    None,
    spot=SHARE_PRICE,
    volatility=or_curve(decimal(0.0, 4.99), _PILLAR),
    correlation=decimal(-1.0, 1.0),
    rate=optional(_RATE),
)
_MARKET = record(
    Market,
    _one_history,
    spot=SHARE_PRICE,
    volatility=or_curve(decimal(1e-6, 4.99), _PILLAR),
    rate=_RATE,
    # The best issuers trade a little under the risk-free curve.
    credit=or_curve(decimal(-0.01, MOST_CREDIT), _PILLAR),
    dividend_yield=_RATE,
    borrow_cost=or_curve(decimal(-0.5, 1.99), _PILLAR),
    dividends=remembered(each(record(Dividend, None, time=TIME, amount=AMOUNT))),
    closes=each(SHARE_PRICE, most=MOST_CLOSES),
    days_counted=optional(record(DaysCounted, None, call=_DAYS, put=_DAYS)),
    reset_intensity=optional(number(0.0, MOST_RESET_INTENSITY)),
    fx=optional(_FX),
)
_AFV = record(
    AFV,
    _recovers_part,
    stock_drop=decimal(0.0, 1.0),
    recovery=decimal(0.0, 1.0),
    hazard_elasticity=number(0.0, 3.0),
    reference_spot=optional(SHARE_PRICE),
    calibrate=flag,
    credit_is_spread=flag,
)
_NUMERICS = record(
    Numerics,
    None,
    method=choice("p2", "p1", "fd"),
    mesh=choice("fitted", "uniform"),
    domain=optional(each(number(-100.0, 100.0), 2, 2)),
    elements=optional(whole(4, 10**9)),
    steps=optional(whole(1, 10**9)),
    theta=optional(number(0.0, 1.0)),
    rannacher_steps=whole(0, 10**9),
    penalty=number(1e-6, 1e18),
    tolerance=optional(number(1e-15, 1e6)),
)
_AFV, _NUMERICS = remembered(_AFV), remembered(_NUMERICS)
_SPOTS, _TIMES = each(SHARE_PRICE), each(TIME)
# Only the latest are kept. A thread that loses them to another just checks.
_vouched: list[Inputs | None] = [None]


def vouch_for(inputs: Inputs) -> None:
    """Spare the next measure its checks: the caller's rules are as strict, and its values plain."""
    vouch_for_bond(inputs.bond)
    _vouched[0] = inputs


def checked(bond: Bond, market: Market, model: Model, numerics: Numerics) -> Inputs:
    """The same inputs in floats and tuples, or a `PricingError` that names the field at fault."""
    if (known := _vouched[0]) and all(map(is_, known, (bond, market, model, numerics))):
        return known
    bond, market = checked_bond(bond), apply(_MARKET, market, "market")
    if isinstance(model, AFV):
        model = apply(_AFV, model, "model")
        _check_default(bond, market, model)
    elif not isinstance(model, TF):
        raise PricingError("model", f"must be TF() or AFV(), not {reprlib.repr(model)}")
    numerics = apply(_NUMERICS, numerics, "numerics")
    if market.reset_intensity is None and bond.resets and has_revision(bond):
        message = "is required, because the issuer may revise the conversion price"
        raise PricingError("market.reset_intensity", message)
    return Inputs(bond, market, model, numerics)


def has_revision(bond: Bond) -> bool:
    return any(reset.trigger is not None and reset.end > 0.0 for reset in bond.resets)


def checked_spots(spots: object) -> tuple[float, ...]:
    plain: tuple[float, ...] = apply(_SPOTS, spots, "spots")
    return plain


def checked_times(times: object) -> tuple[float, ...]:
    plain: tuple[float, ...] = apply(_TIMES, times, "times")
    return plain


def _check_default(bond: Bond, market: Market, model: AFV) -> None:
    if bond.exchangeable is not None and model.stock_drop != 0.0:
        message = "must be 0: an exchangeable's shares do not move when the issuer defaults"
        raise PricingError("model.stock_drop", message)
    credit = market.credit
    if not isinstance(credit, Curve):
        if credit < 0.0:
            raise PricingError("market.credit", "must be at least 0 under AFV")
        return
    totals = [0.0, *(time * mean for time, mean in zip(credit.times, credit.values, strict=True))]
    for time, (before, total) in zip(credit.times, pairwise(totals), strict=True):
        if total < before * (1.0 - 1e-12):
            raise PricingError(
                "market.credit",
                f"gives a negative hazard rate before the pillar at {time:.6g} years, whose value "
                f"must be at least {before / time:.6g}",
            )
