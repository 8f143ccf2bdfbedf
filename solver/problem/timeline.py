"""Merges what the clauses bring into the arrays that the kernels read. It names none of them."""

from collections.abc import Hashable
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver.clauses.all import CLAUSES
from solver.clauses.interest import Interest
from solver.clauses.parts import Needs, Parts, Scene
from solver.errors import PricingError
from solver.fem.elements import Floats, Integers
from solver.kernels.layout.periods import cut_periods
from solver.kernels.records import (
    CUT,
    INSTANT,
    PILLAR,
    SNAPSHOT,
    Contract,
    Correction,
    Event,
    Knot,
    Layer,
    Level,
    Packed,
    Payment,
    Period,
    Record,
    Right,
    Tally,
    Trade,
    dtype_of,
    packed,
)
from solver.problem.layers import layers_of
from solver.results import Notice
from solver.terms import Bond

# Interest that starts this soon after a payment is not worth a cut of its own.
_WEEK = 7 / 365
_MOST_KINKS = 64  # on which the rule for the grid was measured
_STEPS_A_KINK, _STEPS_A_PLAIN_KINK, _STEPS_A_TALLIED_DAY = 1.5, 0.3, 0.3
_STEPS_A_WAIT, _ELEMENTS_A_CORNER = 1.5, 2.0
_KNOT, _NOTHING = dtype_of(Knot), np.empty(0)
_payment_of = attrgetter(*Payment._fields)
_FEW_RECORDS, _FEW_KNOTS = 32, 2000  # more are too large to keep for other bonds
_STACKS_KEPT = 128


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


class Timeline(NamedTuple):
    arrays: Arrays
    interest: Interest
    needs: Needs
    notices: list[Notice]
    snapshot_rows: list[int]
    kinks: list[float]  # after the first snapshot
    maturity_kink: float
    slide: float  # about the fastest that the mesh's anchor moves
    dividends: float  # their sum, in parity
    has_call: bool
    sleeps_above: float  # see `Parts`
    room: tuple[int, ...]  # what `workspace.sizes_for` takes after the elements
    work_per_step: float  # on an element, as a multiple of an ordinary bond's
    other_work: float  # on an element, in steps of an ordinary bond: at moments, and in tallies
    corner_work: float  # in each step, as so many more elements

    @property
    def reads_history(self) -> bool:
        """At its first snapshot. At later ones a count is taken to be typical of the spot."""
        return len(self.arrays.tallies) > 0


# For readings from today, and from later.
_latest: tuple[WeakKeyDictionary[Bond, tuple[Hashable, Timeline]], ...] = (
    WeakKeyDictionary(),
    WeakKeyDictionary(),
)


def timeline_of(scene: Scene, pillars: tuple[float, ...], snapshots: tuple[float, ...]) -> Timeline:
    """Each live bond keeps its latest timeline: from tick to tick only levels change."""
    bond, seen = scene.bond, [clause.sees(scene) for clause in CLAUSES]
    kept = _latest[scene.origin > 0.0]
    cached, key = kept.get(bond), (*seen, pillars, snapshots)
    if cached is None or cached[0] != key:
        parts = Parts(Interest(bond))
        for clause, what in zip(CLAUSES, seen, strict=True):
            clause.bring(parts, bond, what)
        cached = kept[bond] = key, _merged(bond, parts, pillars, snapshots)
    return cached[1]


