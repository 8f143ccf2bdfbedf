"""Values over spot and time, beside the contract's cash flows and triggers."""

from collections.abc import Iterator
from datetime import date

import solver
from cbpricer.measures.common import (
    Report,
    calibration_report,
    floor_follows_spot,
    numerics_report,
    solve,
    warnings_report,
    with_id,
)
from cbpricer.measures.rights import rights_report
from cbpricer.problems import invalid
from cbpricer.resolve.bond import ResolvedBond
from cbpricer.resolve.clock import INSTANT, Clock
from cbpricer.resolve.request import Resolved, resolve
from cbpricer.schemas import SurfaceRequest
from cbpricer.schemas.times import Tenor
from solver.measures.surface import DEFAULT_TIMES, even_times
from solver.terms import Coupon

# So much of a perpetual is shown by default.
_PERPETUAL_YEARS = 20
# The rights that have a trigger, and their kind among `triggers`.
_TRIGGERED = {
    "soft_call": "call",
    "conditional_put": "put",
    "revision": "revision",
    "contingent_conversion": "contingent_conversion",
}
_TRIGGER_FIELDS = ("start", "end", "share_price", "share_price_at_end", "days")


def run(document: object) -> Report:
    request, resolved = resolve(SurfaceRequest, document)
    times = [
        _time_in_life(time, f"times[{index}]", resolved.contract)
        for index, time in enumerate(request.times or ())
    ]
    if times and request.time_count:
        raise invalid("time_count", "cannot go with `times`; send one of them")
    if not times:
        bond = resolved.contract.bond
        until = _PERPETUAL_YEARS if resolved.contract.perpetual else bond.maturity
        times = even_times(bond, until, request.time_count or DEFAULT_TIMES)
    result = solve(solver.surface, resolved, spots=request.spots or None, times=times)
    return with_id(request, _report(result, resolved))


def _time_in_life(time: date | float | Tenor, field: str, contract: ResolvedBond) -> float:
    years, repaid = contract.clock.years(time, field), contract.bond.maturity
    if not 0 <= years <= max(repaid, contract.due):
        raise invalid(field, "must lie between valuation and maturity")
    return min(years, repaid)


def _report(result: solver.Surface, resolved: Resolved) -> Report:
    contract, clock = resolved.contract, resolved.contract.clock
    rights = rights_report(contract)
    report = {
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
        "cash_flows": list(_cash_flows(result.coupons, contract)),
        "triggers": [_trigger(right) for right in rights if right["kind"] in _TRIGGERED],
        "rights": sorted(rights, key=lambda right: right["start_time"]),
        "numerics": numerics_report(result.numerics),
        "warnings": warnings_report(resolved, result.warnings),
    }
    if floor_follows_spot(resolved):
        report["bond_floors"] = result.bond_floors
    return report | calibration_report(result.calibration) if result.calibration else report


def _trigger(right: Report) -> Report:
    return {"kind": _TRIGGERED[right["kind"]]} | {name: right[name] for name in _TRIGGER_FIELDS}


def _when(time: float, clock: Clock) -> Report:
    return {"time": time, "date": clock.iso_date(time)}


def _cash_flows(coupons: tuple[Coupon, ...], contract: ResolvedBond) -> Iterator[Report]:
    bond, clock = contract.bond, contract.clock
    until = _PERPETUAL_YEARS if contract.perpetual else bond.maturity
    for coupon in coupons:
        if bond.settlement + INSTANT < coupon.time <= until and coupon.amount:
            yield _when(coupon.time, clock) | {"kind": "coupon", "amount": coupon.amount}
    if bond.mandatory is None and not contract.perpetual:
        yield _when(bond.maturity, clock) | {"kind": "redemption", "amount": bond.redemption}
