"""Takes every layer back across a moment, and onto the mesh of the span before it."""

import math
from typing import NamedTuple

from solver.kernels.algebra.pieces import from_nodes, project, sample
from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import across
from solver.kernels.exercise.events import add_coupon, drop_dividend, exercise
from solver.kernels.exercise.newton import allow_for_overshoot
from solver.kernels.exercise.payoffs import payoff_of
from solver.kernels.layers.corrections import gather, gathered
from solver.kernels.layers.trades import make_trades
from solver.kernels.layout.grid import Grid, Window, narrowed
from solver.kernels.layout.terms import Terms, When, applies, is_live, mark, rates_in, right_at
from solver.kernels.layout.workspace import (
    FREE,
    Memory,
    Work,
    copy_pair,
    fill_pair,
    set_window,
    window_of,
    work_of,
)
from solver.kernels.records import (
    ADJUSTED,
    ARMED,
    CALL,
    DEEPEST_CASH_CALL,
    INSTANT,
    REDEEM,
    STARTS,
    STRAIGHT,
    TALLIED,
    UNLIMITED,
    Period,
    Setup,
    Tally,
)
from solver.kernels.stepping.step import is_stepped
from solver.kernels.stepping.tally import (
    close_on,
    day_before,
    highest_state,
    load_state,
    lowest_state,
    needed_on,
    pass_close,
    start_tally,
    store_state,
)

_SLACK = 1e-6  # points


class Move(NamedTuple):
    """The mesh and anchor after a moment, and those of the span before it."""

    grid: Grid
    anchor: Number
    new_grid: Grid
    new_window: Window
    early: Number  # the anchor at that span's start
    late: Number
    regrids: bool  # the nodes themselves move


@kernel
def start_layers(memory: Memory, grid: Grid, terms: Terms, moment: Period, anchor: Number) -> None:
    """Going back, a layer begins as its twin; at maturity, as the redemption."""
    contract = terms.contract
    for number in range(contract.layers):
        layer, work = terms.layers[number], work_of(memory, number)
        if not is_live(terms, layer, moment):
            continue
        if moment.number == contract.periods - 1:
            set_window(work, Window(0, grid.elements, -1))
            cash = contract.principal + contract.last_coupon
            shares = anchor * (0.0 if layer.bits & STRAIGHT else contract.shares_at_maturity)
            owed = cash + mark(terms, REDEEM, contract.maturity)
            for node in across(work.now.value, 0, 2 * grid.elements + 1):
                work.now.value[node], work.now.cash[node] = cash + shares * grid.parity[node], owed
            _begin(memory, terms, moment, moment.start, number, layer.twin)
        elif layer.last == moment.number:
            begin_as(memory, terms, moment, moment.start, number, layer.twin)


@kernel
def begin_as(
    memory: Memory, terms: Terms, period: Period, time: float, number: int, source: int
) -> None:
    work, other = work_of(memory, number), work_of(memory, source)
    set_window(work, window_of(other))
    copy_pair(work.now, other.now, window_of(other))
    for index in range(terms.contract.corrections):
        total, theirs = (
            gathered(memory, terms, number, index),
            gathered(memory, terms, source, index),
        )
        for start in range(STARTS):
            total.value[start], total.cash[start] = theirs.value[start], theirs.cash[start]
    _begin(memory, terms, period, time, number, source)


@kernel
def _begin(
    memory: Memory, terms: Terms, period: Period, time: float, number: int, source: int
) -> None:
    work = work_of(memory, number)
    window = window_of(work)
    zero = 0.0 * terms.market[0]
    _forget_contact(work, window)
    fill_pair(work.pace, zero, window)
    fill_pair(work.floor, zero - UNLIMITED, window)  # a moment may come before its first step
    for vertex in range(window.first, window.last + 1):
        work.slack[vertex] = 0.0
    if terms.layers[number].tally >= 0:
        start_tally(memory, terms, period, time, number, source)


@inlined
def _forget_contact(work: Work, window: Window) -> None:
    for vertex in range(window.first, window.last + 1):
        work.contact[vertex], work.touch.time[vertex] = FREE, -1.0