def _merged(
    bond: Bond, parts: Parts, pillars: tuple[float, ...], snapshots: tuple[float, ...]
) -> Timeline:
    interest, needs, layers = parts.interest, parts.needs, layers_of(parts, bond.maturity)
    layer_records = packed(Layer, layers.records)
    periods, open_, kinks, rows, summary = cut_periods(
        packed(Event, _events(bond, parts, pillars, snapshots)),
        packed(Payment, list(map(_payment_of, interest.coupons))),
        layer_records,
        len(parts.needed),
        bond.maturity,
        bond.settlement,
        interest.day_count_gap,
    )
    if not len(periods):
        raise PricingError(
            "bond.calls", "too many call and put windows overlap; keep only the best at each time"
        )
    if parts.needed:
        open_[: len(parts.needed)] = parts.needed
    most_rights, most_trades, accrual, dividends = summary.tolist()
    fields: dict[str, Any] = parts.contract
    count, corrections = len(layers.records), len(parts.corrections)
    contract = Contract(
        bond.maturity,
        bond.settlement,
        interest.last_coupon,
        len(periods),
        count,
        corrections,
        layers.today,
        **fields,
    )
    read_from = min(snapshots) + INSTANT
    needs.doubtful |= len(kinks) > _MOST_KINKS
    arrays = Arrays(
        packed(Contract, [contract]),
        periods,
        _shared(Right, parts.rights),
        _shared(Trade, parts.trades),
        open_,
        (_kept_knots if parts.knot_count < _FEW_KNOTS else _knots)(*parts.knots),
        layer_records,
        packed(Level, parts.levels),
        packed(Tally, parts.tallies),
        np.array(parts.make_whole) if parts.make_whole else _NOTHING,
        packed(Correction, parts.corrections),
        _stacked(parts.excess),
    )
    breaks = 64 + 8 * int(most_rights) + needs.breaks
    spans_in_notice = parts.longest_notice * len(periods) / bond.maturity
    per_step = max(1.0, most_rights / 8) * layers.load * (1.0 + most_trades / 8)
    per_step += (0.5 + spans_in_notice / 10) * most_rights / 2 if spans_in_notice else 0.0
    per_step += _STEPS_A_WAIT * layers.load * parts.cap_waits
    per_kink = _STEPS_A_KINK if count > 1 or spans_in_notice else _STEPS_A_PLAIN_KINK
    return Timeline(
        arrays,
        interest,
        needs,
        parts.notices,
        rows.tolist(),
        [time for time in kinks.tolist() if time > read_from] or [bond.maturity],
        contract.maturity_kink,
        accrual / 100.0,
        dividends,
        parts.has_call,
        parts.sleeps_above,
        (breaks, count, int(most_trades), layers.states, corrections),
        per_step,
        per_kink * len(kinks) * per_step + _STEPS_A_TALLIED_DAY * layers.tallied,
        _ELEMENTS_A_CORNER * parts.cap_corners,
    )


def _shared(kind: type[Record], records: list[Record]) -> Packed[Record]:
    """Records that hold no time are the same for many bonds of a book."""
    return (_kept if len(records) < _FEW_RECORDS else packed)(kind, tuple(records))


def _knots(*runs: bytes) -> Packed[Knot]:
    return np.frombuffer(bytearray().join(runs), _KNOT)


_kept, _kept_knots = lru_cache(512)(packed), lru_cache(256)(_knots)
# Each holds its tables, since their identities are its key.
_stacks: dict[tuple[int, ...], tuple[list[Floats], Floats]] = {}


def _stacked(tables: list[Floats]) -> Floats:
    """Shared with the other bonds that have the same tables, as each is some 100 kB."""
    if len(tables) < 2:
        return tables[0] if tables else _NOTHING
    key = tuple(map(id, tables))
    if (known := _stacks.get(key)) is None:
        if len(_stacks) >= _STACKS_KEPT:
            _stacks.clear()
        known = _stacks[key] = tables, np.concatenate(tables)
    return known[1]


def _events(
    bond: Bond, parts: Parts, pillars: tuple[float, ...], snapshots: tuple[float, ...]
) -> list[tuple[Any, ...]]:
    """The clauses' own, after those of the measure and the market."""
    events, coupons, settlement = [], parts.interest.coupons, bond.settlement
    cuts = [settlement]
    if coupons and coupons[0].accrual_start > settlement + _WEEK:
        cuts.append(coupons[0].accrual_start)
    for kind, times in ((SNAPSHOT, snapshots), (PILLAR, pillars), (CUT, cuts)):
        for time in times:
            events.append((kind, time, time, 0, 0, 0.0, 0.0))
    return events + parts.events
