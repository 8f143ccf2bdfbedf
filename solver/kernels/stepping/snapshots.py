"""Fills the results: at each snapshot, the value, its derivatives and the decision by spot."""

import math

from solver.fem.elements import Floats
from solver.kernels.compiler.columns import Column, section
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.exercise.reading import Reading, exercised, read_nodes
from solver.kernels.layers.corrections import add_correction, gathered
from solver.kernels.layers.trades import source_of, trigger_at
from solver.kernels.layout.grid import Grid
from solver.kernels.layout.terms import (
    DAILY,
    JUST_UNDER,
    Terms,
    is_live,
    standing_for,
    trade_at,
    value_at,
)
from solver.kernels.layout.workspace import CAP, Memory, Work, window_of, work_of
from solver.kernels.records import (
    BETTER,
    BOND_FLOOR,
    CALL,
    CASH,
    CURVATURE,
    DECISION,
    HOLD,
    PAYOFF,
    PUT,
    READING_FIELDS,
    SLOPE,
    STATISTICS,
    UNLIMITED,
    VALUE,
    Period,
    Tally,
)
from solver.kernels.stepping.tally import load_state, needed_on


@kernel
def record(
    out: Column[Number],
    spots: Floats,
    memory: Memory,
    grid: Grid,
    terms: Terms,
    moment: Period,
    anchor: Number,
    bond_floor: Number,
    is_whole: bool,
) -> None:
    """Decisions need the whole solve, and are left out of one that was kept."""
    today = standing_for(terms, terms.contract.today, moment)
    called_from = _called_from(work_of(memory, today), grid, anchor) if is_whole else UNLIMITED
    for index in range(spots.shape[1]):
        parity, place = spots[moment.snapshot, index], _place(spots, moment.snapshot, index)
        reading = _read(memory, grid, terms, moment, today, -1, anchor, parity)
        _add(section(out, place, READING_FIELDS), reading, 1.0)
        decision = CALL if reading.decision == HOLD and parity >= called_from else reading.decision
        if is_whole:
            decision = _if_met(memory, grid, terms, moment, today, anchor, parity, decision)
            out[place + DECISION] = decision
        if terms.contract.straight >= 0:
            straight = terms.contract.straight
            bond_floor = _read(memory, grid, terms, moment, straight, -1, anchor, parity).value
        out[place + BOND_FLOOR] = bond_floor
        if index == 0:
            out[place - 1] = bond_floor


@kernel
def add_tallies(
    out: Column[Number],
    spots: Floats,
    memory: Memory,
    grid: Grid,
    terms: Terms,
    moment: Period,
    anchor: Number,
    is_whole: bool,
) -> None:
    """Add what each tally that starts here knows, and today's layer does not."""
    today = standing_for(terms, terms.contract.today, moment)
    for number in range(terms.contract.layers):
        layer, work = terms.layers[number], work_of(memory, number)
        if not adds_tally(terms, number, today, moment):
            continue
        tally, window = terms.tallies[layer.tally], window_of(work)
        trigger = value_at(terms.knots, tally.first_trigger, tally.last_trigger, moment.start)
        met = tally.counted if tally.start >= needed_on(terms, tally, 0) else -1
        if is_whole:
            load_state(memory, work.now, window, layer.block, tally.start)
        if is_whole and tally.correction >= 0:
            total = gathered(memory, terms, today, tally.correction)
            correction = terms.corrections[tally.correction]
            add_correction(work.now, total, grid, window, terms, moment, correction, anchor)
        for index in range(spots.shape[1]):
            parity = spots[moment.snapshot, index]
            weight = _weight(terms, tally, math.log(trigger / parity))
            readings = section(out, _place(spots, moment.snapshot, index), READING_FIELDS)
            _add(readings, _read(memory, grid, terms, moment, number, met, anchor, parity), weight)
            _add(readings, _read(memory, grid, terms, moment, today, -1, anchor, parity), -weight)


@inlined
def adds_tally(terms: Terms, number: int, today: int, moment: Period) -> bool:
    layer = terms.layers[number]
    starts = layer.tally >= 0 and layer.first == moment.number
    return starts and layer.idle == today and is_live(terms, layer, moment)


@inlined
def _weight(terms: Terms, tally: Tally, below: float) -> float:
    short = tally.side * below / (DAILY * terms.setup.volatility)
    part = min(max((tally.far - short) / (tally.far - tally.near), 0.0), 1.0)
    return part * part * (3.0 - 2.0 * part)


@inlined
def _counts(side: float, parity: float, trigger: float) -> bool:
    return (parity >= trigger * JUST_UNDER) == (side > 0.0)


@inlined
def _place(spots: Floats, snapshot: int, index: int) -> int:
    block: int = 1 + READING_FIELDS * spots.shape[1]
    return STATISTICS + snapshot * block + 1 + READING_FIELDS * index


@inlined
def _add(readings: Column[Number], reading: Reading, weight: float) -> None:
    readings[VALUE] += weight * reading.value
    readings[SLOPE] += weight * reading.slope
    readings[CURVATURE] += weight * reading.curvature
    readings[CASH] += weight * reading.cash


@kernel
def _read(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    moment: Period,
    number: int,
    met: int,
    anchor: Number,
    parity: float,
) -> Reading:
    work, layer = work_of(memory, number), terms.layers[number]
    reading = read_nodes(work, grid, window_of(work), terms.setup, anchor, parity)
    for period in (terms.periods[min(moment.number + 1, terms.contract.periods - 1)], moment):
        reading = exercised(reading, terms, layer, period, met, parity)
    return reading


@kernel
def _if_met(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    moment: Period,
    today: int,
    anchor: Number,
    parity: float,
    decision: int,
) -> int:
    """The decision at a parity past a count's trigger, were the count met."""
    for period in (terms.periods[min(moment.number + 1, terms.contract.periods - 1)], moment):
        for index in range(period.first_trade, period.last_trade):
            trade = trade_at(terms, index)
            source = (
                source_of(terms, trade, today, moment) if trade.takes in (PAYOFF, BETTER) else -1
            )
            if source < 0 or not _counts(
                trade.side, parity, trigger_at(terms, trade, moment.start)
            ):
                continue
            role = CALL if trade.owner > 0.0 else PUT
            if trade.takes == PAYOFF:
                return role
            used = _read(memory, grid, terms, moment, source, trade.counted, anchor, parity)
            if used.decision == role:
                return role
    return decision


@inlined
def _called_from(work: Work, grid: Grid, anchor: Number) -> float:
    """With a make-whole the issuer may call at lone parities, which no reading hits."""
    window = window_of(work)
    for vertex in range(max(window.barrier, window.first), window.last + 1):
        if work.contact[vertex] == CAP:
            root = float(work.corner_root[vertex])
            return float(anchor) * (root * root if root > 0.0 else grid.parity[2 * vertex])
    return UNLIMITED
