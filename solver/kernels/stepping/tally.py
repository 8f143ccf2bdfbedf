"""A count's first weeks, followed close by close, with a solution for each number of days counted.

The states share one matrix, and are stepped in packs: side by side on the vector lanes, or a state
to a pack when the lanes hold the Greeks. The tallied layer's own workspace holds the matrix, and
takes in one state at a time for whatever is not linear.
"""

import math

from solver.kernels.algebra.banded import (
    condense,
    factor,
    multiply_by_mass,
    sweep,
    top_drift,
)
from solver.kernels.algebra.stages import (
    GAMMA,
    add_pair,
    begin_stage,
    factors_over,
    grow_top,
)
from solver.kernels.compiler.columns import in_lanes, per_lanes
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import across
from solver.kernels.exercise.newton import is_pinned
from solver.kernels.exercise.obstacles import fill_obstacles
from solver.kernels.layers.choices import choose, chosen, counted_payoff
from solver.kernels.layers.trades import fill_trades
from solver.kernels.layout.grid import Grid, Window, element_at, share_below
from solver.kernels.layout.terms import Rates, Terms, When, rates_in, standing_for, value_at
from solver.kernels.layout.workspace import (
    CAP,
    SPARE_PACKS,
    Memory,
    Pair,
    copy_pair,
    pair_in,
    window_of,
    work_of,
)
from solver.kernels.records import CLOSES_A_YEAR, INSTANT, Period, Tally
from solver.kernels.stepping.operators import Step, operator_over, spare_midpoints
from solver.kernels.stepping.sources import add_elastic_default, add_sources

# The day before close d takes this many steps over d, so that today's delta and gamma are smooth.
_STEPS_TO_FIRST_CLOSE = 8
_PINNED = 1e7  # a year: the rate at which a node is held to a barrier
_SLACK = 1e-6  # points: the holder does not use a right to gain less


@inlined
def day_before(tally: Tally, time: float) -> int:
    """The last close before this time."""
    return math.ceil((time - tally.origin - INSTANT) * CLOSES_A_YEAR) - 1


@inlined
def close_on(tally: Tally, day: int) -> float:
    return tally.origin + day / CLOSES_A_YEAR


@inlined
def highest_state(tally: Tally, day: int) -> int:
    """That can have been reached after this close."""
    return min(tally.start + day, tally.top)


@inlined
def lowest_state(terms: Terms, tally: Tally, day: int) -> int:
    """The highest state that after this close can no longer meet the count. It stands for all."""
    highest = highest_state(tally, day)
    for later in range(min(max(day, 0), tally.last_day), tally.last_day + 1):
        highest = min(highest, needed_on(terms, tally, later) - (later - day) - 1)
    return max(highest, 0)


@inlined
def needed_on(terms: Terms, tally: Tally, day: int) -> int:
    """The least state that meets the count after this close."""
    return terms.open[tally.first_needed + day]


@inlined
def _place(memory: Memory, block: int, state: int) -> int:
    """Of a state's U at node 0. Nodes are a pack's width apart, and V comes a column later."""
    width = per_lanes(memory.tallies)
    pack = SPARE_PACKS + (block + state) // width
    return 2 * pack * memory.size * width + state % width


@kernel
def load_state(memory: Memory, pair: Pair, window: Window, block: int, state: int) -> None:
    width, place, numbers = per_lanes(memory.tallies), _place(memory, block, state), memory.tallies
    for node in range(2 * window.first, 2 * window.last + 1):
        pair.value[node] = numbers[place + node * width]
        pair.cash[node] = numbers[place + (memory.size + node) * width]


@kernel
def store_state(memory: Memory, pair: Pair, window: Window, block: int, state: int) -> None:
    width, place, numbers = per_lanes(memory.tallies), _place(memory, block, state), memory.tallies
    for node in range(2 * window.first, 2 * window.last + 1):
        numbers[place + node * width] = pair.value[node]
        numbers[place + (memory.size + node) * width] = pair.cash[node]


