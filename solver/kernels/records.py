"""The records in which Python describes a solve to the kernels.

Each class is built in Python, packed by `packed`, and read by field name in the kernels. Share
prices are given as parity, so everything is in points of face; times are in years.
"""

import struct
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import starmap
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

UNLIMITED = 1e200  # finite, so that arithmetic on it makes no NaN
INSTANT = 1e-9  # years: times closer than this are the same time
CLOSES_A_YEAR = 252
MOST_HAZARD = 50.0  # a year, however far the share falls

# Who ends the bond. SETTLE is a leg of a mandatory's payoff.
HOLD, PUT, CONVERT, CALL, SETTLE, REDEEM, DEFAULT = range(7)
# When endings are measured, V's lane for each of those gains MARK, and this one MARK × the time.
LIFE, MARK = 7, 1e-6

# What sets a layer apart, as bits.
BARRED = 1  # the holder may not convert of his own will
STRAIGHT = 2  # the bond without its conversion and calls
ARMED = 4  # a count of days is met
TALLIED = 8  # it stands for every state of a `Tally`
ADJUSTED = 16  # the conversion ratio is not today's

# What a trade takes in place of a layer's value.
SOURCE = 0  # another layer's
PAYOFF = 1  # a counted right's
BETTER = 2  # whichever of those two the right's owner prefers
RESET = 3  # the value once the conversion price is cut
RAISE = 4  # the value once a dividend has raised the ratio
HURRY = 5  # its own value as the step began, which changes the pace of time: see `walk`
CORRECT = 6  # its value plus the `Correction` that `source` names
FORESEE = 7  # its value plus the dividends saved by holders who see the call coming: see `walk`

# The shape of a `corrections.Table`. The first so many places lie short of the trigger.
PLACES, PLACES_SHORT, STARTS, START_GRADING = 12, 5, 16, 0.26

# The kinds of `Event`, and the marks of a RIGHT.
SNAPSHOT, PILLAR, CUT, KINK, DROP, GRADED, REST, RIGHT, TRADE = range(9)
PRESSES = 1  # at some share price it is used before its window ends
CAPS = 2  # the issuer's, and waits on no count
CONVERTS = 4
UNTIL_BEFORE = 8  # its window is open at the end

FINISHED, OUT_OF_ROOM, STOPPED = range(3)


class Right(NamedTuple):
    """One party's right to end the bond for the larger of a cash price and some shares."""

    role: int
    caps: bool  # the issuer's right: it bounds the value from above
    first_knot: int = 0  # the clean price is linear between these knots; none for no cash price
    last_knot: int = 0
    has_accrued: bool = False  # else the period's own is paid
    accrued: float = 0.0
    shares: float = 0.0  # as a multiple of parity
    trigger: float = 0.0
    trigger_per_price: float = 0.0  # adds this multiple of the clean price to the trigger
    bonus: float = 0.0  # paid with cash and shares alike
    final_coupon: float = 0.0  # kept with the shares, and paid at maturity
    notice: float = 0.0  # it pays this long after it is used
    counted: int = -1  # the count of days that must be met first, if any
    unless: int = 0  # not in layers with these bits


class Knot(NamedTuple):
    place: float
    value: float


class Event(NamedTuple):
    """What a timeline is cut from. `parts.Parts` has a method for each kind that clauses bring."""

    kind: int
    start: float
    end: float
    place: int = 0  # among the rights, or the trades
    marks: int = 0
    amount: float = 0.0
    threshold: float = 0.0


class Payment(NamedTuple):
    time: float
    amount: float
    accrual_start: float
    accrual_end: float