@kernel
def gather_corrections(
    memory: Memory, grid: Grid, terms: Terms, period: Period, when: When
) -> None:
    for index in range(terms.contract.corrections):
        correction, is_moment = terms.corrections[index], period.number % 2 == 0
        if is_moment and not (
            correction.opens and abs(period.start - correction.origin) < 2.0 * INSTANT
        ):
            continue
        passed = ARMED | TALLIED | STRAIGHT | (0 if correction.opens else ADJUSTED)
        for number in range(terms.contract.layers):
            if not terms.layers[number].bits & passed and is_live(
                terms, terms.layers[number], period
            ):
                gather(memory, grid, terms, period, number, index, when)


@kernel
def trade_layers(memory: Memory, grid: Grid, terms: Terms, moment: Period, anchor: Number) -> None:
    gather_corrections(memory, grid, terms, moment, When(moment.start, anchor, 0.0, moment.start))
    for number in range(terms.contract.layers):
        if is_stepped(terms, number, moment):
            work = work_of(memory, number)
            copy_pair(work.start, work.now, window_of(work))
    for number in range(terms.contract.layers):
        if is_stepped(terms, number, moment):
            make_trades(memory, grid, terms, moment, number, anchor)
            if not moment.kinked:
                _lift_to_floor(work_of(memory, number))


@inlined
def _lift_to_floor(work: Work) -> None:
    """The holder would use his rights just before a trade that took him under them.

    Left to the next step, that jump would be taken for a rate of change and carried on.
    """
    window = window_of(work)
    for node in range(2 * window.first, 2 * window.last + 1):
        if work.now.value[node] < work.floor.value[node] - _SLACK:
            work.now.value[node], work.now.cash[node] = (
                work.floor.value[node],
                work.floor.cash[node],
            )


@kernel
def cross_tallies(
    out: Column[Number], memory: Memory, terms: Terms, moment: Period, move: Move
) -> bool:
    """State by state, and before the layers that they read have moved. False if out of room."""
    layers, span, highest = terms.contract.layers, terms.periods[moment.number - 1], -1
    for number in range(layers):
        layer = terms.layers[number]
        if layer.tally >= 0 and is_live(terms, layer, moment) and layer.first < moment.number:
            tally = terms.tallies[layer.tally]
            day = day_before(tally, moment.start)
            if close_on(tally, day + 1) < moment.start + INSTANT and day < tally.last_day:
                pass_close(memory, move.grid, terms, moment, number, day + 1, move.anchor)
            highest = max(highest, highest_state(tally, day))
    for state in range(highest + 1):
        for is_loaded in (False, True):  # every layer's state is loaded before any of them trades
            for number in range(layers):
                layer, work = terms.layers[number], work_of(memory, number)
                if not (layer.tally >= 0 and is_live(terms, layer, moment)):
                    continue
                tally = terms.tallies[layer.tally]
                day = day_before(tally, moment.start)
                if not lowest_state(terms, tally, day) <= state <= highest_state(tally, day):
                    continue
                if not is_loaded:
                    load_state(memory, work.now, window_of(work), layer.block, state)
                    copy_pair(work.start, work.now, window_of(work))
                elif is_live(terms, layer, span):
                    if moment.last_trade > moment.first_trade:
                        make_trades(memory, move.grid, terms, moment, number, move.anchor)
                    met = _met_between_closes(terms, tally, moment, state)
                    if not _cross(out, memory, terms, moment, number, met, move, move.new_window):
                        return False
                    store_state(memory, work.now, move.new_window, layer.block, state)
    return True


@inlined
def _met_between_closes(terms: Terms, tally: Tally, moment: Period, state: int) -> int:
    """A right that ends on a day with no close is used then, on the count as it stands."""
    day = day_before(tally, moment.start)
    at_close = close_on(tally, day + 1) < moment.start + INSTANT
    is_met = state >= needed_on(terms, tally, min(day, tally.last_day))
    return tally.counted if moment.opens and is_met and not at_close else -1


