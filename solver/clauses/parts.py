"""What a clause can bring to a bond's timeline, and what it may look at to decide."""

import math
import struct
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import starmap
from typing import Any, NamedTuple, Protocol

from solver.clauses.interest import Interest
from solver.fem.elements import Floats
from solver.kernels.records import (
    CUT,
    DROP,
    GRADED,
    KINK,
    PRESSES,
    REST,
    RIGHT,
    TRADE,
    UNLIMITED,
    Correction,
    Level,
    Right,
    Tally,
    Trade,
)
from solver.results import Notice
from solver.terms import Bond, Market, Model

_KNOT = struct.Struct("dd")
KNOT_SIZE = _KNOT.size

# Rights and trades hold no time, so a book has few that differ: to find one beats making it.
right_of, trade_of = lru_cache(256)(Right), lru_cache(256)(Trade)


class Scene(NamedTuple):
    """A bond in its market, and a band of log parities that holds those at which it will be read.

    A clause must not look at the spot itself: every spot in the band gets the same timeline.
    """

    bond: Bond
    market: Market
    model: Model
    lowest: float
    highest: float
    origin: float  # the time of the first reading, to which the history leads up
    least_volatility: float  # implied, at any horizon
    most_volatility: float  # forward
    has_yield: bool  # of which the holder loses some
    most_yield: float  # with the borrow cost
    credit_to_maturity: float  # the spread or hazard rate, times the years


class Clause(Protocol):
    """A module. A timeline is kept for as long as every clause sees the same."""

    def sees(self, scene: Scene) -> Hashable:
        """As little of the market as will do, so that a tick finds the timeline built."""

    def bring(self, parts: "Parts", bond: Bond, seen: Any) -> None: ...


class State(NamedTuple):
    """One state of a clause. It has layers from `start` to `end`, after which it is as the first.

    The fields after `excludes` are those of `records.Layer`.
    """

    start: float = 0.0
    end: float = UNLIMITED
    excludes: int = 0  # it needs no layer with states that have these bits
    bits: int = 0
    ratio: float = 1.0
    counted: int = -1
    lowest: float = 0.0
    highest: float = UNLIMITED
    margin: float = 0.0
    tally: int = -1


class Axis(NamedTuple):
    """A clause's states. There is a layer for each combination of every axis's."""

    states: Sequence[State]
    stride: int
    today: int


class Feature(NamedTuple):
    """At this parity no element may be wider than `width` × the volatility, in log parity."""

    parity: float
    width: float


@dataclass(slots=True)
class Needs:
    """What the clauses ask of the mesh, the steps and the error control."""

    core: float = math.inf  # the most, per unit of volatility
    anchors: list[float] = field(default_factory=list)  # parities that the mesh may rest on
    features: list[Feature] = field(default_factory=list)
    vertex: float = 0.0  # a vertex is wanted this far from the anchor, in log parity
    restored: list[float] = field(default_factory=list)  # parities that the bond may jump to
    near_until: float = 0.0  # a finer mesh is needed from today to this time
    near_core: float = math.inf
    near_spacing: float = math.inf
    near_features: list[Feature] = field(default_factory=list)
    least_steps: float = 0.0  # a year
    trading_steps: float = 0.0  # a year, while layers trade
    grading: float = 1.0  # multiplies the steps that follow a kink
    breaks: int = 0  # in its payoffs, between which they are smooth
    corners: bool = False  # a counted call's payoff has some, and V jumps there
    free_boundary: bool = False  # an exercise boundary that the mesh is not fitted to
    doubtful: bool = False  # the rule was not measured on such terms, so its solve is checked
    approximate: bool = False  # the clause is itself good to about 0.01, so a coarse grid will do
    jumps: bool = False  # its jumps settle slowly, so solves need agree only as closely as that


class Parts:
    """Filled in by each clause in turn. Times are years, and share prices are parities."""

    has_call = False
    longest_notice = 0.0
    layers = 1
    knot_count = 0
    cap_waits = False  # a call that needs no count has notice, which each node must look up
    cap_corners = 0  # of such a call's payoff
    finely_simulated: Hashable = None  # see `tallies.add_correction`
    sleeps_above = 0.0  # barred layers are left out while nobody would convert near this parity

    def __init__(self, interest: Interest) -> None:
        self.interest, self.needs = interest, Needs()
        self.notices: list[Notice] = []
        self.contract: dict[str, float] = {}  # fields of `records.Contract`
        self.events: list[tuple[Any, ...]] = []  # as `records.Event`
        self.rights: list[Right] = []
        self.trades: list[Trade] = []
        self.drops: list[tuple[float, float]] = []  # of parity, by ex-date
        self.passed_on: list[float] = []  # ex-dates on which the holder is paid
        self.axes: list[Axis] = []
        self.levels: list[Level] = []
        self.knots: list[bytes] = []
        self.make_whole: list[float] = []
        self.tallies: list[Tally] = []
        self.needed: list[int] = []  # by the tallies
        self.corrections: list[Correction] = []
        self.excess: list[Floats] = []  # their tables

    def add_right(self, start: float, end: float, right: Right, marks: int = PRESSES) -> None:
        """For a closed window. It wins over those added before it."""
        self.events.append((RIGHT, start, end, len(self.rights), marks, 0.0, 0.0))
        self.rights.append(right)

    def add_trade(self, start: float, end: float, trade: Trade) -> None:
        """At a rate between two times, or if they are the same, at that moment."""
        if not self.trades or self.trades[-1] is not trade:
            self.trades.append(trade)
        self.events.append((TRADE, start, end, len(self.trades) - 1, 0, 0.0, 0.0))

    def add_trade_on(self, times: Sequence[float], trade: Trade) -> None:
        if times:
            place = len(self.trades)
            self.trades.append(trade)
            self.events += [(TRADE, time, time, place, 0, 0.0, 0.0) for time in times]

    def add_drop(self, time: float, size: float, threshold: float) -> None:
        """Parity falls by `size`; what exceeds `threshold` is paid to the holder."""
        self.drops.append((time, size))
        self.events.append((DROP, time, time, 0, 0, size, threshold))

    def add_kink(self, time: float) -> None:
        self.events.append((KINK, time, time, 0, 0, 0.0, 0.0))

    def grade_steps(self, start: float, end: float) -> None:
        """A right may press between these times, though no coupon in them leaves a kink."""
        self.events.append((GRADED, start, end, 0, 0, 0.0, 0.0))

    def rest_mesh(self, start: float, end: float, parity: float) -> None:
        """Anchor it there, unless a barrier takes it. This wins over earlier wishes."""
        self.events.append((REST, start, end, 0, 0, parity, 0.0))

    def add_knots(self, knots: Iterable[tuple[float, float]] | bytes) -> tuple[int, int]:
        self.knots.append(
            knots if isinstance(knots, bytes) else b"".join(starmap(_KNOT.pack, knots))
        )
        first = self.knot_count
        self.knot_count += len(self.knots[-1]) // KNOT_SIZE
        return first, self.knot_count

    def add_axis(self, states: Sequence[State], today: int = 0) -> Axis:
        axis = Axis(states, self.layers, today)
        self.axes.append(axis)
        self.layers *= len(states)
        for state in states[1:]:
            self.events.append((CUT, state.start, state.end, 0, 0, 0.0, 0.0))
        return axis
