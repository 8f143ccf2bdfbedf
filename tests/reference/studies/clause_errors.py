"""The errors that docs/term-sheets.md states."""

import datetime
from collections.abc import Iterator
from typing import Any

from cbpricer.measures import MEASURES
from cbpricer.resolve.request import resolve
from cbpricer.schemas import PriceRequest
from tests.reference.clause_grid import grid_price, linear_accrued
from tests.support.requests import SHEETS

Request = dict[str, Any]


def changed(request: Request, bond: Request | None = None, **market: Any) -> Request:
    return request | {"bond": request["bond"] | (bond or {}), "market": request["market"] | market}


def with_model(request: Request, model: str) -> Request:
    if model == "tf":
        return request
    afv = changed(request, hazard_rate=request["market"]["credit_spread"], credit_spread=None)
    return afv | {"model": {"name": "afv", "stock_drop": 0.6, "recovery": 0.4}}


def _curve(*pillars: tuple[float, float]) -> list[Request]:
    return [{"date": date, "value": value} for date, value in pillars]


def _dividends(amount: float, *dates: float) -> list[Request]:
    return [{"date": date, "amount": amount} for date in dates]


def _protection(style: str, threshold: float, year_start: float | None = None) -> Request:
    return {
        "dividend_protection": {"style": style, "threshold": threshold, "year_start": year_start}
    }


_SOFT_CALL = {"start": 0.6, "price": 100, "trigger": 1.3}
_BASE = {
    "bond": {
        "face_value": 1000,
        "maturity": 1.8,
        "conversion_ratio": 25,
        "coupon": {"rate": 0.05, "frequency": 2},
        "calls": [_SOFT_CALL],
        "puts": [{"date": 1.1, "price": 102}],
    },
    "market": {"spot": 42, "volatility": 0.3, "rate": 0.04, "credit_spread": 0.03},
}
_TABLE = {
    "dates": [0, 1, 1.8],
    "share_prices": [32, 40, 52, 70, 120],
    "shares": [[6.25, 3.5, 1.4, 0.5, 0], [6.25, 2.6, 0.7, 0.2, 0], [6.25, 0, 0, 0, 0]],
}
_ACCRETING = {
    "redemption": 108,
    "accretion_yield": 0.09,
    "calls": [
        _SOFT_CALL
        | {"start": None, "date": date, "price": "accreted", "trigger_base": "call_price"}
        for date in (0.6, 1.0, 1.5)
    ],
    "puts": [{"start": 0.5, "end": 1.4, "price": "accreted"}],
}
_MANDATORY = {"calls": None, "puts": None, "mandatory": {"lower_strike": 32, "upper_strike": 40}}

CASES = {
    "curves": changed(
        _BASE,
        volatility=_curve((0.5, 0.4), (2, 0.27)),
        rate=_curve((0.7, 0.01), (2, 0.06)),
        credit_spread=_curve((1, 0.05), (2, 0.03)),
        dividend_yield=_curve((1.2, 0.0), (2, 0.02)),
        borrow_cost=_curve((0.4, 0.03), (2, 0.01)),
    ),
    "make-whole": changed(_BASE, {"make_whole": _TABLE}),
    "accrued interest kept": changed(_BASE, {"conversion": {"interest": "accrued"}}),
    "final coupon kept": changed(_BASE, {"conversion": {"interest": "final_coupon"}}),
    "conversion window": changed(_BASE, {"conversion": {"start": 0.6, "end": 1.5}}),
    "accreted prices": changed(_BASE, _ACCRETING),
    "ratio protection, yield": changed(_BASE, _protection("ratio", 1.6), dividend_yield=0.05),
    "ratio protection, cash": changed(
        _BASE, _protection("ratio", 1.6), dividends=_dividends(2, 0.45, 1.45)
    ),
    "pass-through, yield": changed(_BASE, _protection("pass_through", 1), dividend_yield=0.05),
    "pass-through, cash": changed(
        _BASE, _protection("pass_through", 1), dividends=_dividends(2, 0.45, 1.45)
    ),
    "mandatory": changed(_BASE, _MANDATORY, dividend_yield=0.07),
}