class Period(NamedTuple):
    """Time is cut into moments (even numbers, start == end) and the open spans between them."""

    number: int
    start: float
    end: float
    accrued: float  # at `start`
    accrual: float  # per year
    first_right: int  # a slice of `open`: the rights, in the order in which they apply
    last_right: int
    first_trade: int  # and another: the trades
    last_trade: int
    converts: bool
    market_row: int
    dividends_so_far: float
    # Spans only
    exercised: bool  # a right may be used at some share price
    capped: bool  # by a right that needs no count
    anchor: float  # the parity at which the mesh is wanted if no barrier takes it; 0 for any
    # Moments only
    kinked: bool  # leaves a kink or a jump in the solution
    opens: bool  # has a right that the next span lacks
    coupon: float
    dividend: float  # the drop in parity, at today's ratio
    dividend_threshold: float  # the holder is paid the part of the drop above this
    snapshot: int  # the row of results to fill here, or -1


class Layer(NamedTuple):
    """One solution on the mesh: the bond in one state of its clauses."""

    bits: int = 0
    start: float = 0.0  # it is solved between these times; never, if they are out of order
    end: float = UNLIMITED
    twin: int = 0  # the layer that it equals after `end`
    idle: int = 0  # the layer that it becomes when counts restart
    unbarred: int = 0  # and when the bar is lifted
    ratio: float = 1.0  # over today's; it scales whatever is fixed for each share
    counted: int = -1  # the count that is met, or tallied
    lowest: float = 0.0  # beyond these parities it equals its twin, give or take `margin` × σ
    highest: float = UNLIMITED
    margin: float = 0.0
    tally: int = -1
    block: int = 0  # its place in the tallies' memory, in states
    first: int = 0  # the periods of `start` and `end`, which `cut_periods` fills in
    last: int = 0


class Trade(NamedTuple):
    """Over a span a layer takes another value at a rate; at a moment, with a chance.

    It applies to each layer whose state on one axis, layer // `stride` % `states`, is `state`,
    or to all of them if that is -1.
    """

    takes: int
    stride: int
    states: int
    state: int = -1
    source: int = 0  # a state on the same axis
    unless: int = 0  # not in layers with these bits
    rate: float = 1.0
    counted: int = -1
    owner: float = 0.0  # of its right: 1 for the issuer, −1 for the holder
    side: float = 0.0  # 1 above the trigger, −1 below it, 0 with none
    cut: bool = True  # nothing is traded on the other side
    first_trigger: int = 0  # knots of parity against time
    last_trigger: int = 0
    first_weight: int = 0  # even knots of a factor on `rate`, against daily deviations past it
    last_weight: int = 0
    first_level: int = 0  # the axis's ratios
    parity: float = 0.0  # RESET: the parity that it restores. RAISE: the dividend protected
    # RESET: the log of the ratio that its floor allows. RAISE: how far past the last level it may
    # read, or in a year. With no bound, many rises would magnify an error without end.
    most: float = UNLIMITED


class Level(NamedTuple):
    """A conversion ratio that has layers, and those to interpolate from there to the next."""

    log_ratio: float
    first: int
    last: int


class Tally(NamedTuple):
    """A count followed close by close. Its state is the new closes that met the trigger, or on
    consecutive days, the length of their run."""

    counted: int
    side: float
    first_trigger: int
    last_trigger: int
    consecutive: bool
    origin: float  # the time of the reading: closes come at whole trading days after it
    last_day: int
    start: int  # today's state
    top: int  # the highest state
    first_needed: int  # in `open`: the least state that meets the count, from today on
    armed: int  # from the idle layer to the armed one; 0 if there is none
    near: float  # what it adds to today's value fades out, from this many daily deviations
    far: float  # short of the trigger to this many
    correction: int  # for the weeks after it; -1 if the count ends first


class Correction(NamedTuple):
    """For the weeks after a count's first window. The last fields are `corrections.Table`'s."""

    counted: int
    side: float
    first_trigger: int
    last_trigger: int
    armed: int  # as a `Tally`'s
    origin: float  # the end of that window
    window: float  # its length
    opens: bool  # the count's first right opens then; else a tally has followed the window
    ends: float  # when the count does
    drop: float  # by dividends in that window, in log parity
    first_row: int  # of its table among the timeline's
    rows: int
    days_apart: float
    spacing: float
    scale: float


