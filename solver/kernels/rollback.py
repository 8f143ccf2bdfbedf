"""The whole solve, from maturity back to valuation."""

import math
from typing import Any

from solver.fem.elements import Floats
from solver.kernels.compiler.columns import Column, column
from solver.kernels.compiler.compiling import entry_point, inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.events import add_coupon, drop_dividend, exercise
from solver.kernels.grid import Grid, Window, open_grid, window_for
from solver.kernels.newton import allow_for_overshoot
from solver.kernels.payoffs import (
    Rates,
    Terms,
    anchor_at,
    anchors_over,
    payoff_of,
    rates_in,
    right_at,
)
from solver.kernels.pieces import from_nodes, project, sample
from solver.kernels.reading import exercised, read_nodes
from solver.kernels.records import (
    CALL,
    CASH,
    CURVATURE,
    DECISION,
    DEEPEST_CASH_CALL,
    HOLD,
    ITERATIONS,
    PUT,
    READING_FIELDS,
    SLOPE,
    STATISTICS,
    UNLIMITED,
    VALUE,
    Record,
)
from solver.kernels.stepping import Step, take_step
from solver.kernels.workspace import CAP, FREE, Work, carve


@entry_point
def roll_back(
    results: Floats,
    spots: Floats,
    times: Floats,
    far_mesh: Floats,
    near_mesh: Floats,
    market: Floats,
    setup: Any,
    contract: Any,
    periods: Any,
    rights: Any,
    open_rights: Any,
    knots: Any,
    make_whole: Floats,
    numbers: Floats,
    contact: Any,
) -> bool:
    """Fill `results` for `spots`, a row of parities for each snapshot. False if out of room.

    `results`, `market` and the workspace `numbers` are flat, or have a column for each lane.
    """
    terms = Terms(
        contract[0],
        setup[0],
        column(rights, 0, len(rights)),
        column(open_rights, 0, len(open_rights)),
        column(knots, 0, len(knots)),
        column(make_whole, 0, len(make_whole)),
        column(market, 0, len(market)),
    )
    work, out = carve(numbers, contact), column(results, 0, len(results))
    out[ITERATIONS], out[DEEPEST_CASH_CALL] = 0.0, UNLIMITED
    grid, is_near = open_grid(far_mesh), False
    window = Window(0, grid.elements, -1)
    zero = 0.0 * terms.market[0]
    anchor = zero + (
        terms.contract.maturity_kink if terms.setup.fitted else terms.setup.fixed_anchor
    )
    bond_floor = zero + terms.contract.principal + terms.contract.last_coupon
    _fill_redemption(work, grid, terms.contract, anchor)

    step = since_kink = 0
    for index in range(len(periods) - 1, -1, -2):
        moment = periods[index]
        bond_floor = _with_puts(bond_floor, terms, moment, moment.start)
        if moment.snapshot >= 0:
            later = periods[min(index + 1, len(periods) - 1)]
            _record(out, spots, work, grid, window, terms, later, moment, anchor, bond_floor)
        if index == 0:
            break

        span = periods[index - 1]
        rates = rates_in(terms, span)
        early, late, has_barrier, forced = anchors_over(terms, span, rates, anchor)
        moves_in = not is_near and span.end <= terms.setup.near_until
        new_grid = open_grid(near_mesh) if moves_in else grid
        new_window = window_for(new_grid, terms.setup, span, early, late, has_barrier, forced)
        grows = new_window.first < window.first or new_window.last > window.last
        if moment.kinked or moves_in or grows or abs(late - anchor) > 1e-12 * anchor:
            count = from_nodes(work.pieces, work.now, grid, window, math.sqrt(anchor))
            pieces, count = _cross_moment(out, work, count, terms, moment, span)
            if count == 0:
                return False
            _load_pieces(work, pieces, count, new_grid, new_window, terms.setup, math.sqrt(late))
        elif moment.coupon > 0.0:
            for node in range(2 * window.first, 2 * window.last + 1):
                work.now.value[node] += moment.coupon
                work.now.cash[node] += moment.coupon
        grid, window, anchor, is_near = new_grid, new_window, late, is_near or moves_in
        since_kink = 0 if moment.kinked else since_kink

        while times[step] > span.start:
            theta = 1.0 if since_kink < terms.setup.rannacher_steps else terms.setup.theta
            next_anchor = anchor
            if has_barrier:
                next_anchor = anchor_at(terms, span, rates, times[step + 1], anchor)[0]
            stride = Step(
                times[step + 1],
                times[step],
                next_anchor,
                anchor,
                has_barrier,
                theta,
                since_kink == 0,
            )
            if stride.late > stride.early:
                out[ITERATIONS] += take_step(work, grid, window, terms, span, rates, stride)
                _note_cash_call(out, work, grid, window, next_anchor)
            anchor, step, since_kink = next_anchor, step + 1, since_kink + 1
        bond_floor = _with_puts(bond_floor + moment.coupon, terms, span, span.end)
        bond_floor = _discounted(bond_floor, terms, span, rates)
        bond_floor = _with_puts(bond_floor, terms, span, span.start)
    return True