def on_grid(request: Request, spacing: float, **options: Any) -> float:
    if request["bond"].get("dividend_protection", {}).get("style") == "ratio":
        options.setdefault("ratio_levels", 4)
    return grid_price(*resolve(PriceRequest, request)[1].inputs[:3], spacing, **options)


def on_engine(request: Request) -> float:
    return float(MEASURES["price"].run(request)["dirty_price"])


def term_sheet(name: str) -> Request:
    """An example as the grid can price it: one-touch calls, and settlement today."""
    request = SHEETS[name]
    calls = [call | {"trigger_days": None} for call in request["bond"].get("calls", ())]
    return changed(request, {"calls": calls, "settlement_days": 0})


def engine_errors() -> Iterator[tuple[str, list[float]]]:
    """The engine less a fine grid of the same model, under TF and AFV."""
    sheets = {name: term_sheet(name) for name in SHEETS}
    for name, request in (CASES | sheets).items():
        both = [with_model(request, model) for model in ("tf", "afv")]
        yield name, [on_engine(each) - on_grid(each, 0.005) for each in both]


def threshold_errors() -> Iterator[tuple[str, list[float]]]:
    """The engine less a grid that tracks the adjusted ratio, at spots of 28.15 and 45."""
    vonovia = term_sheet("vonovia-0.875-2032")
    payouts: dict[str, Request] = {
        f"dividends of {amount}": {
            "dividends": [each | {"amount": amount} for each in vonovia["market"]["dividends"]]
        }
        for amount in (1.3, 1.8, 2.44)
    } | {f"yield of {rate}": {"dividends": None, "dividend_yield": rate} for rate in (0.046, 0.08)}
    for name, payout in payouts.items():
        both = [changed(vonovia, spot=spot, **payout) for spot in (28.15, 45)]
        yield name, [on_engine(each) - on_grid(each, 0.01, ratio_levels=20) for each in both]


def sharing_errors() -> Iterator[tuple[str, list[float]]]:
    """The engine less each rule for a threshold of 1 on quarterly 0.5s: ratio, pass-through."""
    dates = [0.1 + quarter / 4 for quarter in range(12)]
    request = changed(_BASE, {"maturity": 3}, dividends=_dividends(0.5, *dates))
    rules = {
        "a quarter each": (None, [0.25] * 12),
        "first two use it up": (0, [0.5, 0.5, 0, 0] * 3),
    }
    for name, (start, thresholds) in rules.items():
        both = [
            changed(request, _protection(style, 1, start)) for style in ("ratio", "pass_through")
        ]
        exact = [on_grid(each, 0.01, ratio_levels=8, thresholds=thresholds) for each in both]
        yield name, [on_engine(each) - price for each, price in zip(both, exact, strict=True)]


def accrual_errors() -> Iterator[tuple[str, list[float]]]:
    """The most that linear accrual strays from the day count, for each 1% of coupon."""
    today = datetime.date(2027, 1, 20)
    days = [{"date": str(today + datetime.timedelta(n)), "price": 100} for n in range(1500)]
    for day_count in ("30/360", "30E/360", "ACT/360", "ACT/365F", "ACT/ACT"):
        gaps = []
        for month in range(4, 10):
            coupon = {"rate": 0.01, "frequency": 2, "day_count": day_count}
            terms = {"maturity": f"2031-{month:02}-15", "coupon": coupon, "puts": days}
            request = changed(_BASE, terms | {"calls": None}, valuation_date=str(today))
            bond = resolve(PriceRequest, request)[1].inputs.bond
            gaps += [abs(linear_accrued(bond, put.end) - (put.accrued or 0)) for put in bond.puts]
        yield day_count, [max(gaps)]


def report_clauses() -> None:
    for table in (engine_errors, threshold_errors, sharing_errors, accrual_errors):
        print(f"\n{table.__doc__}")
        for name, errors in table():
            print(f"  {name:28}" + "".join(f"{error:+9.4f}" for error in errors), flush=True)
