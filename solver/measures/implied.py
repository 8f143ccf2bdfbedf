"""The flat market input at which a bond is worth a given clean price.

The search over the range takes about five solves on a coarse grid. Only the chosen root is then
polished on the price that `price` gives, which takes two or three of them.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal

from solver.checks.inputs import MOST_CREDIT, MOST_RESET_INTENSITY, Inputs, checked, has_revision
from solver.checks.rules import apply, choice, number
from solver.errors import PricingError
from solver.measures.posing import Posed, clean_price, posed, settled
from solver.measures.price import price_from
from solver.measures.price_curve import (
    NOISE,
    ROUNDING,
    UNREFINED,
    WIGGLE,
    OutOfWorkError,
    PriceCurve,
)
from solver.models.prepare import prepared
from solver.problem.case import DEFAULT_NUMERICS, case_of
from solver.results import Implied, Notice
from solver.roots import crossing
from solver.scheme.discretisation import discretise
from solver.scheme.error_control import ACCURACY, has_deep_cash_call
from solver.scheme.solve import Solution, solve
from solver.terms import AFV, TF, Bond, Market, Model, Numerics

MAX_TOTAL_WORK = 2e8  # elements x steps, summed over the refined solves of one search

_EXACT = 5e-7  # points: a solve this near the target is a root
_COARSE, _COARSE_ERROR = 0.45, 0.03  # a fineness, and the points by which it may be off
_CASH_CALL_ERROR = 1.0  # points, on that grid under TF
_MOST_ELEMENTS = 600  # at a fineness of 1: the lowest volatilities would take thousands
_MAY_COME_BACK = 5.0  # points: from so near the target, past the highest of `first`
_LISTED = 0.003  # points: how near the target another root is taken
_SECANT_STEPS = 6
_NARROWEST = 1e-5  # of a step: a crossing that is still not met in this width is a jump


@dataclass(frozen=True, slots=True)
class _Input:
    """`nodes` span the usual range. `first` lie near its ends, and `second` further in.

    `beyond` is searched last. `typical` settles a choice of roots; `step` is a small move.
    """

    name: str
    nodes: tuple[float, ...]
    first: tuple[float, float]
    second: tuple[float, float]
    typical: float
    step: float
    beyond: tuple[float, ...] = ()

    def within(self, value: float) -> float:
        return min(max(value, self.nodes[0]), (self.beyond or self.nodes)[-1])


_INPUTS = {
    "volatility": _Input(
        "volatility",
        nodes=(0.005, 0.03, 0.06, 0.1, 0.15, 0.21, 0.28, 0.38, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0),
        first=(0.03, 2.0),
        second=(0.15, 0.7),
        typical=0.3,
        step=0.01,
    ),
    "credit": _Input(
        "credit spread",
        nodes=(0.0, 0.005, 0.015, 0.03, 0.06, 0.12, 0.25, 0.5, 1.0, 1.5),
        first=(0.0, 1.0),
        second=(0.06, 0.25),
        typical=0.0,
        step=0.001,
        beyond=(3.0, 6.0, 12.0, 25.0, MOST_CREDIT),
    ),
    "reset_intensity": _Input(
        "reset intensity",
        nodes=(0.0, 0.1, 0.3, 1.0, 3.0, 10.0, MOST_RESET_INTENSITY),
        first=(0.0, 1.0),
        second=(0.0, 1.0),
        typical=0.0,
        step=0.1,
    ),
}
_SOLVE_FOR, _TARGET = choice(*_INPUTS), number(-1e4, 1e30)


def implied(
    bond: Bond,
    market: Market,
    model: Model = TF(),
    numerics: Numerics = Numerics(),
    *,
    target: float,
    solve_for: Literal["volatility", "credit", "reset_intensity"],
) -> Implied:
    """Solve for the market field `solve_for`.

    The market's own value for it, if a finite number, only chooses among several roots.
    """
    field, target = apply(_SOLVE_FOR, solve_for, "solve_for"), apply(_TARGET, target, "target")
    unknown, given = _INPUTS[field], getattr(market, field, None)
    guess = float(given) if isinstance(given, Real) and math.isfinite(given) else unknown.typical
    if isinstance(market, Market):
        market = _with(market, field, unknown.typical)
    inputs = checked(bond, market, model, numerics)
    if field == "credit" and isinstance(model, AFV) and not model.credit_is_spread:
        unknown = replace(unknown, name="hazard rate")
    if field == "reset_intensity" and not has_revision(inputs.bond):
        message = "the bond has no reset with a trigger still to come, so no intensity moves it"
        raise PricingError("target.solve_for", message)
    return _Search(inputs, field, unknown, target, guess).result()


def _with(market: Market, field: str, value: float) -> Market:
    return replace(market, **{field: value})  # type: ignore[arg-type]


class _Search:
    def __init__(
        self, inputs: Inputs, field: str, unknown: _Input, target: float, guess: float
    ) -> None:
        self._inputs, self._field, self._unknown = inputs, field, unknown
        self._target, self._guess = target, guess
        self._solves: dict[float, tuple[Posed, Solution]] = {}
        self._fineness = _COARSE
        self._rough = PriceCurve(lambda value: self._one_solve(value, self._fineness), target)
        self._fine = PriceCurve(self._refined, target)

    def result(self) -> Implied:
        roots = self._rough_roots()
        if roots:
            start = min(roots, key=lambda value: abs(value - self._guess))
        else:
            start, gap = min(self._rough.points(), key=lambda point: abs(point[1]))
            if abs(gap) > UNREFINED:
                raise self._unreachable()
        root = self._polished(start)
        if root is None:
            raise self._unreachable()
        base = price_from(*self._solves[root])
        base.warnings += self._doubts([each for each in roots if each != start], start, root)
        return Implied(root, base)

    def _at(self, value: float) -> Inputs:
        return self._inputs._replace(market=_with(self._inputs.market, self._field, value))

    def _one_solve(self, value: float, fineness: float) -> float:
        case = case_of(*prepared(self._at(value)._replace(numerics=DEFAULT_NUMERICS)))
        grid = discretise(case, fineness)
        if grid.elements > _MOST_ELEMENTS * fineness:
            grid = discretise(case, _MOST_ELEMENTS * fineness**2 / grid.elements, pace=fineness)
        solution = solve(case, grid, case.at_spot())
        price = clean_price(case, solution.value)
        is_near = abs(price - self._target) < _CASH_CALL_ERROR
        if fineness < 1.0 and is_near and has_deep_cash_call(case, solution):
            return self._one_solve(value, 1.0)
        return price

    def _refined(self, value: float) -> float:
        works = [solution.grid.work for _, solution in self._solves.values()]
        if sum(works) + max(works, default=0) > MAX_TOTAL_WORK:
            raise OutOfWorkError(
                "numerics",
                "an implied value takes several solves, which at this resolution is past the work "
                "limit; use fewer elements or steps, or a looser tolerance",
            )
        problem = posed(self._at(value))
        solution = settled(problem.case, problem.case.at_spot())
        self._solves[value] = problem, solution
        return clean_price(problem.case, solution.value)

    def _rough_roots(self) -> list[float]:
        """Every input at which the price meets the target."""
        rough, unknown = self._rough, self._unknown
        guess = unknown.within(self._guess)
        self._look_around(guess)
        rough.scan(unknown.nodes)
        for value in unknown.beyond:
            if rough.brackets() or not self._is_still_approaching():
                break
            rough.add([value])
        if not rough.gaps:
            posed(self._at(guess))  # for a refusal that says what would fit
            raise rough.failures[guess]
        self._look_closer()
        spans = [(low, high) for (low, _), (high, _) in rough.brackets()]
        spans.sort(key=lambda span: max(span[0] - guess, guess - span[1]))
        # Of several roots only one will be polished, and the others are given as they are found.
        near, roots = unknown.step * (1.0 if len(spans) == 1 else 0.1), list[float]()
        for low, high in spans:
            roots.append(
                rough.root_in(low, high, unknown.nodes, near, _LISTED if roots else ROUNDING)
            )
        # A rounded quote may just miss a price at an end of the range, at a turn, or that is flat.
        return sorted({*roots, *(value for value, gap in rough.points() if abs(gap) <= ROUNDING)})

    def _look_around(self, guess: float) -> None:
        """With a root near the guess and both ends far from the target, any other root would come
        with a third, so the rest of the range is left alone.
        """
        rough, unknown = self._rough, self._unknown

        def add(nodes: Iterable[float]) -> None:
            rough.add([node for node in nodes if abs(node - guess) > 0.1 * node])

        rough.add([guess])
        add(unknown.first)
        if self._inputs.bond.mandatory:  # long one option and short another, it turns anywhere
            add(unknown.nodes[::2])
        if not rough.approach(guess) or rough.failures:
            add(unknown.second)
        (low, high), (lower, higher) = unknown.first, unknown.second
        if guess > lower and abs(rough.gaps.get(low, 0.0)) < WIGGLE:
            add([lower])
        # Under AFV more credit risk is more growth too, so the price often dips and comes back.
        dips = self._field == "credit" and isinstance(self._inputs.model, AFV)
        if guess < higher and (dips or abs(rough.gaps.get(high, 0.0)) < _MAY_COME_BACK):
            add([higher])

    def _is_still_approaching(self) -> bool:
        """Whether more credit risk may yet bring the price down to the target."""
        points = self._rough.points()
        if len(points) < 2 or not 0.0 < points[-1][1] < points[-2][1] - NOISE:
            return False
        case = case_of(*prepared(self._at(points[-1][0])))
        conversion = case.bond.conversion
        converts = conversion.start <= 0.0 <= conversion.end and conversion.contingent is None
        return not (converts and self._target < clean_price(case, case.parity) - UNREFINED)

    def _look_closer(self) -> None:
        """Where the price lingers at the target, a coarse grid's error would pass for crossings."""
        brackets = self._rough.brackets()
        ends = {end for ends in brackets for end, _ in ends} if len(brackets) > 1 else ()
        close = [
            value
            for value, gap in self._rough.points()
            if abs(gap) < _COARSE_ERROR * (10.0 if value in ends else 1.0)
        ]
        if len(close) > 1:
            self._fineness = 1.0
            self._rough.solve_again(close)

    def _slope_at(self, value: float) -> float:
        return self._rough.slope_at(value, 0.01 * self._unknown.step)

    def _polished(self, start: float) -> float | None:
        """The root of the refined price, from one that is close to it; None if there is none."""
        fine, unknown = self._fine, self._unknown
        value, slope = start, self._slope_at(start)
        for _ in range(_SECANT_STEPS):
            if abs(gap := fine.gap(value)) <= _EXACT:
                return value
            reach = 10.0 * unknown.step + 0.2 * start
            following = unknown.within(value - gap / slope) if slope else value
            if following == value or abs(following - start) > reach:
                break
            slope, value = (fine.gap(following) - gap) / (following - value), following
            if abs(fine.gap(value)) > 0.5 * abs(gap) and fine.brackets():
                break
        # The price is nearly flat, turns or takes a step here. Then the guess may fit as well.
        beside = [start + side * far * unknown.step for far in (1.0, 10.0) for side in (-1.0, 1.0)]
        afar = [self._guess, min(unknown.first, key=lambda end: abs(end - self._guess))]
        was_misled = abs(fine.gap(start)) > _COARSE_ERROR
        for other in afar + beside if was_misled else beside + afar:
            if fine.brackets() or min(map(abs, fine.gaps.values())) <= ROUNDING:
                break
            fine.add([unknown.within(other)])
        value, gap = min(fine.points(), key=lambda point: abs(point[1]))
        if not fine.brackets() and abs(gap) > ROUNDING:
            low, high = (unknown.within(value + side * unknown.step) for side in (-1.0, 1.0))
            fine.locate_turn(low, high, -math.copysign(1.0, gap))
        if brackets := fine.brackets():
            nearest = min(brackets, key=lambda ends: abs(ends[0][0] + ends[1][0] - 2.0 * value))
            value, gap = crossing(fine.gap, *nearest, ROUNDING, _NARROWEST * unknown.step)
            return value if abs(gap) <= ACCURACY else None
        value, gap = min(fine.points(), key=lambda point: abs(point[1]))
        return value if abs(gap) <= ROUNDING else None

    def _unreachable(self) -> PricingError:
        rough, name = self._rough, self._unknown.name
        rough.add((self._unknown.nodes[0], self._unknown.nodes[-1]))
        for low, turn, high in rough.turns():
            if turn[1] in (min(rough.gaps.values()), max(rough.gaps.values())):
                rough.locate_turn(low[0], high[0], math.copysign(1.0, turn[1] - low[1]))
        gaps = rough.gaps | self._fine.gaps
        prices = {value: self._target + gap for value, gap in gaps.items()}
        ends = [min(prices, key=prices.__getitem__), max(prices, key=prices.__getitem__)]
        for value in set(ends) - self._fine.gaps.keys():
            with suppress(PricingError):
                prices[value] = self._one_solve(value, 1.0)
        (least, most), remark = sorted(prices[value] for value in ends), ""
        if most - least < NOISE:
            remark = f", as the price does not depend on the {name}"
        elif least < self._target < most:
            nearest = min(prices, key=lambda value: abs(prices[value] - self._target))
            remark = f", but near {nearest:.4f} the price jumps past the target, or just misses it"
        return PricingError(
            "target.price",
            f"no {name} from {min(prices):g} to {max(prices):g} gives a clean price of "
            f"{self._target:.10g}: the reachable range is {least:.4f} to {most:.4f}{remark}",
        )

    def _doubts(self, others: list[float], start: float, root: float) -> list[Notice]:
        """Warnings that other inputs fit the target as well as `root` does."""
        notices, rough, unknown = [], self._rough, self._unknown
        noise = NOISE if self._fineness == 1.0 else 5.0 * NOISE
        departures = [value for value, gap in rough.points() if abs(gap) > noise]
        # Roots count as one unless the price leaves the target between them.
        by_stretch = {sum(value < each for value in departures): each for each in others}
        by_stretch[sum(value < start for value in departures)] = root
        if len(by_stretch) > 1:
            listed = ", ".join(dict.fromkeys(f"{each:.4f}" for each in sorted(by_stretch.values())))
            notices.append(
                Notice(
                    "several_roots",
                    f"The price is not monotone in the {unknown.name}, and {listed} each give the "
                    f"target. This is the nearest to {self._guess:g}; to get another, send a "
                    f"market {unknown.name} near it.",
                )
            )
        lingers = any(abs(gap) < NOISE and at < root - unknown.step for at, gap in rough.points())
        is_slight = lingers or abs(self._slope_at(start)) * unknown.step < 10.0 * NOISE
        if is_slight and self._is_flat_at(root):
            notices.append(
                Notice(
                    "implied_ill_determined",
                    f"A change of {unknown.step:g} in the {unknown.name} moves the price by less "
                    f"than {NOISE:g} points here, so a wide range of values fits the target.",
                )
            )
        return notices

    def _is_flat_at(self, value: float) -> bool:
        step = self._unknown.step
        nearby = value - step if value - step >= self._unknown.nodes[0] else value + step
        if abs(self._fine.slope_at(value, 0.0)) * step > 5.0 * NOISE:
            return False
        try:
            if self._inputs.numerics == DEFAULT_NUMERICS:
                return abs(self._fine.gap(nearby) - self._fine.gap(value)) < NOISE
            return abs(self._one_solve(nearby, 1.0) - self._one_solve(value, 1.0)) < NOISE
        except PricingError:
            return False
