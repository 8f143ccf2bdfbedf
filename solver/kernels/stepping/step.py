"""One step back in time for every layer: two implicit stages (SDIRK2), or one of the θ-scheme.

Layers are solved from the last to the first, so most trades read a layer that is already solved.
The rest read a prediction, from that layer's last rate of change, which keeps the second order.
"""

from solver.kernels.algebra.banded import (
    add_operator_times,
    condense,
    drift_at,
    multiply_by_mass,
    top_drift,
)
from solver.kernels.algebra.stages import (
    GAMMA,
    Factors,
    add_pair,
    begin_stage,
    carried_on,
    discount,
    factors_over,
    grow_top,
)
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.runs import across, anywhere
from solver.kernels.exercise.anchors import anchor_at
from solver.kernels.exercise.free_boundary import apply_contact
from solver.kernels.exercise.newton import solve_stage
from solver.kernels.exercise.obstacles import fill_obstacles
from solver.kernels.exercise.switching import Stage, settle_switches, time_switches
from solver.kernels.layers.trades import add_decision, fill_trades
from solver.kernels.layout.grid import Grid, Window
from solver.kernels.layout.terms import Rates, Terms, When, is_live
from solver.kernels.layout.workspace import CAP, FREE, Memory, Work, window_of, work_of
from solver.kernels.records import ARMED, TALLIED, Period
from solver.kernels.stepping.operators import Step, operator_over, spare_midpoints
from solver.kernels.stepping.sources import add_elastic_default, add_sources

_MOST_ROUNDS = 12
_SLOW_DRAIN, _REACH = 0.5, (1.0 - GAMMA) / GAMMA


@kernel
def take_step(
    memory: Memory, grid: Grid, terms: Terms, span: Period, rates: Rates, step: Step
) -> int:
    """Returns the Newton iterations taken."""
    length, two_stages, iterations = step.late - step.early, step.theta < 0.0, 0
    middle, layers = 0.5 * (step.early + step.late), terms.contract.layers
    for stage in range(2 if two_stages else 1):
        # The θ-scheme takes its trades wholly implicitly.
        when = When(step.early, step.early_anchor, (GAMMA if two_stages else 1.0) * length, middle)
        if two_stages and stage == 0:
            time, anchor = step.late - when.length, step.early_anchor
            if step.rides:
                anchor = anchor_at(terms, span, rates, time, anchor)[0]
            when = When(time, anchor, when.length, middle)
        discounted = length - when.length if stage else when.length
        factors = factors_over(rates, discounted, terms.setup.endings)
        for number in range(layers):
            if is_stepped(terms, number, span):
                _start_stage(memory, grid, terms, span, rates, step, number, stage, when, factors)
        for number in range(layers - 1, -1, -1):
            if is_stepped(terms, number, span):
                iterations += _solve(memory, grid, terms, span, rates, step, number, stage, when)
    return iterations


@inlined
def is_stepped(terms: Terms, number: int, period: Period) -> bool:
    layer = terms.layers[number]
    return is_live(terms, layer, period) and not layer.bits & TALLIED


@inlined
def _start_stage(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    span: Period,
    rates: Rates,
    step: Step,
    number: int,
    stage: int,
    when: When,
    factors: Factors,
) -> None:
    """Fill `known`, and leave a prediction in `now` if another layer may read it."""
    work, layer, length = work_of(memory, number), terms.layers[number], step.late - step.early
    window, implicit = window_of(work), GAMMA if step.theta < 0.0 else step.theta
    if stage == 1:
        _reset_once(work, window)
        if layer.bits & ARMED:
            _drain_once(work, window)
    if step.theta < 0.0:
        begin_stage(work.known, work.start, work.now, window, factors, stage == 1)
    else:
        discount(work.start, work.now, window, factors)
        before = When(step.late, step.late_anchor, (1.0 - implicit) * length, when.middle)
        add_sources(work.now, grid, window, terms, layer, span, rates, before)
        discount(work.known, work.now, window, factors)

    during = When(when.time, when.anchor, implicit * length, when.middle)
    add_sources(work.known, grid, window, terms, layer, span, rates, during)
    if span.last_trade > span.first_trade:
        add_pair(work.now, work.known, work.pace, when.length, window)


