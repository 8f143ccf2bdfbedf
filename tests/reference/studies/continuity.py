"""The largest step in price as the market moves a little, found from prices alone."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

import solver
from benchmarks.made_up_book import book
from benchmarks.timing import EXAMPLES, print_table, scaled
from cbpricer import Problem
from solver import Coupon, PricingError
from tests.reference.random_bonds import Drawn, random_bonds
from tests.reference.stored import PRICE_SETS, cases
from tests.support.requests import dirty

LIMIT = 0.0005
_MOVE, _DAYS = 0.1, 20
_CELLS = (12, 4, 4, 4, 4)  # each search is within the roughest cell of the one before

Path = Callable[[float], float]  # the price at a share, from 0 to 1, of a move


def largest_step(path: Path) -> tuple[float, float]:
    """Its size and place. A smooth price has rises that lie on a cubic; a step stands out."""
    low, width = 0.0, 1.0
    for cells in _CELLS:
        width /= cells
        rises = np.diff([path(low + width * k) for k in range(-2, cells + 3)])
        odd = abs(np.convolve(rises, [1 / 6, -2 / 3, 1, -2 / 3, 1 / 6], "valid"))
        low += width * odd.argmax()
    return float(odd.max()), float(low)


def moving(request: dict, field: str) -> Path:
    return lambda share: dirty(scaled(request, **{field: 1 + _MOVE * share}))


def _dating(drawn: Drawn) -> Path:
    """With no count of days: such a call opens at a close, so the contract itself has steps."""
    bond, market, model = drawn
    calls = tuple(replace(call, trigger_days=None) for call in bond.calls)
    drawn = replace(bond, calls=calls), market, model
    return lambda share: solver.price(*_earlier(drawn, 0.2 + share)).dirty_price


def _earlier(drawn: Drawn, share: float) -> Drawn:
    """Up to a few weeks earlier, so that no payment passes."""
    (bond, market, model), years = drawn, share * _DAYS / 365

    def later(terms, *fields):
        return replace(terms, **{field: getattr(terms, field) + years for field in fields})

    def later_times(table):
        has_times = hasattr(table, "times")
        return replace(table, times=tuple(t + years for t in table.times)) if has_times else table

    def later_rights(rights):
        return tuple(replace(later(r, "start", "end"), price=later_times(r.price)) for r in rights)

    coupons: list[Coupon] = [c for c in bond.coupons if c.time > bond.settlement]
    bond = replace(
        later(bond, "maturity"),
        coupons=tuple(later(c, "time", "accrual_start", "accrual_end") for c in coupons),
        conversion=later(bond.conversion, "start", "end"),
        calls=later_rights(bond.calls),
        puts=later_rights(bond.puts),
        make_whole=later_times(bond.make_whole),
    )
    dividends = tuple(later(d, "time") for d in market.dividends if d.time > 0.0)
    return bond, replace(market, dividends=dividends), model


def _row(title: str, paths: dict[str, Path]) -> list[object]:
    steps = {}
    for name, path in paths.items():
        try:
            steps[name] = largest_step(path)[0]
        except (Problem, PricingError) as refusal:
            print(f"{name} is refused: {refusal}")
    worst, over = max(steps, key=steps.get), sum(step > LIMIT for step in steps.values())
    return [title, len(steps), f"{steps[worst]:.5f}", over, worst]


def report_continuity(count: int, seed: int) -> None:
    def paths(requests: dict[str, dict]) -> dict[str, Path]:
        fields = "spot", "volatility"
        return {f"{name}, {f}": moving(each, f) for name, each in requests.items() for f in fields}

    stored = [case for name in PRICE_SETS for case in cases(name)]
    chosen = np.random.default_rng(seed).choice(stored, min(count, len(stored)), replace=False)
    groups = {
        "The examples": paths(EXAMPLES),
        f"A book of {count}": paths({request["id"]: request for request in book(count, seed)}),
        f"{len(chosen)} reference bonds": paths({case["name"]: case["request"] for case in chosen}),
        f"{count} random bonds, by date": {
            str(index): _dating(drawn) for index, drawn in enumerate(random_bonds(count, seed))
        },
    }
    heading = ["Bonds", "Moves", "Largest step", f"Over {LIMIT}", "Where"]
    print_table(heading, (_row(title, group) for title, group in groups.items()))