class Contract(NamedTuple):
    maturity: float
    settlement: float
    last_coupon: float
    periods: int
    layers: int
    corrections: int
    today: int  # the layer that the bond is in
    # From the clauses
    principal: float
    maturity_kink: float
    shares_at_maturity: float = 0.0  # a mandatory's, below its lower strike, per unit of parity
    keeps_accrued: bool = False
    ratio_threshold: float = UNLIMITED  # yearly dividends above this raise the ratio
    cash_threshold: float = UNLIMITED  # yearly dividends above this are paid to the holder
    make_whole_dates: int = 0
    make_whole_prices: int = 0
    make_whole_limit: float = 0.0
    shares_at_risk: bool = False  # they bear the issuer's credit: an unsecured exchangeable
    shares_pledged: bool = False  # default leaves them to the holder: a secured one
    barred_until: float = -1.0
    straight: int = -1  # the layer of the bond floor, if that depends on the share


class Setup(NamedTuple):
    # The model
    defaults: bool  # AFV
    stock_drop: float
    recovery: float
    elasticity: float
    reference_parity: float
    call_is_credit: bool  # not TF as published: a cash call leaves V at the call price
    endings: bool  # V's lanes carry marks
    # The scheme
    fitted: bool
    quadratic: bool
    lumped: bool
    theta: float  # negative: SDIRK2
    rannacher_steps: int
    penalty: float
    # The meshes
    fixed_anchor: float  # of a uniform mesh
    near_until: float  # the near mesh takes over at this time
    # How far the share can go: see `grid.reach`
    lowest: float
    highest: float
    deviation: float
    falling: float
    rising: float
    shortest: float
    margin: int  # elements kept beyond that
    volatility: float  # the highest forward one
    # Barred layers sleep, until a holder would convert below this parity; 0 if they do not.
    wakes_below: float
    asleep: bool  # the solve changes this as it goes


class Sizes(NamedTuple):
    """The length of a column of nodes, and of each part of `workspace.Memory`."""

    column: int
    layers: int
    pieces: int
    weights: int
    payoffs: int
    notice: int
    corrections: int
    tallies: int


Record = TypeVar("Record", bound=tuple[Any, ...])
_Item = TypeVar("_Item", covariant=True)


class Packed(Protocol[_Item]):
    """An array of records, as the kernels see it."""

    def __getitem__(self, index: int) -> _Item: ...

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[_Item]: ...


@cache
def dtype_of(kind: type) -> np.dtype[np.void]:
    return np.dtype(list(kind.__annotations__.items()), align=True)


@cache
def _packing(kind: type) -> tuple[Any, np.dtype[np.void], Packed[Any]]:
    """C's layout, as NumPy's aligned one is. `np.array` takes ten times as long over tuples."""
    codes = "".join(
        {int: "q", float: "d", bool: "?"}[each] for each in kind.__annotations__.values()
    )
    return struct.Struct(codes + "0q").pack, dtype_of(kind), np.empty(0, dtype_of(kind))


def packed(kind: type[Record], records: Sequence[tuple[Any, ...]]) -> Packed[Record]:
    pack, dtype, nothing = _packing(kind)
    if not records:
        return nothing
    array: Any = np.ndarray(len(records), dtype, bytearray().join(starmap(pack, records)))
    return array  # type: ignore[no-any-return]


# A row of the market table holds these, constant between two pillars.
RATE, CREDIT, VOLATILITY, YIELD, BORROW = range(5)
MARKET_FIELDS = 5

# The results start with these, and go on with a block for each snapshot: the bond floor at its
# first spot, then a reading for each spot.
ITERATIONS, DEEPEST_CASH_CALL = range(2)
STATISTICS = 2
VALUE, SLOPE, CURVATURE, CASH, BOND_FLOOR, DECISION = range(6)
READING_FIELDS = 6
