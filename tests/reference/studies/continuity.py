"""The step in price where a small move of the market changes the mesh or the time steps."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np

from benchmarks.speed import EXAMPLES
from cbpricer.resolve.request import resolve
from cbpricer.schemas import PriceRequest
from solver import Coupon, Curve, Numerics, PricingError
from solver.problem.case import case_of
from solver.scheme.error_control import converged
from tests.reference.random_bonds import Drawn, random_bonds

LIMIT = 0.0005
_HALVINGS = 22
_DAYS = 20

Move = Callable[[Drawn, float], Drawn]  # by a share, from 0 to 1, of its whole range


def _spot(drawn: Drawn, share: float) -> Drawn:
    bond, market, model = drawn
    return bond, replace(market, spot=market.spot * (1 + 0.1 * share)), model


def _volatility(drawn: Drawn, share: float) -> Drawn:
    bond, market, model = drawn
    quoted, factor = market.volatility, 1 + 0.1 * share
    if isinstance(quoted, Curve):
        moved = replace(quoted, values=tuple(factor * value for value in quoted.values))
        return bond, replace(market, volatility=moved), model
    return bond, replace(market, volatility=factor * quoted), model


def _date(drawn: Drawn, share: float) -> Drawn:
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


MOVES = {"spot": _spot, "volatility": _volatility, "date": _date}


def _solved(drawn: Drawn) -> tuple[Hashable, float]:
    case = case_of(*drawn, Numerics())
    solution = converged(case, case.at_spot())
    grid = solution.grid
    return (grid.far, grid.near, len(grid.times)), solution.value


def step_at_a_change(drawn: Drawn, move: Move, low: float, high: float) -> float | None:
    """Bisects for one change of resolution between two shares of a move, if there is any."""
    (grid, before), (other, after) = (_solved(move(drawn, share)) for share in (low, high))
    if grid == other:
        return None
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        found, value = _solved(move(drawn, middle))
        if found == grid:
            low, before = middle, value
        else:
            high, after = middle, value
    return abs(after - before)


def report_continuity(count: int, seed: int) -> None:
    print(f"Steps at a change of resolution: changes, median, worst, share over {LIMIT}")
    for name, request in EXAMPLES.items():
        inputs = resolve(PriceRequest, request)[1].inputs
        _print_steps(name, [(inputs.bond, inputs.market, inputs.model)], 10)
    _print_steps(f"{count} random bonds", list(random_bonds(count, seed)), 1)


def _print_steps(title: str, bonds: list[Drawn], parts: int) -> None:
    steps = []
    for drawn in bonds:
        for move in MOVES.values():
            for part in range(parts):
                try:
                    steps.append(step_at_a_change(drawn, move, part / parts, (part + 1) / parts))
                except PricingError:
                    continue  # counted as refused by the accuracy report
    found = np.array([step for step in steps if step is not None])
    figures = f"{np.median(found):.5f} {found.max():.5f} {(found > LIMIT).mean():.1%}"
    print(f"  {title:26} {len(found):4} {figures}")
