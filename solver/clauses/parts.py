"""What a clause can bring to a bond's timeline, and what it may look at to decide."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from solver.clauses.interest import Interest
from solver.fem.elements import Floats
from solver.kernels.records import UNLIMITED, Correction, Level, Right, Tally, Trade
from solver.results import Notice
from solver.terms import Bond, Market, Model


class Scene(NamedTuple):
    """A bond in its market, and the log parities at which it will be read."""

    bond: Bond
    market: Market
    model: Model
    lowest: float
    highest: float
    least_volatility: float  # implied, at any horizon
    most_volatility: float  # forward
    has_yield: bool  # of which the holder loses some
    credit_to_maturity: float  # the spread or hazard rate, times the years


class Clause(Protocol):
    """A module. A timeline is kept for as long as every clause sees the same."""

    def sees(self, scene: Scene) -> Hashable:
        """As little of the market as will do, so that a tick finds the timeline built."""

    def bring(self, parts: "Parts", bond: Bond, seen: Any) -> None: ...


class Window(NamedTuple):
    """A right and the closed window in which it may be used."""

    start: float
    end: float
    right: Right
    presses: bool = True  # at some share price it is used before the window ends
    until_before: bool = False  # the window is open at its end


class Drop(NamedTuple):
    """Parity falls by `size`; what exceeds `threshold` is paid to the holder."""

    time: float
    size: float
    threshold: float


class State(NamedTuple):
    """One state of a clause. It has layers from `start` to `end`, after which it is as the first.

    The fields after `excludes` are those of `records.Layer`.
    """

    start: float = 0.0
    end: float = math.inf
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
    restored: list[float] = field(default_factory=list)  # parities that the bond may jump to
    near_until: float = 0.0  # a finer mesh is needed from today to this time
    near_core: float = math.inf
    near_features: list[Feature] = field(default_factory=list)
    least_steps: float = 0.0  # a year
    grading: float = 1.0  # multiplies the steps that follow a kink
    breaks: int = 0  # in its payoffs, between which they are smooth
    free_boundary: bool = False  # an exercise boundary that the mesh is not fitted to
    doubtful: bool = False  # the rule was not measured on such terms, so its solve is checked
    approximate: bool = (
        False  # the clause itself is good to about 0.01, so the grid need be no more
    )


@dataclass(slots=True)
class Parts:
    """Filled in by each clause in turn. Times are years, and share prices are parities."""

    interest: Interest
    contract: dict[str, float] = field(default_factory=dict)  # fields of `records.Contract`
    windows: list[Window] = field(default_factory=list)  # each wins over those before it
    drops: list[Drop] = field(default_factory=list)
    kinks: list[float] = field(default_factory=list)
    graded: list[tuple[float, float]] = field(default_factory=list)  # a right may press in these
    rests: list[tuple[float, float, float]] = field(default_factory=list)  # start, end, anchor
    axes: list[Axis] = field(default_factory=list)
    layers: int = 1
    trades: list[tuple[float, float, Trade]] = field(default_factory=list)  # a moment, or a span
    tallies: list[Tally] = field(default_factory=list)
    needed: list[int] = field(default_factory=list)
    corrections: list[tuple[float, Correction]] = field(default_factory=list)  # and when each ends
    excess: list[Floats] = field(default_factory=list)
    tallied: list[tuple[float, float]] = field(default_factory=list)  # a close, and its snapshot
    levels: list[Level] = field(default_factory=list)
    knots: list[tuple[float, float]] = field(default_factory=list)
    make_whole: list[float] = field(default_factory=list)
    sleeps_above: float = 0.0  # barred layers are left out while nobody converts near this parity
    needs: Needs = field(default_factory=Needs)
    notices: list[Notice] = field(default_factory=list)

    def add_knots(self, knots: Iterable[tuple[float, float]]) -> tuple[int, int]:
        first = len(self.knots)
        self.knots += knots
        return first, len(self.knots)

    def add_axis(self, states: Sequence[State], today: int = 0) -> Axis:
        axis = Axis(states, self.layers, today)
        self.axes.append(axis)
        self.layers *= len(states)
        return axis
