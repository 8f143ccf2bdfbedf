"""The solver's results as JSON-ready dicts, in the shapes of `cbpricer.schemas.responses`."""

from collections.abc import Iterator, Sequence
from typing import Any

from cbpricer.resolve.bond import ResolvedBond
from cbpricer.resolve.clock import INSTANT, Clock, as_sent
from cbpricer.schemas.market import RatePillar
from solver.results import Greeks, Notice, NumericsUsed, Price, Surface
from solver.terms import Bond, Call, Curve

Report = dict[str, Any]


def price_report(result: Price, warnings: list[Notice]) -> Report:
    return {
        "price": result.price,
        "dirty_price": result.dirty_price,
        "accrued": result.accrued,
        "value": result.value,
        "delta": result.delta,
        "gamma": result.gamma,
        "parity": result.parity,
        "premium": result.premium,
        "bond_floor": result.bond_floor,
        "cash_part": result.cash_part,
        "numerics": _numerics(result.numerics),
        "warnings": _warnings(warnings + result.warnings),
    }


def greeks_report(
    result: Greeks, rate: float | Sequence[RatePillar], clock: Clock, warnings: list[Notice]
) -> Report:
    return price_report(result.base, warnings) | {
        "parity_delta": result.parity_delta,
        "parity_gamma": result.parity_gamma,
        "vega": result.vega,
        "theta": result.theta,
        "rho": result.rho,
        "credit01": result.credit01,
        "dividend01": result.dividend01,
        "rho_buckets": _buckets(result, rate, clock) if isinstance(rate, list) else [],
        "ladder": [
            {"spot": rung.spot, "price": rung.price, "delta": rung.delta, "gamma": rung.gamma}
            for rung in result.ladder
        ],
    }


def surface_report(result: Surface, contract: ResolvedBond, warnings: list[Notice]) -> Report:
    clock = contract.clock
    return {
        "spots": result.spots,
        "times": result.times,
        "dates": clock.today and [clock.iso_date(time) for time in result.times],
        "price": result.price,
        "delta": result.delta,
        "gamma": result.gamma,
        "bond_floor": result.bond_floor,
        "boundaries": [
            _when(at.time, clock) | {"call": at.call, "put": at.put, "conversion": at.conversion}
            for at in result.boundaries
        ],
        "cash_flows": list(_cash_flows(contract.bond, clock)),
        "triggers": [_trigger(call, contract) for call in contract.bond.calls if call.trigger],
        "numerics": _numerics(result.numerics),
        "warnings": _warnings(warnings + result.warnings),
    }


def _numerics(used: NumericsUsed) -> Report:
    report = {
        "method": used.method,
        "mesh": used.mesh,
        "domain": list(used.domain),
        "elements": used.elements,
        "steps": used.steps,
        "theta": used.theta,
        "rannacher_steps": used.rannacher_steps,
        "penalty": used.penalty,
        "newton_iterations": used.newton_iterations,
    }
    if used.error_estimate is not None:
        report["error_estimate"] = used.error_estimate
    return report


def _warnings(notices: list[Notice]) -> list[Report]:
    return [{"code": notice.code, "message": notice.message} for notice in notices]


def _buckets(result: Greeks, pillars: Sequence[RatePillar], clock: Clock) -> list[Report]:
    """In the order sent. The solver saw the pillars sorted, and none at valuation."""
    times = [clock.years(pillar.date, "market.rate") for pillar in pillars]
    ahead = sorted(time for time in times if time >= INSTANT)
    rho = dict(zip(ahead, result.rho_buckets, strict=True))
    return [
        {"date": as_sent(pillar.date), "value": rho.get(time, 0.0)}
        for pillar, time in zip(pillars, times, strict=True)
    ]


def _when(time: float, clock: Clock) -> Report:
    return {"time": time, "date": clock.iso_date(time)}


def _cash_flows(bond: Bond, clock: Clock) -> Iterator[Report]:
    for coupon in bond.coupons:
        if coupon.time > bond.settlement + INSTANT:
            yield _when(coupon.time, clock) | {"kind": "coupon", "amount": coupon.amount}
    if bond.mandatory is None:
        yield _when(bond.maturity, clock) | {"kind": "redemption", "amount": bond.redemption}


def _trigger(call: Call, contract: ResolvedBond) -> Report:
    bond, clock = contract.bond, contract.clock
    level = (call.trigger or 0.0) * bond.face_value / bond.conversion_ratio
    prices = call.price.values if isinstance(call.price, Curve) else (call.price,)
    scales = [price / 100 for price in prices] if call.trigger_follows_price else [1.0]
    return {
        "start": clock.iso_date(call.start) if contract.dated else call.start,
        "end": clock.iso_date(call.end) if contract.dated else call.end,
        "share_price": level * scales[0],
        "share_price_at_end": level * scales[-1],
        "days": call.trigger_days and list(call.trigger_days),
    }
