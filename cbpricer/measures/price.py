"""The price, with delta, gamma and what it is made of."""

import solver
from cbpricer.measures.common import (
    Report,
    calibration_report,
    numerics_report,
    solve,
    warnings_report,
    with_id,
)
from cbpricer.resolve.request import Resolved, resolve
from cbpricer.schemas import PriceRequest


def run(document: object) -> Report:
    request, resolved = resolve(PriceRequest, document)
    return with_id(request, price_report(solve(solver.price, resolved), resolved))


def price_report(result: solver.Price, resolved: Resolved) -> Report:
    report = {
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
        "numerics": numerics_report(result.numerics),
        "warnings": warnings_report(resolved, result.warnings),
    }
    return report | calibration_report(result.calibration) if result.calibration else report
