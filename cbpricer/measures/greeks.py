"""The price's sensitivities, and a ladder of spots."""

from collections.abc import Sequence

import solver
from cbpricer.measures.common import Report, floor_follows_spot, solve, with_id
from cbpricer.measures.price import price_report
from cbpricer.resolve.clock import INSTANT, Clock, as_sent
from cbpricer.resolve.request import Resolved, resolve
from cbpricer.schemas import GreeksRequest
from cbpricer.schemas.market import RatePillar


def run(document: object) -> Report:
    request, resolved = resolve(GreeksRequest, document)
    result = solve(solver.greeks, resolved, spots=tuple(request.spots or ()))
    return with_id(request, _report(result, request, resolved))


def _report(result: solver.Greeks, request: GreeksRequest, resolved: Resolved) -> Report:
    rate, clock = request.market.rate, resolved.contract.clock
    has_floors = floor_follows_spot(resolved)
    report = price_report(result.base, resolved) | {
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
            | ({"bond_floor": rung.bond_floor} if has_floors else {})
            for rung in result.ladder
        ],
    }
    return report if result.fx_delta is None else report | {"fx_delta": result.fx_delta}


def _buckets(result: solver.Greeks, pillars: Sequence[RatePillar], clock: Clock) -> list[Report]:
    """In the order sent. The solver saw the pillars sorted, and none at valuation."""
    times = [clock.years(pillar.date, "market.rate") for pillar in pillars]
    ahead = sorted(time for time in times if time >= INSTANT)
    rho = dict(zip(ahead, result.rho_buckets, strict=True))
    return [
        {"date": as_sent(pillar.date), "value": rho.get(time, 0.0)}
        for pillar, time in zip(pillars, times, strict=True)
    ]
