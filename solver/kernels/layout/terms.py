"""Everything that is fixed for one solve, and how the kernels look it up."""

from typing import NamedTuple

from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number, add_to_lane
from solver.kernels.records import (
    BARRED,
    BORROW,
    CLOSES_A_YEAR,
    CREDIT,
    LIFE,
    MARK,
    MARKET_FIELDS,
    RATE,
    VOLATILITY,
    YIELD,
    Contract,
    Correction,
    Knot,
    Layer,
    Level,
    Period,
    Right,
    Setup,
    Tally,
    Trade,
)

# A node placed on a trigger or a kink must count as on it, whatever the rounding.
JUST_UNDER = 1.0 - 1e-12
DAILY = CLOSES_A_YEAR**-0.5  # a day's deviation, for each unit of volatility


class Terms(NamedTuple):
    contract: Contract
    setup: Setup
    periods: Column[Period]
    rights: Column[Right]
    trades: Column[Trade]
    open: Column[int]  # indices of rights and of trades, by period; and what tallies need, by day
    knots: Column[Knot]
    layers: Column[Layer]
    levels: Column[Level]
    tallies: Column[Tally]
    make_whole: Column[float]  # dates, then parities, then a row of extra parity for each date
    corrections: Column[Correction]
    excess: Column[float]  # their tables
    market: Column[Number]
    notice: Column[Number]  # the latest payoff that waits: see `notice`


class Rates(NamedTuple):
    """The market over one period."""

    rate: Number
    volatility: Number
    growth: Number  # the share's drift before dividends
    dividend_yield: Number
    borrow: Number
    equity_discount: Number  # for U − V
    cash_discount: Number  # for V
    hazard: Number  # if it is the same at every share price, and so is in the three above
    elastic_hazard: Number  # if not: at the reference parity


class When(NamedTuple):
    time: float
    anchor: Number
    length: float  # the time that trades and payments act for; 1 at a moment
    middle: float  # of the step: a trigger that moves is held there


class Payoff(NamedTuple):
    """max(`level`, `slope` × parity × (1 + make-whole) + `kept`), from parity `trigger` up.

    V becomes `level_cash` on the first branch and `kept_cash` on the second. If the payoff
    `waits` for a notice to run, it is the value of the called bond on those shares.
    """

    level: Number
    level_cash: Number
    slope: Number
    kept: Number
    kept_cash: Number
    trigger: Number
    row: int  # of the make-whole table; -1 if none applies
    row_weight: float  # of the next row
    waits: bool


@kernel
def rates_in(terms: Terms, period: Period) -> Rates:
    market, setup, row = terms.market, terms.setup, period.market_row * MARKET_FIELDS
    rate, credit, borrow = market[row + RATE], market[row + CREDIT], market[row + BORROW]
    elastic = credit * (1.0 if setup.elasticity > 0.0 else 0.0)
    hazard = (credit - elastic) * (1.0 if setup.defaults else 0.0)
    cash_discount = rate + (credit - elastic)
    return Rates(
        rate,
        market[row + VOLATILITY],
        rate - borrow + hazard * setup.stock_drop,
        market[row + YIELD],
        borrow,
        cash_discount if terms.contract.shares_at_risk else rate + hazard,
        cash_discount,
        hazard,
        elastic,
    )


@inlined
def right_at(terms: Terms, index: int) -> Right:
    return terms.rights[terms.open[index]]


@inlined
def trade_at(terms: Terms, index: int) -> Trade:
    return terms.trades[terms.open[index]]


@inlined
def applies(right: Right, layer: Layer, period: Period, met: int) -> bool:
    """Whether a right is open in a layer, in which the count `met` is met."""
    excluded = right.unless & layer.bits != 0 and period.number < layer.last
    return not excluded and (right.counted < 0 or right.counted == met)


@inlined
def is_live(terms: Terms, layer: Layer, period: Period) -> bool:
    sleeps = terms.setup.asleep and layer.bits & BARRED != 0
    return layer.first <= period.number <= layer.last and not sleeps


@inlined
def standing_for(terms: Terms, number: int, period: Period) -> int:
    """The layer itself, or the one that it equals in this period."""
    while not is_live(terms, terms.layers[number], period):
        layer = terms.layers[number]
        asleep = terms.setup.asleep and layer.bits & BARRED != 0
        number = layer.unbarred if asleep else layer.twin
    return number


@kernel
def value_at(knots: Column[Knot], first: int, stop: int, place: float) -> float:
    """Linear between the knots, and level beyond them."""
    last = stop - 1
    if place <= knots[first].place or first == last:
        return knots[first].value
    if place >= knots[last].place:
        return knots[last].value
    while last - first > 1:
        middle = (first + last) // 2
        if knots[middle].place <= place:
            first = middle
        else:
            last = middle
    before, after = knots[first], knots[last]
    share = (place - before.place) / (after.place - before.place)
    return before.value + share * (after.value - before.value)


@inlined
def mark(terms: Terms, ending: int, time: float) -> Number:
    """What V gains when the bond ends so: nothing, unless endings are being measured."""
    zero = 0.0 * terms.market[0]
    if not terms.setup.endings:
        return zero
    return add_to_lane(add_to_lane(zero, ending, MARK), LIFE, MARK * time)
