"""Default numerics against the independent pricers."""

import json
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.timing import print_table, scaled
from cbpricer import Problem
from cbpricer.measures import MEASURES
from tests.reference.contract import Contract
from tests.reference.pricer import is_consecutive, reference
from tests.reference.stored import PRICE_SETS, cases
from tests.support.requests import dirty

GREEKS = ("parity_delta", "parity_gamma", "vega", "theta")
_WORST_SHOWN = 8
_LADDER = np.linspace(0.85, 1.15, 61)


def report_prices(files: list[Path]) -> None:
    sets = {file.stem: json.loads(file.read_text()) for file in files}
    sets = sets or {name: cases(name) for name in (*PRICE_SETS, "ore")}
    errors = {name: _price_errors(bonds) for name, bonds in sets.items()}
    for name, of_set in errors.items():
        _print_worst(name, of_set)
    print_table(["Price", "Bonds", "Median", "90th percentile", "Worst"], map(_row, errors.items()))


def report_greeks() -> None:
    errors = defaultdict(dict)
    for case in cases("bumped"):
        found = MEASURES["greeks"].run(case["request"])
        for greek in (greek for greek in GREEKS if greek in case):
            errors[greek][case["name"]] = found[greek] - case[greek]
    _print_by_measure(errors)


def report_ladders() -> None:
    """One request for each spot from 15% under today's to 15% over, with the history held."""
    errors = defaultdict(dict)
    for case in cases("bumped"):
        request, contract = case["request"], Contract(case["request"])
        if not is_consecutive(contract):
            continue
        move = 0.001
        spots = np.r_[_LADDER - move, _LADDER, _LADDER + move]
        low, middle, high = reference(request, spots, looks=4).dirty_prices.reshape(3, -1)
        step = move * contract.parity
        wanted = middle, (high - low) / (2 * step), (high - 2 * middle + low) / step**2
        found = [MEASURES["greeks"].run(scaled(request, spot=spot)) for spot in _LADDER]
        for measure, values in zip(("dirty_price", *GREEKS[:2]), wanted, strict=True):
            gaps = [each[measure] for each in found] - values
            worst = abs(gaps).argmax()
            errors[measure][f"{case['name']} at {_LADDER[worst]:.3f}"] = gaps[worst]
    _print_by_measure(errors)


def report_pricers() -> None:
    """The reference pricers themselves, against prices that were computed in other ways."""
    errors = {
        case["name"]: reference(case["request"]).dirty_prices[0] - case["dirty_price"]
        for case in cases("clauses")
    }
    _print_by_measure({"dirty_price": errors})


def _price_errors(bonds: list[dict]) -> dict[str, float]:
    errors = {}
    for case in bonds:
        try:
            errors[case["name"]] = dirty(case["request"]) - case["dirty_price"]
        except Problem as problem:
            print(f"{case['name']} is refused: {problem}")
    return errors


def _print_by_measure(errors: dict[str, dict[str, float]]) -> None:
    for measure, of_measure in errors.items():
        _print_worst(measure, of_measure)
    print_table(["", "Bonds", "Median", "90th percentile", "Worst"], map(_row, errors.items()))


def _print_worst(title: str, errors: dict[str, float]) -> None:
    worst = sorted(errors, key=lambda name: -abs(errors[name]))[:_WORST_SHOWN]
    print(f"{title}:", ", ".join(f"{name} {errors[name]:+.4f}" for name in worst))


def _row(titled: tuple[str, dict[str, float]]) -> list[object]:
    title, errors = titled
    sizes = np.percentile(np.abs(list(errors.values())), [50, 90, 100])
    return [f"`{title}`", len(errors), *(f"{size:.4f}" for size in sizes)]
