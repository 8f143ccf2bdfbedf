"""Values over spot and time, beside the contract's cash flows and triggers."""

from collections.abc import Iterator
from datetime import date

import solver
from cbpricer.measures.common import Report, numerics_report, solve, warnings_report, with_id
from cbpricer.problems import invalid
from cbpricer.resolve.bond import ResolvedBond
from cbpricer.resolve.clock import INSTANT, Clock
from cbpricer.resolve.request import Resolved, resolve
from cbpricer.schemas import SurfaceRequest
from solver.terms import Bond, Call, Curve


def run(document: object) -> Report:
    request, resolved = resolve(SurfaceRequest, document)
    times = [
        _time_in_life(time, f"times[{index}]", resolved.contract)
        for index, time in enumerate(request.times or ())
    ]
    result = solve(solver.surface, resolved, spots=request.spots or None, times=times or None)
    return with_id(request, _report(result, resolved))


def _time_in_life(time: date | float, field: str, contract: ResolvedBond) -> float:
    years, repaid = contract.clock.years(time, field), contract.bond.maturity
    if not 0 <= years <= max(repaid, contract.due):
        raise invalid(field, "must lie between valuation and maturity")
    return min(years, repaid)


def _report(result: solver.Surface, resolved: Resolved) -> Report:
    contract, clock = resolved.contract, resolved.contract.clock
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
        "numerics": numerics_report(result.numerics),
        "warnings": warnings_report(resolved, result.warnings),
    }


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
