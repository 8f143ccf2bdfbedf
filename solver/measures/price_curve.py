"""The price as a function of one market input, and every place where it meets a target.

Price need not be monotone in the input, so the range is scanned: sparsely where the price is steep
or far from the target, and closely where it is flat or turns. Each hump and dip that could hide a
crossing is then located.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import pairwise

from solver.errors import PricingError
from solver.roots import Point

ROUNDING = 5e-5  # points: a price quoted to four decimals is this uncertain
NOISE = 1e-3  # points: smaller differences may come from the grid
UNREFINED = 0.1  # points: refining may close a gap of this size

_WIGGLE = 1.0  # points: a price that moves one way on the whole may move this far the other
_EDGE_HALVINGS = 9
_TURN_SOLVES = 7


class OutOfWorkError(PricingError):
    """Ends the search, where any other failed solve only leaves a hole in it."""


class PriceCurve:
    """The price less the target, with every solve so far."""

    def __init__(self, price_at: Callable[[float], float], target: float) -> None:
        self._price_at, self._target = price_at, target
        self.gaps: dict[float, float] = {}
        self.failures: dict[float, PricingError] = {}

    def gap(self, value: float) -> float:
        if value not in self.gaps:
            self.gaps[value] = self._price_at(value) - self._target
        return self.gaps[value]

    def add(self, values: Iterable[float]) -> bool:
        """Solve at each value that can be solved; extreme ones may not be. False if none is new."""
        new = [value for value in values if value not in self.gaps and value not in self.failures]
        for value in new:
            try:
                self.gap(value)
            except OutOfWorkError:
                raise
            except PricingError as failure:
                self.failures[value] = failure
        return bool(new)

    def points(self) -> list[Point]:
        return sorted(self.gaps.items())

    def brackets(self) -> list[tuple[Point, Point]]:
        """Intervals over which the price crosses the target."""
        return [(low, high) for low, high in pairwise(self.points()) if low[1] * high[1] < 0.0]

    def turns(self) -> list[tuple[Point, Point, Point]]:
        """Each three points of which the middle one is a hump or a dip."""
        points = self.points()
        return [
            (low, middle, high)
            for low, middle, high in zip(points, points[1:], points[2:], strict=False)
            if (rise := middle[1] - low[1]) * (fall := middle[1] - high[1]) > 0.0
            and max(abs(rise), abs(fall)) > NOISE
        ]

    def scan(self, nodes: Sequence[float]) -> None:
        """Add nodes between the solves so far, wherever a crossing could lie unseen."""
        while self.add(self._doubtful(nodes)):
            pass
        if not self.brackets():
            self._approach_failures()
        for low, middle, high in self.turns():
            if _faces_target(low, middle) and _may_reach(low, middle, high):
                self.locate_turn(low[0], high[0], math.copysign(1.0, middle[1] - low[1]))

    def locate_turn(self, low: float, high: float, sign: float) -> None:
        """Add solves around the highest (`sign` 1) or lowest (-1) price, until it is passed."""
        from scipy.optimize import minimize_scalar  # slow to import, and seldom needed

        def height(value: float) -> float:
            gap = sign * self.gap(float(value))
            if gap > UNREFINED and was_short:
                raise StopIteration
            return -gap

        was_short = all(sign * gap <= 0.0 for at, gap in self.gaps.items() if low <= at <= high)
        options = {"xatol": 1e-2 * (high - low), "maxiter": _TURN_SOLVES}
        with suppress(PricingError, StopIteration):
            minimize_scalar(height, bounds=(low, high), method="bounded", options=options)  # type: ignore[call-overload]

    def _doubtful(self, nodes: Sequence[float]) -> list[float]:
        points = self.points()
        if len(points) < 2 or not self.brackets():
            return self._towards_extremes(nodes, points)
        turning = {middle for low, middle, _ in self.turns() if _faces_target(low, middle)}
        wanted = []
        for low, high in pairwise(points):
            is_near = low[1] * high[1] > 0.0 and min(abs(low[1]), abs(high[1])) < _WIGGLE
            if (is_near and abs(high[1] - low[1]) < _WIGGLE) or {low, high} & turning:
                wanted += self._untried(nodes, low[0], high[0])
        for (end, gap), (_, inner) in (points[:2], points[:-3:-1]):
            is_heading = gap * inner > 0.0 and abs(gap) < abs(inner)
            has_levelled = abs(gap - inner) < 0.1 * abs(gap)
            if (is_heading or abs(gap) < _WIGGLE) and not has_levelled:
                outside = (-math.inf, end) if end == points[0][0] else (end, math.inf)
                wanted += self._untried(nodes, *outside)
        return wanted

    def _towards_extremes(self, nodes: Sequence[float], points: list[Point]) -> list[float]:
        """With no crossing yet: the ends of the range, and the nodes beside each extreme."""
        if len(points) < 2:
            return list(nodes)
        edges = [-math.inf, *(value for value, _ in points), math.inf]
        gaps = [gap for _, gap in points]
        nearest = min(range(len(gaps)), key=lambda index: abs(gaps[index]))
        beside = [
            *self._untried(nodes, edges[nearest], edges[nearest + 1]),
            *self._untried(nodes, edges[nearest + 1], edges[nearest + 2]),
        ]
        return beside or [nodes[0], nodes[-1]]

    def _untried(self, nodes: Sequence[float], low: float, high: float) -> list[float]:
        """One node strictly between two values, if any is left."""
        inside = nodes[bisect_right(nodes, low) : bisect_left(nodes, high)]
        left = [node for node in inside if node not in self.failures]
        return left[len(left) // 2 :][:1]

    def _approach_failures(self) -> None:
        """The target may lie between the last value that can be solved and the next node."""
        if not self.gaps:
            return
        solved = min(self.gaps, key=lambda value: abs(self.gaps[value]))
        tried = sorted([*self.gaps, *self.failures])
        place = tried.index(solved)
        for failed in set(tried[max(place - 1, 0) : place + 2]) & self.failures.keys():
            for _ in range(_EDGE_HALVINGS):
                self.add([middle := 0.5 * (solved + failed)])
                if self.brackets():
                    return
                solved, failed = (middle, failed) if middle in self.gaps else (solved, middle)


def _faces_target(beside: Point, turn: Point) -> bool:
    """A hump under the target or a dip above it."""
    return (turn[1] - beside[1]) * turn[1] <= 0.0


def _may_reach(low: Point, turn: Point, high: Point) -> bool:
    """A turn passes the nearest solve by less than it falls away from it."""
    return abs(turn[1]) < 2.0 * max(abs(turn[1] - low[1]), abs(turn[1] - high[1]))