@kernel
def start_tally(
    memory: Memory, terms: Terms, period: Period, time: float, number: int, source: int
) -> None:
    """Going back from here, each state starts from the layer that takes over: idle or armed."""
    layer, work = terms.layers[number], work_of(memory, number)
    tally, window, twin = terms.tallies[layer.tally], window_of(work), terms.layers[source]
    armed = work_of(memory, standing_for(terms, layer.idle + tally.armed, period))
    width, needed = per_lanes(memory.tallies), needed_on(terms, tally, tally.last_day)
    lowest = lowest_state(terms, tally, day_before(tally, time))
    for state in range(lowest // width * width, (tally.top // width + 1) * width):
        if twin.tally >= 0:
            load_state(memory, work.now, window, twin.block, state)
        elif state == max(needed, 0):
            copy_pair(work.now, armed.now, window_of(armed))
        store_state(memory, work.now, window, layer.block, state)


@kernel
def weigh_sources(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    span: Period,
    rates: Rates,
    step: Step,
    number: int,
    ends: bool,
) -> None:
    """What a year of trades and payments brings, as the other layers stand.

    Called before their step and as it `ends`, it leaves the mean of the two in `gain`.
    """
    work, layer = work_of(memory, number), terms.layers[number]
    window, middle = window_of(work), 0.5 * (step.early + step.late)
    when = When(step.late, step.late_anchor, 1.0, middle)
    if ends:
        when = When(step.early, step.early_anchor, 1.0, middle)
    # Cut weights are held above a bound that presumes a short step.
    day = 1.0 / CLOSES_A_YEAR
    fill_trades(memory, grid, terms, span, number, When(when.time, when.anchor, day, middle))
    for node in across(work.gain.value, 2 * window.first, 2 * window.last + 1):
        work.system.reaction[node] *= CLOSES_A_YEAR
        work.gain.value[node] *= CLOSES_A_YEAR
        work.gain.cash[node] *= CLOSES_A_YEAR
    add_sources(work.gain, grid, window, terms, layer, span, rates, when)
    if terms.setup.elasticity > 0.0:
        yearly = 1.0 / (step.late - step.early)
        operator = operator_over(terms, layer, span, rates, step, when.anchor, yearly)
        add_elastic_default(work, grid, terms, layer, span, operator, when)
    spare_midpoints(work, window, terms.setup.quadratic)
    for node in across(work.gain.value, 2 * window.first, 2 * window.last + 1):
        reaction, value, cash = (
            work.system.reaction[node],
            work.gain.value[node],
            work.gain.cash[node],
        )
        if ends:
            reaction = 0.5 * (reaction + work.own_choice.used[node])
            value, cash = 0.5 * (value + work.pace.value[node]), 0.5 * (cash + work.pace.cash[node])
        work.own_choice.used[node], work.pace.value[node], work.pace.cash[node] = (
            reaction,
            value,
            cash,
        )
    if ends and span.capped:
        _pin_to_calls(memory, terms, number)


@inlined
def _pin_to_calls(memory: Memory, terms: Terms, number: int) -> None:
    """A call that needs no count is made between closes too, where the idle layer makes it."""
    work, idle = work_of(memory, number), work_of(memory, terms.layers[number].idle)
    window = window_of(work)
    for vertex in range(window.first, window.last + 1):
        node = 2 * vertex
        if idle.contact[vertex] == CAP or is_pinned(idle, node):
            work.own_choice.used[node] += _PINNED
            work.pace.value[node] += _PINNED * idle.now.value[node]
            work.pace.cash[node] += _PINNED * idle.now.cash[node]


@kernel
def step_tally(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    span: Period,
    rates: Rates,
    step: Step,
    number: int,
    late: float,
) -> float:
    """Back from `late` to the close before it or the step's start, and returns that time."""
    tally = terms.tallies[terms.layers[number].tally]
    day = min(day_before(tally, late), tally.last_day)
    close = close_on(tally, day)
    early = max(close, step.early)
    per_day = _STEPS_TO_FIRST_CLOSE / (day + 1)
    parts = max(math.ceil(per_day * (late - early) * CLOSES_A_YEAR - 0.01), 1)
    share, whole = (late - early) / parts / (step.late - step.early), step.late - step.early
    anchor = step.late_anchor * math.exp(step.slide * ((step.late - early) / whole))
    _diffuse(memory, grid, terms, span, rates, step, number, anchor, share, parts, day)
    if early < close + INSTANT and close > span.start + INSTANT:
        pass_close(memory, grid, terms, span, number, day, anchor)
    return early


@kernel
def _diffuse(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    span: Period,
    rates: Rates,
    step: Step,
    number: int,
    anchor: Number,
    share: float,
    parts: int,
    day: int,
) -> None:
    """`parts` steps of SDIRK2, after this close, each over this share of the other layers' step."""
    work, layer, setup = work_of(memory, number), terms.layers[number], terms.setup
    window, length = window_of(work), share * (step.late - step.early)
    operator = operator_over(terms, layer, span, rates, step, anchor, GAMMA * share)
    for node in across(work.now.value, 2 * window.first, 2 * window.last + 1):
        work.system.reaction[node] = GAMMA * length * work.own_choice.used[node]
    condense(work.system, grid, window, operator)
    factor(work.system, window, work.contact, 0.0, window.first)
    growth = top_drift(operator, grid, window)
    first, second = (
        factors_over(rates, GAMMA * length, setup.endings),
        factors_over(rates, (1.0 - GAMMA) * length, setup.endings),
    )

    lanes, width, size = in_lanes(memory.tallies), per_lanes(memory.tallies), memory.size
    start, known, load = pair_in(lanes, 0, size), pair_in(lanes, 1, size), pair_in(lanes, 2, size)
    tally = terms.tallies[layer.tally]
    lowest, highest = lowest_state(terms, tally, day), highest_state(tally, day)
    is_lumped = setup.lumped and setup.quadratic
    for pack in range(lowest // width, highest // width + 1):
        now = pair_in(lanes, SPARE_PACKS + layer.block // width + pack, size)
        for stage in range(2 * parts):
            is_second = stage % 2 == 1
            begin_stage(known, start, now, window, second if is_second else first, is_second)
            grow_top(known, start, window, growth, 0.0 * growth, terms.setup.endings)
            if is_lumped:
                add_pair(known, known, work.pace, GAMMA * length, window)
            else:
                multiply_by_mass(load, known, grid, window)
                add_pair(known, load, work.pace, GAMMA * length, window)
            sweep(now, known, work.floor, work.cap, work.system, window, work.contact, 0.0)


@kernel
def pass_close(
    memory: Memory, grid: Grid, terms: Terms, period: Period, number: int, day: int, anchor: Number
) -> None:
    """Back across a close: the rights are used in each state after it, and the count moves on."""
    work, layer = work_of(memory, number), terms.layers[number]
    tally, window = terms.tallies[layer.tally], window_of(work)
    time, highest = close_on(tally, day), highest_state(tally, day)
    for state in range(max(needed_on(terms, tally, day), 0), highest + 1):
        paid = counted_payoff(
            memory, grid, terms, period, tally.counted, tally.side, time, anchor, 0
        )
        load_state(memory, work.now, window, layer.block, state)
        choose(work.choice, work.now, paid, tally.side, window, 0.0)
        for node in across(work.now.value, 2 * window.first, 2 * window.last + 1):
            work.now.value[node], work.now.cash[node] = chosen(work.choice, work.now, paid, node)
        store_state(memory, work.now, window, layer.block, state)

    fill_obstacles(work, grid, window, terms, layer, period, rates_in(terms, period), time, anchor)
    trigger = value_at(terms.knots, tally.first_trigger, tally.last_trigger, time)
    _move_on(memory, grid, terms, number, day, math.sqrt(trigger / float(anchor)))


@inlined
def _move_on(memory: Memory, grid: Grid, terms: Terms, number: int, day: int, root: float) -> None:
    """Before a close each state is worth the next where that close counts, and else its own."""
    work, layer, numbers = work_of(memory, number), terms.layers[number], memory.tallies
    tally, window, floor = terms.tallies[layer.tally], window_of(work), work.floor
    start, stop, counts = 2 * window.first, 2 * window.last + 1, work.scratch
    element = element_at(grid.root, window.first, window.last, root)
    for node in range(start, stop):
        below = 1.0 if node < 2 * element else 0.0
        if 0 <= node - 2 * element <= 2:
            below = share_below(grid, node, root, terms.setup.quadratic)
        counts[node] = 1.0 - below if tally.side > 0.0 else below

    width, lowest = per_lanes(numbers), lowest_state(terms, tally, day)
    to_cash, highest = memory.size * width, highest_state(tally, day)
    load_state(memory, work.start, window, layer.block, lowest)  # a broken run's value
    for state in range(lowest_state(terms, tally, day - 1), highest_state(tally, day - 1) + 1):
        here = _place(memory, layer.block, state)
        after = _place(memory, layer.block, min(max(state + 1, lowest), highest))
        stays = state > lowest and not tally.consecutive
        for node in range(start, stop):
            own, next_ = here + node * width, after + node * width
            value, cash = work.start.value[node], work.start.cash[node]
            if stays:
                value, cash = numbers[own], numbers[own + to_cash]
            value += float(counts[node]) * (numbers[next_] - value)
            cash += float(counts[node]) * (numbers[next_ + to_cash] - cash)
            if value < floor.value[node] - _SLACK:
                value, cash = floor.value[node], floor.cash[node]
            numbers[own], numbers[own + to_cash] = value, cash
