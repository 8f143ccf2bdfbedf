"""The flat volatility or credit input at which a bond is worth a given clean price.

Price need not be monotone in either, so the whole range is scanned, each hump and dip is located,
and every crossing of the target is then bracketed. That search takes one solve for each price.
Refining, which costs most at the ends of the range, is kept for the chosen root.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Literal

from scipy.optimize import brentq, minimize_scalar

from solver.checks.inputs import checked
from solver.errors import PricingError
from solver.measures.posing import growth_between, posed
from solver.measures.price import price
from solver.results import Implied, Notice, Price
from solver.scheme.discretisation import discretise
from solver.scheme.error_control import ACCURACY
from solver.scheme.solve import solve
from solver.terms import AFV, TF, Bond, Market, Model, Numerics

MAX_TOTAL_WORK = 2e8  # elements x steps, summed over all the solves of one search

_EXACT = 1e-7  # price points: a solve this near the target is a root
_ROUNDING = 5e-5  # price points: a price quoted to four decimals is this uncertain
_NOISE = 1e-3  # price points: smaller differences may come from the grid
_UNREFINED = 0.1  # price points: refining may close a gap of this size


@dataclass(frozen=True, slots=True)
class _Input:
    """`scan` spans the range; `typical` settles a choice of roots; `step` is a small move."""

    name: str
    scan: tuple[float, ...]
    typical: float
    step: float

    def within(self, value: float) -> float:
        return min(max(value, self.scan[0]), self.scan[-1])


_VOLATILITIES = (0.005, 0.03, 0.06, 0.1, 0.15, 0.21, 0.28, 0.38, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0)
_CREDITS = (0.0, 0.005, 0.015, 0.03, 0.06, 0.12, 0.25, 0.5, 1.0, 1.5)
_VOLATILITY = _Input("volatility", _VOLATILITIES, typical=0.3, step=0.01)
_SPREAD = _Input("credit spread", _CREDITS, typical=0.0, step=0.001)
_HAZARD = replace(_SPREAD, name="hazard rate")


def implied(
    bond: Bond,
    market: Market,
    model: Model = TF(),
    numerics: Numerics = Numerics(),
    *,
    target: float,
    solve_for: Literal["volatility", "credit"],
) -> Implied:
    """Solve for the market field `solve_for`.

    The market's own value for it, if a finite number, only chooses among several roots.
    """
    credit = _HAZARD if isinstance(model, AFV) else _SPREAD
    unknown = _VOLATILITY if solve_for == "volatility" else credit
    given = getattr(market, solve_for)
    has_guess = isinstance(given, int | float) and math.isfinite(given)
    guess = float(given) if has_guess else unknown.typical

    def market_at(value: float) -> Market:
        if solve_for == "volatility":
            return replace(market, volatility=value)
        return replace(market, credit=value)

    @cache
    def result_at(value: float) -> Price:
        return price(bond, market_at(value), model, numerics)

    def refined(value: float) -> tuple[float, int]:
        result = result_at(value)
        return result.price, result.numerics.elements * result.numerics.steps

    rough = _Search(lambda value: _one_solve(bond, market_at(value), model, numerics), target)
    rough.scan((*unknown.scan, unknown.within(guess)))
    roots = _all_roots(rough)
    if roots:
        root = min(roots, key=lambda value: abs(value - guess))
    else:
        root, gap = min(rough.gaps(), key=lambda solved: abs(solved[1]))
        if abs(gap) > _UNREFINED:
            raise _unreachable(unknown, target, rough.prices)

    fine = _Search(refined, target)
    polished = _polish(fine, unknown, root, guess)
    if polished is None:
        raise _unreachable(unknown, target, rough.prices | fine.prices)
    base = result_at(polished)
    warnings = _doubts(rough, unknown, roots, root, guess)
    return Implied(polished, replace(base, warnings=[*base.warnings, *warnings]))


def _one_solve(bond: Bond, market: Market, model: Model, numerics: Numerics) -> tuple[float, int]:
    """The clean price on the first grid that `price` would try, and that grid's work."""
    case = posed(checked(bond, market, model, numerics)).case
    grid = discretise(case)
    value = solve(case, grid, case.at_spot()).value
    dirty = growth_between(case, 0.0, bond.settlement) * value
    return dirty - case.timeline.interest.at_settlement, grid.elements * (len(grid.times) - 1)


class _OutOfWork(PricingError):
    """Ends the search, where any other failed solve only leaves a gap in it."""