@inlined
def _solve(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    span: Period,
    rates: Rates,
    step: Step,
    number: int,
    stage: int,
    when: When,
) -> int:
    work, layer, setup = work_of(memory, number), terms.layers[number], terms.setup
    window, length, two_stages = window_of(work), step.late - step.early, step.theta < 0.0
    implicit, explicit = (GAMMA, 0.0) if two_stages else (step.theta, 1.0 - step.theta)
    whole = operator = operator_over(terms, layer, span, rates, step, when.anchor, implicit)
    if not two_stages:
        whole = operator_over(terms, layer, span, rates, step, when.anchor, 1.0)
    fill_obstacles(work, grid, window, terms, layer, span, rates, when.time, when.anchor)
    before = explicit * drift_at(whole, grid, 2 * window.last)
    grow_top(
        work.known, work.start, window, top_drift(operator, grid, window), before, setup.endings
    )

    decides = -1
    if operator.reacts:
        decides = fill_trades(memory, grid, terms, span, number, when)
        if setup.elasticity > 0.0:
            add_elastic_default(work, grid, terms, layer, span, whole, when)
        spare_midpoints(work, window, setup.quadratic)
    stands = stage == 1 and decides < 0 and not (operator.reacts and step.rides)
    load, iterations, rebounds = work.known, 0, stage == 1 and step.follows_kink
    for round_ in range(_MOST_ROUNDS if decides >= 0 else 1):
        if decides >= 0:
            moves = add_decision(memory, grid, terms, span, decides, number, when, round_ > 0)
            if round_ > 0 and not moves:
                break
        if not stands:
            condense(work.system, grid, window, operator)
        if explicit > 0.0 or not (setup.lumped and setup.quadratic):
            load = work.load
            multiply_by_mass(load, work.known, grid, window)
        if explicit > 0.0:
            add_operator_times(load, work.start, grid, window, whole, explicit)
        if operator.reacts:
            add_pair(work.load, load, work.gain, 1.0, window)
            load = work.load
        iterations += solve_stage(work, load, window, setup.penalty, stands, span.capped, rebounds)
        if decides >= 0:
            load = work.known

    locates = setup.fitted and setup.quadratic
    has_corners = 0 <= window.barrier < window.last or terms.contract.make_whole_dates > 0
    switches = span.capped and has_corners and locates and two_stages and not setup.defaults
    if switches:
        load = work.load if operator.reacts else load
        time_switches(work, load, window, _stage(stage, when.time, length))
    apply_contact(work, grid, window, locates)
    if switches:
        settle_switches(work, window)
    if layer.bits & ARMED and stage == 0:
        for node in across(work.drained_to, 2 * window.first, 2 * window.last + 1):
            work.drained_to[node] = work.gain.cash[node]
    if span.last_trade > span.first_trade:
        now, known, per_year = work.now, work.known, 1.0 / when.length
        for node in across(now.value, 2 * window.first, 2 * window.last + 1):
            work.pace.value[node] = (now.value[node] - known.value[node]) * per_year
            work.pace.cash[node] = (now.cash[node] - known.cash[node]) * per_year
    return iterations


@inlined
def _stage(index: int, time: float, length: float) -> Stage:
    """The first stage's forces count over 1 − γ of the step, and the second's over the rest."""
    if index == 0:
        return Stage(time, GAMMA * length, (1.0 - GAMMA) / GAMMA, 0.0)
    return Stage(time, GAMMA * length, 1.0, (2.0 * GAMMA - 1.0) * length)


@inlined
def _reset_once(work: Work, window: Window) -> None:
    """A reset of V is no rate of change. Carried on, it would grow wherever contact flickers."""
    start, staged, contact = work.start.cash, work.now.cash, work.contact
    for vertex in range(window.first, window.last + 1):
        if contact[vertex] == FREE:
            continue
        node = 2 * vertex
        settled = work.cap.cash[node] if contact[vertex] == CAP else work.floor.cash[node]
        if (carried_on(start, staged, node) - settled) * (start[node] - settled) < 0.0:
            start[node] = staged[node] = settled
        if vertex < window.last and contact[vertex + 1] != FREE:
            start[node + 1] = staged[node + 1]


@inlined
def _drain_once(work: Work, window: Window) -> None:
    """Likewise a decision that has drained V in the first stage cannot drain it past its target.

    This fades in with the rate, and out with the way left to go, so that the price takes no step.
    """
    start, staged = work.start.cash, work.now.cash
    for node in across(start, 2 * window.first, 2 * window.last + 1):
        reaction = work.system.reaction[node]
        if anywhere(reaction > _SLOW_DRAIN, node):
            target = work.drained_to[node] / max(reaction, _SLOW_DRAIN)
            ahead, to_go = carried_on(start, staged, node), _REACH * (start[node] - target)
            back = min(max(target - ahead, min(to_go, 0.0)), max(to_go, 0.0))
            back *= min(max(reaction / _SLOW_DRAIN - 1.0, 0.0), 1.0)
            # The same move of both ends moves what is carried on by as much.
            start[node] += back
            staged[node] += back
