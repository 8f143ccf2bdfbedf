"""The market input at which the bond is worth a given price."""

import solver
from cbpricer.measures.common import Report, solve, with_id
from cbpricer.measures.price import price_report
from cbpricer.resolve.request import resolve
from cbpricer.schemas import ImpliedRequest


def run(document: object) -> Report:
    request, resolved = resolve(ImpliedRequest, document)
    solve_for = "volatility" if request.target.solve_for == "volatility" else "credit"
    result = solve(solver.implied, resolved, target=request.target.price, solve_for=solve_for)
    return with_id(request, {"implied": result.implied} | price_report(result.base, resolved))
