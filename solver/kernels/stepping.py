"""One step back in time: two implicit stages (SDIRK2), or one of the θ-scheme.

U − V and V are discounted exactly at the start of the step. What is left for both is the same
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
from solver.kernels.compiling import inlined, kernel
from solver.kernels.free_boundary import apply_contact
from solver.kernels.grid import Grid, Window
from solver.kernels.lanes import Number
from solver.kernels.newton import solve_stage
from solver.kernels.obstacles import discount, fill_obstacles
from solver.kernels.payoffs import Rates, Terms
from solver.kernels.records import Record
from solver.kernels.sources import add_sources
from solver.kernels.workspace import Work

GAMMA = 1.0 - math.sqrt(0.5)

# A step of SDIRK2 multiplies by exp(z + this × z³ + …) where it should by exp(z).
_CUBIC_ERROR = 3.0 * GAMMA**2 - 2.0 * GAMMA**3 - 1.0 / 6.0


class Step(NamedTuple):
    """From `late` back to `early`, while the mesh's anchor slides between two parities."""

    early: float
    late: float
    early_anchor: Number
    late_anchor: Number
    theta: float  # negative: SDIRK2


@kernel
def take_step(
    work: Work, grid: Grid, window: Window, terms: Terms, span: Record, rates: Rates, step: Step
) -> int:
    """Returns the Newton iterations taken."""
    setup, length, two_stages = terms.setup, step.late - step.early, step.theta < 0.0
    implicit = GAMMA if two_stages else step.theta
    slide = math.log(step.early_anchor / step.late_anchor)
    operator = _operator(terms, rates, step, slide)
    condense(work.system, grid, window, _scaled(operator, implicit))
    equity, cash = (
        math.exp(-length * rates.equity_discount),
        math.exp(-length * rates.cash_discount),
    )
    discount(work.start, work.now, window, equity, cash)

    iterations = 0
    for stage in range(2 if two_stages else 1):
        final = stage == 1 or not two_stages
        _fill_known(work, window, (1.0 - GAMMA) / GAMMA if stage == 1 else 0.0)
        if not two_stages:
            weight = (1.0 - implicit) * length
            add_sources(
                work.known,
                grid,
                window,
                terms,
                span,
                rates,
                step.late_anchor,
                weight * equity,
                weight * cash,
            )

        # A stage that ends early in the step is discounted, like the start, to the step's end.
        time, anchor, to_equity, to_cash = (
            step.early,
            step.early_anchor,
            1.0 + 0.0 * cash,
            1.0 + 0.0 * cash,
        )
        if not final:
            time, rest = step.late - GAMMA * length, (GAMMA - 1.0) * length
            anchor = step.late_anchor * math.exp(GAMMA * slide)
            to_equity, to_cash = (
                math.exp(rest * rates.equity_discount),
                math.exp(rest * rates.cash_discount),
            )
        weight = implicit * length
        add_sources(
            work.known,
            grid,
            window,
            terms,
            span,
            rates,
            anchor,
            weight * to_equity,
            weight * to_cash,
        )
        fill_obstacles(work.floor, work.cap, grid, window, terms, span, rates, time, anchor)
        if not final:
            discount(work.floor, work.floor, window, to_equity, to_cash)
            discount(work.cap, work.cap, window, to_equity, to_cash)

        explicit = 0.0 if two_stages else 1.0 - implicit
        _solve_top_boundary(
            work, window, drift_at(operator, grid, 2 * window.last), implicit, explicit
        )
        load = work.known
        if explicit > 0.0 or not (setup.lumped and setup.quadratic):
            load = work.load
            multiply_by_mass(load, work.known, grid, window)
        if explicit > 0.0:
            add_operator_times(load, work.start, grid, window, operator, explicit)
        condense_load(load, work.system, window)
        iterations += solve_stage(work, load, window, setup.penalty, stage == 1)
        apply_contact(
            work, grid, window, setup.fitted and setup.quadratic, final and step.early <= span.start
        )
    return iterations


@inlined
def _operator(terms: Terms, rates: Rates, step: Step, slide: Number) -> Operator:
    """Over the whole step. On a sliding mesh the slide adds to the drift."""
    length = step.late - step.early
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
def _fill_known(work: Work, window: Window, extrapolation: float) -> None:
    start, now, known = work.start, work.now, work.known
    for node in range(2 * window.first, 2 * window.last + 1):
        known.value[node] = start.value[node] + extrapolation * (
            now.value[node] - start.value[node]
        )
        known.cash[node] = start.cash[node] + extrapolation * (now.cash[node] - start.cash[node])


@inlined
def _solve_top_boundary(
    work: Work, window: Window, drift: Number, implicit: float, explicit: float
) -> None:
    """At the top U − V is all shares and grows with them. At the bottom only discounting acts."""
    node, known, start = 2 * window.last, work.known, work.start
    shares = known.value[node] - known.cash[node]
    shares += explicit * drift * (start.value[node] - start.cash[node])
    known.value[node] = known.cash[node] + shares / (1.0 - implicit * drift)