class _Search:
    """The price as a function of one input, with every solve so far."""

    def __init__(self, price_and_work: Callable[[float], tuple[float, int]], target: float) -> None:
        self._price_and_work = price_and_work
        self._work = 0
        self.prices: dict[float, float] = {}
        self.target = target

    def gap(self, value: float) -> float:
        """The price less the target; 0 if it is as good as met."""
        if value not in self.prices:
            if self._work > MAX_TOTAL_WORK:
                raise _OutOfWork(
                    "numerics",
                    "an implied value takes some 25 solves, which at this resolution is past the "
                    "work limit; use fewer elements or steps, or a looser tolerance",
                )
            self.prices[float(value)], work = self._price_and_work(float(value))
            self._work += work
        gap = self.prices[value] - self.target
        return 0.0 if abs(gap) <= _EXACT else gap

    def gaps(self) -> list[tuple[float, float]]:
        """Each input solved so far, in order, with its gap."""
        return [(value, self.gap(value)) for value in sorted(self.prices)]

    def scan(self, values: tuple[float, ...]) -> None:
        """Solve at each value that can be solved; extreme ones may not be."""
        failures = []
        for value in values:
            try:
                self.gap(value)
            except _OutOfWork:
                raise
            except PricingError as failure:
                failures.append(failure)
        if len(self.prices) < 2:
            raise failures[len(failures) // 2]

    def locate_extreme(self, low: float, high: float, sign: float) -> None:
        """Add solves around the highest (`sign` 1) or lowest (-1) price in an interval."""
        with suppress(PricingError):
            minimize_scalar(
                lambda value: -sign * self.gap(value),
                bounds=(low, high),
                method="bounded",
                options={"xatol": 1e-3 * (high - low)},
            )

    def root_between(self, low: float, high: float) -> float:
        return low if low == high else float(brentq(self.gap, low, high, xtol=1e-9))


def _all_roots(search: _Search) -> list[float]:
    """Every input at which the price meets the target, in order."""
    gaps = search.gaps()
    turns = [
        (low, high, math.copysign(1.0, gap - before), gap)
        for (low, before), (_, gap), (high, after) in zip(gaps, gaps[1:], gaps[2:], strict=False)
        if (gap - before) * (gap - after) > 0.0
        and max(abs(gap - before), abs(gap - after)) > _NOISE
    ]
    for low, high, sign, gap in turns:
        # Only a hump under the target, or a dip above it, can hide a pair of roots.
        if sign * gap <= 0.0:
            search.locate_extreme(low, high, sign)
    if not _brackets(search):
        # A turn within the first or last interval leaves no trace in the scan.
        for (end, gap), (inner, inner_gap) in ((gaps[0], gaps[1]), (gaps[-1], gaps[-2])):
            sign = math.copysign(1.0, gap - inner_gap)
            search.locate_extreme(min(end, inner), max(end, inner), sign)

    crossings = [search.root_between(low, high) for low, high in _brackets(search)]
    roots = [value for value in crossings if abs(search.gap(value)) <= _UNREFINED]
    # A rounded quote may just miss a price at an end of the range, at a turn, or that is flat.
    near = [gaps[0], gaps[-1]] if roots else search.gaps()
    roots += [value for value, gap in near if abs(gap) <= _ROUNDING]
    if not roots:
        # So that a refusal states the whole range.
        for low, high, sign, _ in turns:
            search.locate_extreme(low, high, sign)
    return sorted(roots)


def _brackets(search: _Search) -> list[tuple[float, float]]:
    """Intervals over which the price crosses the target; a solve that meets it is its own."""
    gaps = search.gaps()
    return [(value, value) for value, gap in gaps if gap == 0.0] + [
        (low, high) for (low, before), (high, after) in pairwise(gaps) if before * after < 0.0
    ]


def _unreachable(unknown: _Input, target: float, prices: dict[float, float]) -> PricingError:
    low, high, remark = min(prices.values()), max(prices.values()), ""
    if high - low < _NOISE:
        remark = f", as the price does not depend on the {unknown.name}"
    elif low < target < high:
        nearest = min(prices, key=lambda value: abs(prices[value] - target))
        remark = f", but near {nearest:.4f} the price jumps past the target, or just misses it"
    return PricingError(
        "target.price",
        f"no {unknown.name} from {min(prices):g} to {max(prices):g} gives a clean price of "
        f"{target:.10g}: the reachable range is {low:.4f} to {high:.4f}{remark}",
    )


def _doubts(
    search: _Search, unknown: _Input, roots: list[float], root: float, guess: float
) -> list[Notice]:
    """Warnings that other inputs fit the target as well as `root` does."""
    notices = []
    departures = [value for value, gap in search.gaps() if abs(gap) > _NOISE]
    # Roots count as one unless the price leaves the target between them.
    by_stretch = {sum(value < each for value in departures): each for each in (*roots, root)}
    if len(by_stretch) > 1:
        listed = ", ".join(dict.fromkeys(f"{each:.4f}" for each in by_stretch.values()))
        notices.append(
            Notice(
                "several_roots",
                f"The price is not monotone in the {unknown.name}, and {listed} each give the "
                f"target. This is the nearest to {guess:g}; to get another, send a market "
                f"{unknown.name} near it.",
            )
        )
    nearby = root - unknown.step if root - unknown.step >= unknown.scan[0] else root + unknown.step
    with suppress(PricingError):
        if abs(search.gap(nearby) - search.gap(root)) < _NOISE:
            notices.append(
                Notice(
                    "implied_ill_determined",
                    f"A change of {unknown.step:g} in the {unknown.name} moves the price by less "
                    f"than {_NOISE:g} points here, so a wide range of values fits the target.",
                )
            )
    return notices


def _polish(search: _Search, unknown: _Input, root: float, guess: float) -> float | None:
    """The root of the refined price, from one that is close to it; None if there is none."""
    gap = search.gap(root)
    # Where the price is nearly flat the root can move far, and then the guess may fit as well.
    offsets = [side * width * unknown.step for width in (0.01, 0.1, 1.0, 10.0) for side in (-1, 1)]
    for other in (root, *(root + offset for offset in offsets), guess):
        if gap * search.gap(unknown.within(other)) <= 0.0:
            break
    else:
        if near := [value for value, missed in search.gaps() if abs(missed) <= _ROUNDING]:
            return min(near, key=lambda value: abs(value - root))
        # Refining may have moved a turn, and a pair of roots with it.
        low, high = (unknown.within(root + side * unknown.step) for side in (-1, 1))
        search.locate_extreme(low, high, sign=-math.copysign(1.0, gap))
    if not (brackets := _brackets(search)):
        return None
    low, high = min(brackets, key=lambda ends: abs(ends[0] - root))
    crossing = search.root_between(low, high)
    return crossing if abs(search.gap(crossing)) <= ACCURACY else None
