"""The whole solve, from maturity back to valuation."""

import math

from solver.fem.elements import Floats, Integers
from solver.kernels.compiler.columns import Column, column
from solver.kernels.compiler.compiling import entry_point, inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.exercise.anchors import anchor_at, anchors_over
from solver.kernels.exercise.notice import forget_notice
from solver.kernels.exercise.payoffs import MOSTLY_CASH
from solver.kernels.layers.choices import forget_payoffs
from solver.kernels.layers.trades import forget_weights
from solver.kernels.layout.grid import Grid, open_grid, window_for
from solver.kernels.layout.terms import Rates, Terms, When, is_live, rates_in
from solver.kernels.layout.workspace import (
    CAP,
    Memory,
    Work,
    open_memory,
    window_of,
    work_of,
)
from solver.kernels.records import (
    DEEPEST_CASH_CALL,
    FINISHED,
    INSTANT,
    ITERATIONS,
    OUT_OF_ROOM,
    STOPPED,
    UNLIMITED,
    Contract,
    Correction,
    Knot,
    Layer,
    Level,
    Packed,
    Period,
    Right,
    Setup,
    Sizes,
    Tally,
    Trade,
)
from solver.kernels.stepping.bond_floor import back_over, with_puts
from solver.kernels.stepping.keeping import keep, reread
from solver.kernels.stepping.moments import (
    Move,
    cross_layers,
    cross_tallies,
    gather_corrections,
    start_layers,
    trade_layers,
)
from solver.kernels.stepping.operators import Step
from solver.kernels.stepping.sleeping import sleep_if_same, wake_if_barred
from solver.kernels.stepping.snapshots import add_tallies, record
from solver.kernels.stepping.step import take_step
from solver.kernels.stepping.tally import step_tally, weigh_sources