@kernel
def _fill_redemption(work: Work, grid: Grid, contract: Record, anchor: Number) -> None:
    cash = contract.principal + contract.last_coupon
    for node in range(2 * grid.elements + 1):
        work.now.value[node] = cash + contract.shares_at_maturity * anchor * grid.parity[node]
        work.now.cash[node] = cash
    for vertex in range(grid.elements + 1):
        work.contact[vertex] = FREE


@kernel
def _cross_moment(
    out: Column[Number], work: Work, count: int, terms: Terms, moment: Record, span: Record
) -> tuple[Column[Number], int]:
    """Backwards: the moment's rights, its coupon, its dividend, then the rights open before it."""
    pieces, spare = work.pieces, work.spare_pieces
    for period, applies in ((moment, moment.opens), (span, moment.kinked)):
        rates = rates_in(terms, period)
        for index in range(period.first_right, period.last_right if applies else 0):
            right = right_at(terms, index)
            payoff = payoff_of(terms, right, period, rates, period.end)
            count, deepest = exercise(
                spare, pieces, count, work.piece_capacity - 2, terms, payoff, right.caps
            )
            pieces, spare = spare, pieces
            if right.role == CALL:
                out[DEEPEST_CASH_CALL] = min(float(out[DEEPEST_CASH_CALL]), deepest)
        if period.coupon > 0.0:
            add_coupon(pieces, count, period.coupon)
        if period.dividend > 0.0 and count > 0:
            count = drop_dividend(spare, pieces, count, period)
            pieces, spare = spare, pieces
    return pieces, count


@kernel
def _load_pieces(
    work: Work,
    pieces: Column[Number],
    count: int,
    grid: Grid,
    window: Window,
    setup: Record,
    scale: Number,
) -> None:
    if setup.fitted:
        project(work.now, pieces, count, grid, window, scale)
    else:
        sample(work.now, pieces, count, grid, window, scale)
    allow_for_overshoot(work, grid, window, setup.fitted and setup.quadratic)
    for vertex in range(window.first, window.last + 1):
        work.contact[vertex], work.touch.time[vertex] = FREE, -1.0
    if not setup.quadratic:
        for node in range(2 * window.first + 1, 2 * window.last, 2):
            for nodes in (work.now.value, work.now.cash):
                nodes[node] = 0.5 * (nodes[node - 1] + nodes[node + 1])


@inlined
def _note_cash_call(
    out: Column[Number], work: Work, grid: Grid, window: Window, anchor: Number
) -> None:
    for vertex in range(window.first, window.last):
        if work.contact[vertex] == CAP:
            if work.cap.value[2 * vertex] == work.cap.value[2 * vertex + 1]:
                depth = anchor * grid.parity[2 * vertex] / work.cap.value[2 * vertex]
                out[DEEPEST_CASH_CALL] = min(out[DEEPEST_CASH_CALL], depth)
            return


@kernel
def _with_puts(bond_floor: Number, terms: Terms, period: Record, time: float) -> Number:
    for index in range(period.first_right, period.last_right):
        right = right_at(terms, index)
        if right.role == PUT:
            price = payoff_of(terms, right, period, rates_in(terms, period), time).level
            bond_floor = max(bond_floor, price)
    return bond_floor


@inlined
def _discounted(bond_floor: Number, terms: Terms, span: Record, rates: Rates) -> Number:
    """Back over a span, with what default would recover in it."""
    length = span.end - span.start
    decay = length * rates.cash_discount
    factor = math.exp(-decay)
    mean_factor = (1.0 - factor) / decay if abs(decay) > 1e-5 else 1.0 - 0.5 * decay
    recovered: Number = 100.0 * terms.setup.recovery * rates.hazard * length * mean_factor
    return bond_floor * factor + recovered


@kernel
def _record(
    out: Column[Number],
    spots: Floats,
    work: Work,
    grid: Grid,
    window: Window,
    terms: Terms,
    later: Record,
    moment: Record,
    anchor: Number,
    bond_floor: Number,
) -> None:
    start = STATISTICS + moment.snapshot * (1 + READING_FIELDS * spots.shape[1])
    out[start], called_from = bond_floor, _called_from(work, grid, window, anchor)
    for index in range(spots.shape[1]):
        parity = spots[moment.snapshot, index]
        reading = read_nodes(work, grid, window, terms.setup, anchor, parity)
        for period in (later, moment):
            reading = exercised(reading, terms, period, parity)
        at = start + 1 + READING_FIELDS * index
        out[at + VALUE], out[at + SLOPE] = reading.value, reading.slope
        out[at + CURVATURE], out[at + CASH] = reading.curvature, reading.cash
        passed_call = reading.decision == HOLD and parity >= called_from
        out[at + DECISION] = CALL if passed_call else reading.decision


@inlined
def _called_from(work: Work, grid: Grid, window: Window, anchor: Number) -> float:
    """With a make-whole or a bonus the issuer may call at lone parities, which no reading hits."""
    for vertex in range(max(window.barrier, window.first), window.last + 1):
        if work.contact[vertex] == CAP:
            root = float(work.corner_root[vertex])
            return float(anchor) * (root * root if root > 0.0 else grid.parity[2 * vertex])
    return UNLIMITED
