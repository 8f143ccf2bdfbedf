"""Merges what the clauses bring: a bond's life, cut into moments and the spans between them."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver.clauses.all import CLAUSES
from solver.clauses.interest import Interest
from solver.clauses.parts import Needs, Parts, Scene
from solver.errors import PricingError
from solver.fem.elements import Floats, Integers
from solver.kernels.records import (
    CALL,
    CONVERT,
    INSTANT,
    Contract,
    Correction,
    Knot,
    Layer,
    Level,
    Packed,
    Period,
    Right,
    Tally,
    Trade,
    dtype_of,
    packed,
)
from solver.problem.layers import layers_of
from solver.results import Notice
from solver.terms import Bond

MAX_OPEN_RIGHTS = 400_000  # summed over the periods

# Interest that starts this soon after a payment is not worth a cut of its own.
_WEEK = 7 / 365
_MOST_KINKS = 64  # on which the rule for the grid was measured


class Arrays(NamedTuple):
    """Arguments of `roll_back`, in its order."""

    contract: Packed[Contract]
    periods: Packed[Period]
    rights: Packed[Right]
    trades: Packed[Trade]
    open: Integers
    knots: Packed[Knot]
    layers: Packed[Layer]
    levels: Packed[Level]
    tallies: Packed[Tally]
    make_whole: Floats
    corrections: Packed[Correction]
    excess: Floats


@dataclass(frozen=True, slots=True)
class Timeline:
    arrays: Arrays
    interest: Interest
    needs: Needs
    notices: list[Notice]
    snapshot_rows: list[int]
    kinks: list[float]
    maturity_kink: float
    slide: float  # about the fastest that the mesh's anchor moves
    dividends: float  # their sum, in parity
    has_call: bool
    sleeps_above: float  # see `Parts`
    room: tuple[int, ...]  # what `workspace.sizes_for` takes after the elements
    work_per_node: float  # as a multiple of an ordinary bond's


_latest: WeakKeyDictionary[Bond, tuple[Hashable, Timeline]] = WeakKeyDictionary()


def timeline_of(scene: Scene, pillars: tuple[float, ...], snapshots: tuple[float, ...]) -> Timeline:
    """Each live bond keeps its latest timeline: from tick to tick only levels change."""
    bond, seen = scene.bond, tuple([clause.sees(scene) for clause in CLAUSES])
    cached = _latest.get(bond)
    if cached is None or cached[0] != (seen, pillars, snapshots):
        parts = Parts(Interest(bond))
        for clause, what in zip(CLAUSES, seen, strict=True):
            clause.bring(parts, bond, what)
        cached = _latest[bond] = (
            (seen, pillars, snapshots),
            _Merge(bond, parts, pillars, snapshots).timeline(),
        )
    return cached[1]


class _Merge:
    """Each list has an entry for each period: moments at even places, and spans between them."""

    def __init__(
        self, bond: Bond, parts: Parts, pillars: tuple[float, ...], snapshots: tuple[float, ...]
    ) -> None:
        self.bond, self.parts, self.pillars, self.snapshots = bond, parts, pillars, snapshots
        self.times, self.moment_at = _moments(bond, parts, (*pillars, *snapshots))
        self.size = 2 * len(self.times) - 1
        self.kinked, self.opens = [False] * self.size, [False] * self.size
        self.exercised, self.capped = [False] * self.size, [False] * self.size
        self.converts, self.coupons = [False] * self.size, [0.0] * self.size
        self.open: list[int] = parts.needed.copy()

    def period_at(self, time: float) -> int:
        number = self.moment_at.get(time)
        if number is None:
            return 2 * min(bisect_left(self.times, time - INSTANT), len(self.times) - 1)
        return number

    def timeline(self) -> Timeline:
        bond, parts, size, at = self.bond, self.parts, self.size, self.period_at
        interest, needs = parts.interest, parts.needs
        for coupon in interest.coupons:
            if coupon.time <= bond.maturity - INSTANT:
                self.coupons[at(coupon.time)] += coupon.amount
        dividends, thresholds = [0.0] * size, [0.0] * size
        for drop in parts.drops:
            dividends[at(drop.time)] += drop.size
            thresholds[at(drop.time)] += drop.threshold
        rights, most_rights = self._list_open(self._windows())
        kinds = list(dict.fromkeys([trade for _, _, trade in parts.trades]))
        trades, most_trades = self._list_open(self._trades(kinds))
        self._mark_kinks()
        rows, shown, tallied = self._snapshots()
        accrued, accrual = self._interest()

        edges = list(chain.from_iterable(zip(self.times, self.times, strict=True)))
        periods = Period(  # of columns
            number=range(size),
            start=edges[:-1],
            end=edges[1:],
            accrued=accrued,
            accrual=accrual,
            first_right=rights[:-1],
            last_right=rights[1:],
            first_trade=trades[:-1],
            last_trade=trades[1:],
            converts=self.converts,
            market_row=[bisect_right(self.pillars, time + INSTANT) for time in edges[:-1]],
            dividends_so_far=accumulate(dividends),
            exercised=self.exercised,
            capped=self.capped,
            anchor=self._rests(),
            kinked=self.kinked,
            opens=self.opens,
            coupon=self.coupons,
            dividend=dividends,
            dividend_threshold=thresholds,
            snapshot=shown,
            tallied_snapshot=tallied,
        )
        layers = layers_of(parts, at, size, bond.maturity)
        fields: dict[str, Any] = parts.contract
        contract = Contract(
            bond.maturity,
            bond.settlement,
            last_coupon=interest.last_coupon,
            periods=size,
            layers=len(layers.records),
            corrections=len(parts.corrections),
            today=layers.today,
            **fields,
        )
        kinks = [time for time, kinked in zip(self.times, self.kinked[::2], strict=True) if kinked]
        needs.doubtful |= len(kinks) > _MOST_KINKS
        arrays = Arrays(
            packed(Contract, [contract]),
            packed(Period, list(zip(*periods, strict=True))),
            packed(Right, [window.right for window in parts.windows]),
            packed(Trade, kinds),
            np.array(self.open, np.int64),
            np.fromiter(chain.from_iterable(parts.knots), float).view(dtype_of(Knot)),
            packed(Layer, layers.records),
            packed(Level, parts.levels),
            packed(Tally, parts.tallies),
            np.array(parts.make_whole, float),
            packed(Correction, [each._replace(last=at(end)) for end, each in parts.corrections]),
            _joined(parts.excess),
        )
        return Timeline(
            arrays,
            interest,
            needs,
            parts.notices,
            snapshot_rows=rows,
            kinks=kinks,
            maturity_kink=contract.maturity_kink,
            slide=max(accrual) / 100.0,
            dividends=sum(dividends),
            has_call=any(window.right.role == CALL for window in parts.windows),
            sleeps_above=parts.sleeps_above,
            room=(
                64 + 8 * most_rights + needs.breaks,
                len(layers.records),
                most_trades,
                layers.states,
                len(parts.corrections),
            ),
            work_per_node=max(1.0, most_rights / 8) * layers.load,
        )

    def _windows(self) -> list[tuple[range, int]]:
        """The periods in which each right is open, and its place among the rights."""
        periods = []
        for index, (start, end, right, presses, until_before) in enumerate(self.parts.windows):
            first, last = self.period_at(start), self.period_at(end) - until_before
            periods.append((range(first, last + 1), index))
            if last < first:
                continue
            self.kinked[first] = self.kinked[last] = self.opens[last] = True
            if right.role == CONVERT:
                self.converts[first : last + 1] = [True] * (last + 1 - first)
            if presses and last > first:
                self.exercised[first:last] = [True] * (last - first)
            if right.caps and right.counted < 0 and last > first:
                self.capped[first:last] = [True] * (last - first)
        return periods

    def _trades(self, kinds: list[Trade]) -> list[tuple[range, int]]:
        periods, places = [], {trade: index for index, trade in enumerate(kinds)}
        for start, end, trade in self.parts.trades:
            first, last = self.period_at(start), self.period_at(end)
            in_spans = range(first + 1, last, 2)
            periods.append((in_spans if end > start else range(first, first + 1), places[trade]))
        return periods

    def _list_open(self, windows: list[tuple[range, int]]) -> tuple[list[int], int]:
        """Adds to `open` what is open in each period. Returns their edges there, and the most."""
        if not windows:
            return [0] * (self.size + 1), 0
        if sum([len(periods) for periods, _ in windows]) > MAX_OPEN_RIGHTS:
            raise PricingError(
                "bond.calls",
                "too many call and put windows overlap; keep only the best at each time",
            )
        open_in: list[list[int]] = [[] for _ in range(self.size)]
        for periods, index in windows:
            for number in periods:
                open_in[number].append(index)
        counts = list(map(len, open_in))
        edges = list(accumulate(counts, initial=len(self.open)))
        self.open += chain.from_iterable(open_in)
        return edges, max(counts)

    def _mark_kinks(self) -> None:
        kinked, exercised, parts = self.kinked, self.exercised, self.parts
        # A coupon lifts the value off an obstacle that it was on, or into a cap.
        for number in range(2, self.size, 2):
            if self.coupons[number] and exercised[number - 1]:
                kinked[number] = True
        for time in (*parts.kinks, *[drop.time for drop in parts.drops]):
            kinked[self.period_at(time)] = True
        for start, end in parts.graded:
            first, last = self.period_at(start), self.period_at(end)
            exercised[first:last] = [True] * (last - first)
        kinked[1::2] = [False] * (self.size // 2)
        kinked[0], kinked[-1] = False, True

    def _snapshots(self) -> tuple[list[int], list[int], list[int]]:
        """The row of each snapshot; and by period, the row filled and the row tallied there."""
        moments = [self.period_at(time) for time in self.snapshots]
        shown, tallied = [-1] * self.size, [-1] * self.size
        for row, number in enumerate(sorted(set(moments))):
            shown[number] = row
        for close, time in self.parts.tallied:
            if time in self.snapshots:
                tallied[self.period_at(close)] = shown[self.period_at(time)]
        return [shown[number] for number in moments], shown, tallied

    def _interest(self) -> tuple[list[float], list[float]]:
        interest, times = self.parts.interest, self.times
        accrued, accrual = [0.0] * self.size, [0.0] * self.size
        if not interest.coupons:
            return accrued, accrual
        paid = {self.period_at(time) for time in interest.times}
        before = interest.accrued(0.0)
        for number in range(2, self.size, 2):
            start, end = times[number // 2 - 1], times[number // 2]
            owed = after = interest.accrued(end, before_payment=True)
            if number in paid:
                after = interest.accrued(end)
            accrued[number - 2] = accrued[number - 1] = before
            accrual[number - 1], before = (owed - before) / (end - start), after
        accrued[-1] = interest.last_coupon
        return accrued, accrual

    def _rests(self) -> list[float]:
        anchors = [0.0] * self.size
        for start, end, parity in self.parts.rests:
            first, last = self.period_at(start), self.period_at(end)
            anchors[first:last] = [parity] * (last - first)
        return anchors


def _joined(tables: list[Floats]) -> Floats:
    """One alone is shared with the other bonds that have it."""
    return tables[0] if len(tables) == 1 else np.concatenate(tables) if tables else np.empty(0)


def _moments(
    bond: Bond, parts: Parts, others: Sequence[float]
) -> tuple[list[float], dict[float, int]]:
    """The times of the moments, and the period of every time that was named."""
    interest = parts.interest
    named = {bond.settlement, *others, *interest.times, *parts.kinks}
    for events in (
        parts.windows,
        parts.trades,
        parts.tallied,
        *[axis.states for axis in parts.axes],
    ):
        for event in events:
            named.update(event[:2])
    named.update([drop.time for drop in parts.drops])
    if interest.coupons and interest.coupons[0].accrual_start > bond.settlement + _WEEK:
        named.add(interest.coupons[0].accrual_start)
    times, periods, last = [0.0], {}, bond.maturity - INSTANT
    for time in sorted(named):
        if time >= last:
            periods[time] = 2 * len(times)
            continue
        if time > times[-1] + INSTANT:
            times.append(time)
        periods[time] = 2 * len(times) - 2
    return [*times, bond.maturity], periods
