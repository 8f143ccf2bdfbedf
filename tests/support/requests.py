"""Building requests, and reading what becomes of them."""

import copy
import json
from pathlib import Path

from cbpricer.measures import MEASURES
from cbpricer.resolve.request import resolve
from cbpricer.schemas import PriceRequest

ROOT = Path(__file__).parents[2]
EXAMPLES = {path.stem: json.loads(path.read_text()) for path in (ROOT / "examples").glob("*.json")}
BENCHMARK = EXAMPLES["benchmark"]
# Five of the examples, without their notice, contingent conversion, revisions and conditional puts.
SHEETS = {
    sheet["name"]: sheet["request"]
    for sheet in json.loads((ROOT / "tests/data/term-sheets.json").read_text())["bonds"]
}
BOEING = SHEETS["boeing-6-mandatory-2027"]
GREEN_PLAINS = SHEETS["green-plains-2.25-2027"]
HUISHENG = SHEETS["huisheng-2027"]
STRATEGY = SHEETS["strategy-0-2030"]
VONOVIA = SHEETS["vonovia-0.875-2032"]

DATED = {
    "bond": {
        "issue_date": "2026-03-15",
        "maturity": "2031-03-15",
        "conversion_ratio": 1,
        "coupon": {"rate": 0.06, "frequency": 2},
    },
    "market": {
        "valuation_date": "2027-01-20",
        "spot": 100,
        "volatility": 0.3,
        "rate": 0.04,
        "credit_spread": 0.02,
    },
}
ABSENT = object()


def edit(request, changes):
    """A copy with each dotted path ("bond.calls.0.price") set, or removed if `ABSENT`."""
    request = copy.deepcopy(request)
    for path, value in changes.items():
        *parents, last = (int(part) if part.isdigit() else part for part in path.split("."))
        node = request
        for part in parents:
            node = node[part] if isinstance(part, int) else node.setdefault(part, {})
        if value is ABSENT:
            del node[last]
        else:
            node[last] = copy.deepcopy(value)
    return request


def under(model, request):
    """The request under "tf", or under "afv" with its spread as the hazard rate.

    With the whole share lost and no recovery, AFV discounts cash just as TF does.
    """
    if model == "tf":
        return request
    spread = request["market"]["credit_spread"]
    changes = {"model.name": "afv", "market.hazard_rate": spread, "market.credit_spread": ABSENT}
    return edit(request, changes)


def resolved(request, changes=None):
    return resolve(PriceRequest, edit(request, changes or {}))[1]


def bond_of(request, changes=None):
    return resolved(request, changes).inputs.bond


def priced(request, changes=None):
    return MEASURES["price"].run(edit(request, changes or {}))


def dirty(request, changes=None):
    return priced(request, changes)["dirty_price"]


def warning_codes(response):
    return [warning["code"] for warning in response["warnings"]]


def curve(*pillars):
    return [{"date": date, "value": value} for date, value in pillars]


def dividends(*payments):
    return [{"date": date, "amount": amount} for date, amount in payments]