@entry_point
def roll_back(
    results: Floats,
    spots: Floats,
    times: Floats,
    far_mesh: Floats,
    near_mesh: Floats,
    market: Floats,
    setup: Packed[Setup],
    sizes: Packed[Sizes],
    contract: Packed[Contract],
    periods: Packed[Period],
    rights: Packed[Right],
    trades: Packed[Trade],
    open_: Integers,
    knots: Packed[Knot],
    layers: Packed[Layer],
    levels: Packed[Level],
    tallies: Packed[Tally],
    make_whole: Floats,
    corrections: Packed[Correction],
    excess: Floats,
    numbers: Floats,
    integers: Integers,
    kept: Floats,
    stop: Integers,
) -> int:
    """Add to `results` the readings at `spots`, a row of parities for each snapshot.

    `results`, `market` and the workspace `numbers` are flat, or have a column for each lane.
    `kept`, unless it is empty, gets what the first snapshot's readings need. With no `times` there
    is no solve, and that snapshot is read from `kept`. Returns FINISHED, or why not.
    """
    memory = open_memory(
        column(numbers, 0, len(numbers)), column(integers, 0, len(integers)), sizes[0]
    )
    terms = Terms(
        contract[0],
        setup[0],
        column(periods, 0, len(periods)),
        column(rights, 0, len(rights)),
        column(trades, 0, len(trades)),
        column(open_, 0, len(open_)),
        column(knots, 0, len(knots)),
        column(layers, 0, len(layers)),
        column(levels, 0, len(levels)),
        column(tallies, 0, len(tallies)),
        column(make_whole, 0, len(make_whole)),
        column(corrections, 0, len(corrections)),
        column(excess, 0, len(excess)),
        column(market, 0, len(market)),
        memory.notice,
    )
    forget_notice(terms)
    out, halt = column(results, 0, len(results)), column(stop, 0, 1)
    if len(times) == 0:
        reread(out, spots, column(kept, 0, len(kept)), memory, terms)
        return FINISHED
    forget_payoffs(memory)
    forget_weights(memory, sizes[0].weights // memory.size)
    out[DEEPEST_CASH_CALL] = UNLIMITED

    grid, is_near, zero = open_grid(far_mesh), False, 0.0 * terms.market[0]
    anchor = zero + (
        terms.contract.maturity_kink if terms.setup.fitted else terms.setup.fixed_anchor
    )
    bond_floor = zero + terms.contract.principal + terms.contract.last_coupon

    taken = since_kink = 0
    for number in range(len(periods) - 1, -1, -2):
        moment = periods[number]
        start_layers(memory, grid, terms, moment, anchor)
        if moment.last_trade > moment.first_trade:
            trade_layers(memory, grid, terms, moment, anchor)
            if terms.setup.wakes_below > 0.0 and not terms.setup.asleep:
                sleep_if_same(memory, grid, terms, moment, float(anchor))
        bond_floor = with_puts(bond_floor, terms, moment, moment.start)
        if moment.snapshot >= 0:
            record(out, spots, memory, grid, terms, moment, anchor, bond_floor, True)
            add_tallies(out, spots, memory, grid, terms, moment, anchor, True)
        if moment.snapshot == 0:  # nothing earlier is read
            if len(kept) > 0:
                keep(column(kept, 0, len(kept)), out, memory, grid, terms, anchor, bond_floor)
            break

        span = periods[number - 1]
        rates = rates_in(terms, span)
        early, late, rides, forced = anchors_over(terms, span, rates, anchor)
        moves_in = not is_near and span.end <= terms.setup.near_until
        new_grid = open_grid(near_mesh) if moves_in else grid
        window = window_for(new_grid, terms.setup, span, early, late, rides, forced)
        regrids = moves_in or abs(late - anchor) > 1e-12 * anchor
        move = Move(grid, anchor, new_grid, window, early, late, regrids)
        if len(tallies) > 0 and not cross_tallies(out, memory, terms, moment, move):
            return OUT_OF_ROOM
        if not cross_layers(out, memory, terms, moment, move):
            return OUT_OF_ROOM
        grid, anchor, is_near = new_grid, late, is_near or moves_in
        since_kink = 0 if moment.kinked else since_kink

        while times[taken] > span.start:
            theta = 1.0 if since_kink < terms.setup.rannacher_steps else terms.setup.theta
            time, next_anchor, slide = times[taken + 1], anchor, zero
            if rides:
                next_anchor = anchor_at(terms, span, rates, time, anchor)[0]
                slide = math.log(next_anchor / anchor)
            step = Step(
                time, times[taken], next_anchor, anchor, slide, rides, theta, since_kink == 0
            )
            if step.late > step.early:
                _advance(out, memory, grid, terms, span, rates, step, halt)
            if halt[0]:
                return STOPPED
            anchor, taken, since_kink = next_anchor, taken + 1, since_kink + 1
        bond_floor = back_over(bond_floor + moment.coupon, terms, span, rates)
    return FINISHED


@kernel
def _advance(
    out: Column[Number],
    memory: Memory,
    grid: Grid,
    terms: Terms,
    span: Period,
    rates: Rates,
    step: Step,
    halt: Column[int],
) -> None:
    """One step for every layer. The tallies follow the others, in shorter steps of their own."""
    for ends in (False, True):
        if ends:
            out[ITERATIONS] += take_step(memory, grid, terms, span, rates, step)
        gather_corrections(memory, grid, terms, span, _end_of(step, ends))
        for number in range(terms.contract.layers):
            if terms.layers[number].tally >= 0 and is_live(terms, terms.layers[number], span):
                weigh_sources(memory, grid, terms, span, rates, step, number, ends)
                time = step.late
                while ends and time > step.early + INSTANT and not halt[0]:
                    time = step_tally(memory, grid, terms, span, rates, step, number, time)
    if span.capped:
        _note_cash_call(out, work_of(memory, 0), grid, step.early_anchor)
    if terms.setup.asleep:
        wake_if_barred(memory, grid, terms, span, step.early, float(step.early_anchor))


@inlined
def _end_of(step: Step, is_early: bool) -> When:
    length, middle = step.late - step.early, 0.5 * (step.early + step.late)
    if is_early:
        return When(step.early, step.early_anchor, length, middle)
    return When(step.late, step.late_anchor, -length, middle)


@inlined
def _note_cash_call(out: Column[Number], work: Work, grid: Grid, anchor: Number) -> None:
    window, cap = window_of(work), work.cap.value
    for vertex in range(window.first, window.last):
        if work.contact[vertex] == CAP:
            node = 2 * vertex
            parity, rise = anchor * grid.parity[node], abs(cap[node + 1] - cap[node])
            if rise < MOSTLY_CASH * (anchor * grid.parity[node + 1] - parity):
                out[DEEPEST_CASH_CALL] = min(out[DEEPEST_CASH_CALL], parity / cap[node])
            return
