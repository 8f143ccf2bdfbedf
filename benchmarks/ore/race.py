"""The time that ORE and this engine take to come within a hundredth of a point."""

import json
import statistics
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from benchmarks.timing import Request, ms, print_table, scaled, seconds, ticks
from cbpricer.measures import MEASURES

ERROR = 0.01
BONDS = {"plain": "No call", "call and put": "A call and a put", "one touch": "A soft call"}
_CASES = Path(__file__).parents[2] / "tests/data/ore.json"
_SPOTS = (1.0, 0.95, 1.05)  # a grid must serve at each, so that errors cannot cancel by luck


def _price(request: Request) -> float:
    return float(MEASURES["price"].run(request)["dirty_price"])


def _row(title: str, request: Request) -> list[str]:
    markets = [scaled(request, spot=spot) for spot in _SPOTS]
    cases = [(each, _price(each | {"numerics": {"tolerance": 1e-4}})) for each in markets]
    error = max(abs(_price(each) - limit) for each, limit in cases)
    taken = statistics.median(seconds(_price, tick) for tick in ticks(request, 200))
    command = [sys.executable, "-m", "benchmarks.ore.tuning"]
    theirs = json.loads(subprocess.check_output(command, input=json.dumps([cases, ERROR]).encode()))
    ours = [title, f"{ms(taken)}, {error:.4f}"]
    if not theirs:
        return [*ours, "Not reached", "", ""]
    return [
        *ours,
        f"{ms(theirs['seconds'])}, {theirs['error']:.4f}",
        f"{theirs['points']} × {theirs['steps']}",
        f"{theirs['seconds'] / taken:.0f}",
    ]


def report_ore() -> None:
    if not find_spec("ORE"):
        print("ORE is not installed: run `make bench-ore`")
        return
    requests = {case["name"]: case["request"] for case in json.loads(_CASES.read_text())}
    heading = ["Five years, AFV", "This engine: time, error", "ORE: time, error"]
    heading += ["ORE's points × steps a year", "Times faster"]
    print_table(heading, (_row(title, requests[name]) for name, title in BONDS.items()))
