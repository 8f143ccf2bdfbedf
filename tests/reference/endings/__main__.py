"""Rewrites tests/data/endings.json: `python -m tests.reference.endings [NAME]...`."""

import json
import sys
from pathlib import Path

from tests.reference.endings.paths import simulate

FILE = Path(__file__).parents[2] / "data" / "endings.json"

SOFT = {"start": 1, "price": 100, "trigger": 1.3}
COUNTED = SOFT | {"trigger_days": [20, 30]}
PUT = {"date": 2, "price": 100}
TABLE = {
    "dates": [0, 4],
    "share_prices": [80, 100, 130, 200, 400],
    "shares": [[0.25, 0.17, 0.1, 0.04, 0], [0.25, 0, 0, 0, 0]],
}
STRIKES = {"lower_strike": 80, "upper_strike": 100}

# Each name's changes to the bond, and to the market.
BONDS = {
    "plain": ({}, {}),
    "hard call": ({"calls": [{"start": 1.5, "price": 103}]}, {}),
    "call dates": ({"calls": [{"date": date, "price": 102} for date in (1, 2, 3)]}, {}),
    "soft call": ({"calls": [SOFT]}, {}),
    "counted call": ({"calls": [COUNTED]}, {}),
    "counted call with closes": (
        {"calls": [COUNTED | {"start": 0}]},
        {"spot": 131, "closes": [125] * 18 + [132] * 12},
    ),
    "hard call with notice": ({"calls": [{"start": 1.5, "price": 100, "notice_days": 30}]}, {}),
    "counted call with notice": ({"calls": [COUNTED | {"notice_days": 45}]}, {}),
    "make-whole": ({"calls": [SOFT], "make_whole": TABLE}, {}),
    "put date": ({"puts": [PUT]}, {}),
    "put window": ({"puts": [{"start": 1, "end": 3, "price": 98}]}, {}),
    "put and counted call": ({"puts": [PUT], "calls": [COUNTED | {"start": 2}]}, {}),
    "conditional put": (
        {"puts": [{"start": 2, "price": 100, "trigger": 0.7, "trigger_days": [15, 15]}]},
        {},
    ),
    "yield": ({}, {"dividend_yield": 0.05}),
    "yield, call and put": ({"calls": [SOFT], "puts": [PUT]}, {"dividend_yield": 0.02}),
    "cash dividends": ({}, {"dividends": [{"date": y + 0.25, "amount": 5} for y in range(4)]}),
    "contingent conversion": (
        {"conversion": {"contingent": {"trigger": 1.5, "end": 3.75}}},
        {"dividend_yield": 0.06},
    ),
    "reset": ({"resets": [{"date": 1}], "calls": [SOFT | {"start": 2}]}, {}),
    "floored resets": (
        {"resets": [{"date": date, "floor_price": 80} for date in (1, 2)], "calls": [SOFT]},
        {},
    ),
    "revision": (
        {"resets": [{"start": 0, "end": 4, "trigger": 0.85, "floor_price": 70}], "calls": [SOFT]},
        {"reset_intensity": 0.5},
    ),
    "mandatory": ({"mandatory": STRIKES, "coupon": {"rate": 0.06, "frequency": 4}}, {}),
    "mandatory with a yield": ({"mandatory": STRIKES}, {"dividend_yield": 0.04}),
}
MODELS = {
    "tf": ({"name": "tf"}, {"credit_spread": 0.02}),
    "afv": ({"name": "afv", "recovery": 0.3}, {"hazard_rate": 0.03}),
}
# Their chances turn on just where a boundary lies, so their lattice is twice as fine.
SENSITIVE = ("hard call", "yield", "yield, call and put", "cash dividends")
AFV_ONLY = {"half drop": {"stock_drop": 0.5}, "elastic hazard": {"hazard_elasticity": 1}}


def request_of(terms, inputs, model, credit):
    bond = {"maturity": 4, "conversion_price": 100, "coupon": {"rate": 0.02, "frequency": 2}}
    market = {"spot": 90, "volatility": 0.3, "rate": 0.03}
    return {"bond": bond | terms, "market": market | credit | inputs, "model": model}


def requests():
    for name, changes in BONDS.items():
        for model, setting in MODELS.items():
            yield f"{name}, {model}", request_of(*changes, *setting)
    model, credit = MODELS["afv"]
    for name, setting in AFV_ONLY.items():
        yield name, request_of({"calls": [SOFT], "puts": [PUT]}, {}, model | setting, credit)


def main(chosen):
    cases = {case["name"]: case for case in json.loads(FILE.read_text())} if chosen else {}
    for name, request in requests():
        if not chosen or name in chosen:
            found = simulate(
                request, spacing=0.0025 if name.rpartition(",")[0] in SENSITIVE else 0.005
            )
            simulated = {key: round(float(value), 4) for key, value in found.items()}
            cases[name] = {"name": name, "request": request, "simulated": simulated}
            print(name, simulated, flush=True)
    FILE.write_text("[\n" + ",\n".join(map(json.dumps, cases.values())) + "\n]\n")


if __name__ == "__main__":
    main(sys.argv[1:])
