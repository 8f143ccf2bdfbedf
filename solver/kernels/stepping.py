"""One step back in time: two implicit stages (SDIRK2), or one of the θ-scheme.

U − V and V are discounted exactly at the start of each stage. What is left for both is the same
diffusion, so they share a matrix.
"""

import math
from typing import NamedTuple

from solver.kernels.banded import (
    Operator,
    add_operator_times,
    condense,
    condense_load,
    drift_at,
    multiply_by_mass,
)
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.free_boundary import apply_contact
from solver.kernels.grid import Grid, Window
from solver.kernels.newton import solve_stage
from solver.kernels.obstacles import fill_obstacles
from solver.kernels.payoffs import Rates, Terms, anchor_at
from solver.kernels.records import Record
from solver.kernels.sources import add_sources
from solver.kernels.switching import Stage, settle_switches, time_switches
from solver.kernels.workspace import CAP, FREE, Pair, Work

GAMMA = 1.0 - math.sqrt(0.5)

# A step of SDIRK2 multiplies by exp(z + this × z³ + …) where it should by exp(z).
_CUBIC_ERROR = 3.0 * GAMMA**2 - 2.0 * GAMMA**3 - 1.0 / 6.0


class Step(NamedTuple):
    """From `late` back to `early`, while the mesh's anchor slides between two parities."""

    early: float
    late: float
    early_anchor: Number
    late_anchor: Number
    rides: bool  # on a call barrier; else the anchor stands still
    theta: float  # negative: SDIRK2
    follows_kink: bool


@kernel
def take_step(
    work: Work, grid: Grid, window: Window, terms: Terms, span: Record, rates: Rates, step: Step
) -> int:
    """Returns the Newton iterations taken."""
    setup, length, two_stages = terms.setup, step.late - step.early, step.theta < 0.0
    implicit, explicit = (GAMMA, 0.0) if two_stages else (step.theta, 1.0 - step.theta)
    operator = _operator(terms, rates, step)
    condense(work.system, grid, window, _scaled(operator, implicit))
    locates = setup.fitted and setup.quadratic
    has_corners = 0 <= window.barrier < window.last or terms.contract.make_whole_dates > 0
    switches = has_corners and locates and two_stages and not setup.defaults

    iterations = 0
    for stage in range(2 if two_stages else 1):
        time, anchor = step.early, step.early_anchor
        if not two_stages:
            discount(work.start, work.now, window, rates, length)
            add_sources(
                work.now, grid, window, terms, span, rates, step.late_anchor, explicit * length
            )
            discount(work.known, work.now, window, rates, length)
        elif stage == 0:
            time = step.late - GAMMA * length
            if step.rides:
                anchor = anchor_at(terms, span, rates, time, anchor)[0]
            discount(work.start, work.now, window, rates, GAMMA * length)
            _extrapolate(work.known, work.start, work.start, window)
        else:
            _extrapolate(work.known, work.start, work.now, window)
            _reset_once(work, window)
            discount(work.known, work.known, window, rates, (1.0 - GAMMA) * length)
        add_sources(work.known, grid, window, terms, span, rates, anchor, implicit * length)
        fill_obstacles(work, grid, window, terms, span, rates, time, anchor)

        top_drift = drift_at(operator, grid, 2 * window.last)
        _solve_top_boundary(work, window, top_drift, implicit, explicit)
        load = work.known
        if explicit > 0.0 or not (setup.lumped and setup.quadratic):
            load = work.load
            multiply_by_mass(load, work.known, grid, window)
        if explicit > 0.0:
            add_operator_times(load, work.start, grid, window, operator, explicit)
        condense_load(load, work.system, window)
        rebounds = stage == 1 and step.follows_kink
        iterations += solve_stage(work, load, window, setup.penalty, stage == 1, rebounds)
        if switches:
            time_switches(work, load, window, _stage(stage, time, length))
        apply_contact(work, grid, window, locates)
        if switches:
            settle_switches(work, window)
    return iterations


@inlined
def _stage(index: int, time: float, length: float) -> Stage:
    """The first stage's forces count over 1 − γ of the step, and the second's over the rest."""
    if index == 0:
        return Stage(time, GAMMA * length, (1.0 - GAMMA) / GAMMA, 0.0)
    return Stage(time, GAMMA * length, 1.0, (2.0 * GAMMA - 1.0) * length)


@inlined
def _operator(terms: Terms, rates: Rates, step: Step) -> Operator:
    """Over the whole step. On a sliding mesh the slide adds to the drift."""
    length, slide = step.late - step.early, math.log(step.early_anchor / step.late_anchor)
    growth, paid = length * rates.growth + slide, length * rates.dividend_yield
    threshold = (
        terms.contract.ratio_threshold * length * 2.0 / (step.early_anchor + step.late_anchor)
    )
    if step.theta < 0.0:
        # With this the shares, which can be most of the value, grow exactly.
        drift = growth - min(paid, threshold)
        growth -= _CUBIC_ERROR * drift * drift * drift
    return Operator(length * rates.volatility * rates.volatility, growth, paid, threshold)


@inlined
def _scaled(operator: Operator, weight: float) -> Operator:
    variance, growth, paid, threshold = operator
    return Operator(weight * variance, weight * growth, weight * paid, weight * threshold)


@inlined
def discount(target: Pair, source: Pair, window: Window, rates: Rates, length: float) -> None:
    """U − V and V, each at its own rate."""
    equity, cash = (
        math.exp(-length * rates.equity_discount),
        math.exp(-length * rates.cash_discount),
    )
    for node in range(2 * window.first, 2 * window.last + 1):
        target.value[node] = source.value[node] * equity + source.cash[node] * (cash - equity)
        target.cash[node] = source.cash[node] * cash


@inlined
def _extrapolate(known: Pair, start: Pair, staged: Pair, window: Window) -> None:
    """Carry on at the first stage's rate of change, as far as the second takes it as known."""
    reach = (1.0 - GAMMA) / GAMMA
    for node in range(2 * window.first, 2 * window.last + 1):
        known.value[node] = start.value[node] + reach * (staged.value[node] - start.value[node])
        known.cash[node] = start.cash[node] + reach * (staged.cash[node] - start.cash[node])


@inlined
def _reset_once(work: Work, window: Window) -> None:
    """A reset of V is no rate of change. Carried on, it would grow wherever contact flickers."""
    known, staged, contact = work.known.cash, work.now.cash, work.contact
    for vertex in range(window.first, window.last + 1):
        if contact[vertex] == FREE:
            continue
        node = 2 * vertex
        settled = work.cap.cash[node] if contact[vertex] == CAP else work.floor.cash[node]
        if (known[node] - settled) * (work.start.cash[node] - settled) < 0.0:
            known[node] = settled
        if vertex < window.last and contact[vertex + 1] != FREE:
            known[node + 1] = staged[node + 1]


@inlined
def _solve_top_boundary(
    work: Work, window: Window, drift: Number, implicit: float, explicit: float
) -> None:
    """At the top U − V is all shares and grows with them. At the bottom only discounting acts."""
    node, known, start = 2 * window.last, work.known, work.start
    shares = known.value[node] - known.cash[node]
    shares += explicit * drift * (start.value[node] - start.cash[node])
    known.value[node] = known.cash[node] + shares / (1.0 - implicit * drift)
