"""What a table of scenarios and an analysis cost, in prices of the same bond."""

from functools import partial

import cbpricer
from benchmarks.one_bond import medians
from benchmarks.server import Server, time_posts
from benchmarks.timing import EXAMPLES, Request, bodies, print_table, seconds, ticks

TABLE = [
    {"spot": spot / 20, "volatility": volatility / 20}
    for spot in range(-10, 11)
    for volatility in range(-2, 3)
]
_MEMBERS: dict[str, Request] = {"price": {}, "scenarios": {"scenarios": TABLE}, "analysis": {}}
_CALLS = 10


def _over_http(server: Server, measure: str, request: Request) -> list[float]:
    return time_posts(server, f"/{measure}", bodies(ticks(request | _MEMBERS[measure], _CALLS)))


def _in_python(measure: str, request: Request) -> list[float]:
    function = partial(getattr(cbpricer, measure), **_MEMBERS[measure])
    return [seconds(partial(function, **tick)) for tick in ticks(request, _CALLS)]


def report_scenarios() -> None:
    """The table runs over spots from −50% to +50%, and volatilities from −0.1 to +0.1."""
    rows = []
    with Server() as server:
        for name, request in EXAMPLES.items():
            ways = (partial(_over_http, server), _in_python)
            times = [medians({m: partial(way, m, request) for m in _MEMBERS}) for way in ways]
            ratios = (each[m] / each["price"] for m in ("scenarios", "analysis") for each in times)
            rows.append([name, *(f"{ratio:.1f}" for ratio in ratios)])
    table = "21 spots × 5 volatilities"
    print_table(["In prices", f"{table}, HTTP", "Python", "Analysis, HTTP", "Python"], rows)