@kernel
def cross_layers(
    out: Column[Number], memory: Memory, terms: Terms, moment: Period, move: Move
) -> bool:
    """False if out of room."""
    span, early, late = terms.periods[moment.number - 1], float(move.early), float(move.late)
    for number in range(terms.contract.layers):
        layer = terms.layers[number]
        if is_live(terms, layer, span):
            window = narrowed(move.new_window, move.new_grid, terms.setup, layer, early, late)
            met = layer.counted if layer.bits & ARMED else -1
            if layer.tally < 0 and not _cross(
                out, memory, terms, moment, number, met, move, window
            ):
                return False
            set_window(work_of(memory, number), window)
    return True


@kernel
def _cross(
    out: Column[Number],
    memory: Memory,
    terms: Terms,
    moment: Period,
    number: int,
    met: int,
    move: Move,
    new: Window,
) -> bool:
    work = work_of(memory, number)
    old = window_of(work)
    stays = not move.regrids and old.first <= new.first and new.last <= old.last
    if not stays or (moment.kinked and _may_bind(terms, moment, met)):
        count = from_nodes(memory.pieces, work.now, move.grid, old, math.sqrt(move.anchor))
        pieces, count = _apply_events(out, memory, count, terms, moment, number, met)
        if count == 0:
            return False
        if terms.setup.fitted:
            project(work.now, pieces, count, move.new_grid, new, math.sqrt(move.late))
        else:
            sample(work.now, pieces, count, move.new_grid, new, math.sqrt(move.late))
    else:
        for node in across(work.now.value, 2 * old.first, 2 * old.last + 1):
            work.now.value[node] += moment.coupon
            work.now.cash[node] += moment.coupon
    if moment.kinked or not stays:
        _start_afresh(work, move.new_grid, new, terms.setup)
        # A dividend hardly changes the pace, and with none the next step's trades would lag.
        if not stays or moment.opens or moment.dividend == 0.0:
            fill_pair(work.pace, 0.0 * move.late, new)
    return True


@inlined
def _may_bind(terms: Terms, moment: Period, met: int) -> bool:
    """Whether more may happen than a coupon, which only lifts the value off the holder's rights."""
    trades = moment.last_trade > moment.first_trade
    binds = moment.opens or trades or moment.dividend > 0.0 or moment.coupon < 0.0
    span = terms.periods[moment.number - 1]
    for index in range(span.first_right, span.last_right):
        right = right_at(terms, index)
        binds |= right.caps and (right.counted < 0 or right.counted == met)
    return binds


@inlined
def _apply_events(
    out: Column[Number],
    memory: Memory,
    count: int,
    terms: Terms,
    moment: Period,
    number: int,
    met: int,
) -> tuple[Column[Number], int]:
    """Backwards: the moment's rights, its coupon, its dividend, then the rights open before it."""
    pieces, spare, layer = memory.pieces, memory.spare_pieces, terms.layers[number]
    span = terms.periods[moment.number - 1]
    for period, has_rights in ((moment, moment.opens), (span, moment.kinked)):
        rates = rates_in(terms, period)
        for index in range(period.first_right, period.last_right if has_rights else 0):
            right = right_at(terms, index)
            if not applies(right, layer, period, met):
                continue
            payoff = payoff_of(terms, right, period, rates, period.end)
            count, deepest = exercise(
                spare, pieces, count, memory.piece_capacity - 2, terms, payoff, right.caps
            )
            pieces, spare = spare, pieces
            if right.role == CALL and right.counted < 0:
                out[DEEPEST_CASH_CALL] = min(float(out[DEEPEST_CASH_CALL]), deepest)
        if period.coupon != 0.0:
            add_coupon(pieces, count, period.coupon)
        if period.dividend > 0.0 and count > 0:
            drop = period.dividend * layer.ratio
            threshold = drop if layer.bits & STRAIGHT else period.dividend_threshold * layer.ratio
            count = drop_dividend(spare, pieces, count, drop, threshold)
            pieces, spare = spare, pieces
    return pieces, count


@inlined
def _start_afresh(work: Work, grid: Grid, window: Window, setup: Setup) -> None:
    allow_for_overshoot(work, grid, window, setup.fitted and setup.quadratic)
    _forget_contact(work, window)
    if not setup.quadratic:
        for node in range(2 * window.first + 1, 2 * window.last, 2):
            for nodes in (work.now.value, work.now.cash):
                nodes[node] = 0.5 * (nodes[node - 1] + nodes[node + 1])
