"""Finds ORE's cheapest grid that is accurate enough, reading JSON from standard input.

It runs in a process of its own, since ORE and QuantLib crash when both are imported. ORE is given
its best chance: a node is put on the call's barrier, without which its error is ten times larger,
and only its backward solve is timed.
"""

import json
import math
import sys
import tempfile
from datetime import date
from itertools import product
from pathlib import Path
from statistics import NormalDist
from typing import Any, NamedTuple

import ORE as ore

from benchmarks.ore import documents
from benchmarks.ore.documents import Request

_POINTS = (35, 50, 70, 100, 140, 200)
_STEPS_A_YEAR = (12, 26, 52, 104, 150, 208, 365, 730, 1460)


class Solve(NamedTuple):
    price: float
    seconds: float


def _solve(request: Request, points: int, steps_a_year: int, width: float) -> Solve:
    with tempfile.TemporaryDirectory() as folder:
        run = ore.InputParameters()
        for setting, value in {
            "AsOfDate": request["market"]["valuation_date"],
            "BaseCurrency": "USD",
            "ResultsPath": folder,
            "EntireMarket": True,
            "BuildFailedTrades": False,
            "Conventions": documents.conventions(),
            "CurveConfigs": documents.curves(),
            "TodaysMarketParams": documents.todays_market(),
            "PricingEngine": documents.engines(points, steps_a_year, width),
            "Portfolio": documents.portfolio(request["bond"]),
        }.items():
            getattr(run, f"set{setting}")(value)
        run.insertAnalytic("NPV")
        app = ore.OREApp(run, str(Path(folder, "log")), 3, False)
        try:
            app.run(ore.StrVector(documents.quotes(request)), ore.StrVector())
        finally:
            app.closeLog()
    if "npv" not in app.getReportNames():
        raise RuntimeError(f"ORE gave no price: {list(app.getErrors())}")
    price = _column(app.getReport("npv"), "NPV", "Real")
    return Solve(price, _column(app.getReport("pricingstats"), "AverageTiming", "Size") / 1e6)


def _column(report: Any, name: str, kind: str) -> float:
    headers = [report.header(index) for index in range(report.columns())]
    return float(getattr(report, f"dataAs{kind}")(headers.index(name))[0])


def _width(request: Request, points: int) -> float:
    """The scaling nearest to 1 that puts a node just above the call's barrier."""
    bond, market = request["bond"], request["market"]
    if "calls" not in bond:
        return 1.0
    call = bond["calls"][0]
    barrier = 100 * call.get("trigger", call["price"] / 100) / bond["conversion_ratio"]
    today, due = map(date.fromisoformat, (market["valuation_date"], bond["maturity"]))
    years = (due - today).days / 365
    # The mesh runs evenly in ln S from the spot to the forward, and a scaled tail beyond each.
    drift = (market["rate"] - market["dividend_yield"]) * years
    tail = market["volatility"] * math.sqrt(years) * -NormalDist().inv_cdf(documents.TAIL_CHANCE)
    from_middle = math.log(barrier / market["spot"]) - drift / 2
    cells = (node - 0.001 - (points - 1) / 2 for node in range(points))
    lengths = (from_middle / count * (points - 1) for count in cells if count)
    widths = ((length - abs(drift)) / (2 * tail) for length in lengths)
    return min(widths, key=lambda width: abs(width - 1))


def _tuned(
    cases: list[tuple[Request, float]], allowed: float, points: int, steps: int
) -> dict[str, float] | None:
    """The worst error and the least time, if the grid serves for every request and its price."""
    errors, times = [], []
    for request, limit in cases:
        solve = _solve(request, points, steps, _width(request, points))
        errors.append(abs(solve.price - limit))
        times.append(solve.seconds)
        if errors[-1] > allowed:
            return None
    return {"error": max(errors), "seconds": min(times), "points": points, "steps": steps}


if __name__ == "__main__":
    asked = json.load(sys.stdin)
    # Its cost grows as the square of the points.
    grids = sorted(product(_POINTS, _STEPS_A_YEAR), key=lambda grid: grid[0] ** 2 * grid[1])
    print(json.dumps(next(filter(None, (_tuned(*asked, *grid) for grid in grids)), None)))
