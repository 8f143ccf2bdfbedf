"""The price as a function of one market input, and every place where it meets a target.

Price need not be monotone in the input, so the range is scanned: sparsely where the price is steep
or far from the target, and closely where it is flat or turns. Each hump and dip that could hide a
crossing is then located.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from solver.errors import PricingError
from solver.roots import Point

ROUNDING = 5e-5  # points: a price quoted to four decimals is this uncertain
NOISE = 1e-3  # points: smaller differences may come from the grid
UNREFINED = 0.1  # points: refining may close a gap of this size

WIGGLE = 1.0  # points: a price that moves one way on the whole may move this far the other
_PLATEAU = 1e-4  # points: between prices this alike, the input is taken not to matter
_BESIDE = 0.1  # of a value: a solve that is nearer than this to another shows nothing new
_FIRST_MOVE = 0.3  # of a value
_EDGE_HALVINGS, _TURN_SOLVES, _CROSSING_SOLVES = 9, 7, 40
_GOLDEN = 0.382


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

    def solve_again(self, values: Sequence[float]) -> None:
        """After a change of grid. A value is spared if the solve of one like it speaks for it."""
        before, done = {value: self.gaps.pop(value) for value in values}, list[float]()
        # On a plateau the highest value is the cheapest to solve.
        for value in sorted(values, key=lambda value: (abs(before[value]) // _PLATEAU, -value)):
            gap = before[value]
            for other in done:
                after = self.gaps[other]
                if abs(before[other] - gap) < _PLATEAU and abs(after - gap) < NOISE:
                    self.gaps[value] = after
                    break
                if abs(other - value) < _BESIDE * value and after * math.copysign(1.0, gap) > NOISE:
                    break
            else:
                self.add([value])
                done += [value] * (value in self.gaps)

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
                sign = math.copysign(1.0, middle[1] - low[1])
                self.locate_turn(low[0], high[0], sign, only_to_cross=True)

    def locate_turn(
        self, low: float, high: float, sign: float, only_to_cross: bool = False
    ) -> None:
        """Add solves around the highest (`sign` 1) or lowest (-1) price, until it is passed."""
        self.add((low, high))
        was_short = all(sign * gap <= 0.0 for at, gap in self.gaps.items() if low <= at <= high)
        for _ in range(_TURN_SOLVES):
            heights = [(at, sign * gap) for at, gap in self.points() if low <= at <= high]
            top = max(range(len(heights)), key=lambda index: heights[index][1], default=0)
            if not 0 < top < len(heights) - 1 or (was_short and heights[top][1] > UNREFINED):
                return
            (left, _), (at, height), (right, _) = three = heights[top - 1 : top + 2]
            slope, bend = _parabola(three, at)
            farther = left if at - left > right - at else right
            # The most that it may yet rise, if it is concave.
            room = max(_chord(*three[:2]) * (right - at), _chord(*three[1:]) * (left - at))
            if room < 0.5 * NOISE or (only_to_cross and height + room < -NOISE):
                return
            trial = at - 0.5 * slope / bend
            if abs(farther - at) > 0.75 * (right - left) or abs(trial - at) < 0.02 * (right - left):
                trial = at + _GOLDEN * (farther - at)
            if not self.add([trial]):
                return

    def root_in(
        self, low: float, high: float, nodes: Sequence[float], near: float, enough: float
    ) -> float:
        """Within a bracket. An estimate is not itself solved, if it is `near` a solve or if that
        solve's gap is small `enough`.
        """
        before = math.inf
        for solves in range(_CROSSING_SOLVES):
            value = low if abs(self.gaps[low]) < abs(self.gaps[high]) else high
            gap, trial = abs(self.gaps[value]), self._estimate(value)
            is_noise = abs(self.gaps[high] - self.gaps[low]) < 0.5 * NOISE
            is_inside = low < trial < high
            if gap <= (enough if is_inside else ROUNDING) or is_noise or high - low < 0.3 * near:
                return trial if is_inside and gap > ROUNDING else value
            if not is_inside or gap > 0.7 * before:
                trial = (self._untried(nodes, low, high) or [0.5 * (low + high)])[0]
            elif solves and abs(trial - value) < near and gap < 0.25 * before:
                return trial
            before = gap
            low, high = (trial, high) if self.gap(trial) * self.gaps[low] > 0.0 else (low, trial)
        return value

    def approach(self, value: float) -> bool:
        """A solve from this value towards each crossing beside it. True if one is then near."""
        for (low, low_gap), (high, high_gap) in self.brackets():
            if value in (low, high) and high - low > 2.0 * _FIRST_MOVE * value > 0.0:
                chord = low + (high - low) * low_gap / (low_gap - high_gap)
                move = min(max(abs(chord / value - 1.0), _BESIDE), _FIRST_MOVE)
                self.add([value * (1.0 + move if value == low else 1.0 - move)])
        reach = 2.0 * _FIRST_MOVE * value
        return any(abs(self._estimate(low) - value) < reach for (low, _), _ in self.brackets())

    def slope_at(self, value: float, apart: float) -> float:
        """From the nearest solves that are this far apart."""
        nearest: list[Point] = []
        for point in sorted(self.gaps.items(), key=lambda point: abs(point[0] - value)):
            if all(abs(point[0] - at) > apart for at, _ in nearest):
                nearest.append(point)
        if len(nearest) < 2:
            return 0.0
        chord = _chord(*nearest[:2])
        slope = _parabola(nearest[:3], value)[0] if len(nearest) > 2 else chord
        return slope if abs(slope - chord) < 0.5 * abs(chord) else chord

    def _estimate(self, value: float) -> float:
        """Of the root, from the solves nearest to this one."""
        three = sorted(self.gaps.items(), key=lambda point: abs(point[0] - value))[:3]
        gap, slope, bend = three[0][1], _chord(*three[:2]), 0.0
        if len(three) > 2:
            curved, bend = _parabola(three, value)
            if curved * slope > 0.0 and (square := curved * curved - 4.0 * bend * gap) > 0.0:
                slope = 0.5 * (curved + math.copysign(math.sqrt(square), curved))
        return value - gap / slope if slope else math.inf

    def _doubtful(self, nodes: Sequence[float]) -> list[float]:
        points = self.points()
        if len(points) < 2 or not self.brackets():
            return self._towards_extremes(nodes, points)
        turning = {middle for low, middle, _ in self.turns() if _faces_target(low, middle)}
        wanted = []
        for low, high in pairwise(points):
            is_near = low[1] * high[1] > 0.0 and min(abs(low[1]), abs(high[1])) < WIGGLE
            if (is_near and _PLATEAU < abs(high[1] - low[1]) < WIGGLE) or {low, high} & turning:
                wanted += self._untried(nodes, low[0], high[0])
        for (end, gap), (_, inner) in (points[:2], points[:-3:-1]):
            is_heading = gap * inner > 0.0 and abs(gap) < abs(inner)
            has_levelled = abs(gap - inner) < 0.1 * abs(gap)
            if (is_heading or abs(gap) < WIGGLE) and not has_levelled:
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
        """One node well between two values, if any is left."""
        low, high = low * (1.0 + _BESIDE), high * (1.0 - _BESIDE)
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


def _chord(one: Point, other: Point) -> float:
    return (other[1] - one[1]) / (other[0] - one[0])


def _parabola(three: Sequence[Point], value: float) -> tuple[float, float]:
    """Its slope at this value, and half its second derivative."""
    first, second, third = three
    bend = (_chord(second, third) - _chord(first, second)) / (third[0] - first[0])
    return _chord(first, second) + bend * (2.0 * value - first[0] - second[0]), bend


def _faces_target(beside: Point, turn: Point) -> bool:
    """A hump under the target or a dip above it."""
    return (turn[1] - beside[1]) * turn[1] <= 0.0


def _may_reach(low: Point, turn: Point, high: Point) -> bool:
    """A turn passes the nearest solve by less than it falls away from it."""
    return abs(turn[1]) < 2.0 * max(abs(turn[1] - low[1]), abs(turn[1] - high[1]))
