"""Default numerics and `tolerance` against reference prices and against far finer solves."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from benchmarks.made_up_book import book
from benchmarks.timing import print_table
from solver import Numerics, Price, PricingError, price
from solver.checks.inputs import checked
from solver.measures.posing import posed
from solver.measures.price import price_from
from solver.scheme.discretisation import discretise
from solver.scheme.error_control import has_deep_cash_call
from solver.scheme.solve import solve
from tests.reference.random_bonds import Drawn, random_bonds
from tests.reference.stored import cases
from tests.support.requests import bond_of, priced

TOLERANCES = (0.001, 0.0001)
_LEAST_WORK, _MOST_WORK = 6e6, 35e6  # elements × steps of the finer solve


class Errors(NamedTuple):
    price: float
    parity_delta: float
    gamma: float  # as a share of |gamma| + 0.05 × ratio / spot


class Outcome(NamedTuple):
    default: Errors | None  # None where the solver refused
    warned: bool
    by_tolerance: list[float | None]


def report_reference() -> None:
    errors = []
    for row in cases("prices"):
        request, result = row["request"], priced(row["request"])
        ratio, spot = request["bond"]["conversion_ratio"], request["market"]["spot"]
        got, wanted = ([r["dirty_price"], r["delta"], r["gamma"]] for r in (result, row))
        errors.append(_errors(got, wanted, ratio, spot))
    _print_errors(f"{len(errors)} reference prices", errors)


def report_random(count: int, seed: int) -> None:
    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(_outcome, random_bonds(count, seed)))
    settled = {i: o.default for i, o in enumerate(outcomes) if o.default and not o.warned}
    _print_errors(f"{count} random bonds, seed {seed}", list(settled.values()))
    print("  worst:", sorted(settled, key=lambda index: -settled[index].price)[:5])
    print("  refused:", [i for i, o in enumerate(outcomes) if o.default is None])
    warned = {i: f"{o.default.price:.4f}" for i, o in enumerate(outcomes) if o.default and o.warned}
    print("  warned of slow convergence, with their errors:", warned)
    for column, tolerance in enumerate(TOLERANCES):
        errors = [o.by_tolerance[column] for o in outcomes]
        over = [i for i, error in enumerate(errors) if error is not None and error >= tolerance]
        refused = errors.count(None)
        print(
            f"  tolerance {tolerance:g}: {count - refused - len(over)} within it, {refused} stopped"
            f" by the work limit, {len(over)} over: {over}"
        )


def report_book(count: int, seed: int) -> None:
    """Against the same engine with six times the elements and steps."""
    for title, every_clause in (("basic terms", False), ("every clause", True)):
        errors = {}
        for request in book(count, seed, every_clause):
            default = priced(request)
            finer = {name: 6 * default["numerics"][name] for name in ("elements", "steps")}
            got, wanted = (
                [r["price"], r["delta"], r["gamma"]]
                for r in (default, priced(request, {"numerics": finer}))
            )
            ratio, spot = bond_of(request).conversion_ratio, request["market"]["spot"]
            errors[request["id"]] = _errors(got, wanted, ratio, spot)
        _print_errors(f"A book of {count}, {title}", list(errors.values()))
        print("  worst:", sorted(errors, key=lambda name: -errors[name].price)[:5])


def _outcome(drawn: Drawn) -> Outcome:
    bond, market, _ = drawn
    default, *refined = results = [_price(drawn, tolerance) for tolerance in (None, *TOLERANCES)]
    used = max((r.numerics.elements * r.numerics.steps for r in results if r), default=0)
    truth = _finer(drawn, min(max(_LEAST_WORK, 6 * used), _MOST_WORK))
    misses = [None if r is None else abs(r.price - truth.price) for r in refined]
    if default is None:
        return Outcome(None, False, misses)
    got, wanted = ([r.price, r.delta, r.gamma] for r in (default, truth))
    warned = any(warning.code == "slow_convergence" for warning in default.warnings)
    return Outcome(_errors(got, wanted, bond.conversion_ratio, market.spot), warned, misses)


def _price(drawn: Drawn, tolerance: float | None) -> Price | None:
    try:
        return price(*drawn, Numerics(tolerance=tolerance))
    except PricingError:
        return None


def _finer(drawn: Drawn, work: float) -> Price:
    """About 30 times the default's elements and steps; fewer where there are layers."""
    problem = posed(checked(*drawn, Numerics()))
    case, parities = problem.case, problem.case.at_spot()
    first = solve(case, discretise(case), parities)
    fineness = math.sqrt(work / first.grid.cost)
    tilt = 2.5 if has_deep_cash_call(case, first) else 1.0
    return price_from(
        problem, solve(case, discretise(case, fineness / tilt, fineness * tilt), parities)
    )


def _errors(got: list[float], wanted: list[float], ratio: float, spot: float) -> Errors:
    value, delta, gamma = np.abs(np.subtract(got, wanted))
    return Errors(value, delta / ratio, gamma / (abs(wanted[2]) + 0.05 * ratio / spot))


def _print_errors(title: str, errors: list[Errors]) -> None:
    price, delta, gamma = np.transpose(errors)
    prices = (f"{size:.5f}" for size in np.percentile(price, [50, 99, 100]))
    heading = [
        "",
        "Price, median",
        "99th percentile",
        "Worst",
        "Parity delta, worst",
        "Gamma, worst",
    ]
    print_table(heading, [[title, *prices, f"{delta.max():.5f}", f"{gamma.max():.2%}"]])
