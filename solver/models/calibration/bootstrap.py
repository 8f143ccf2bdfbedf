"""The kernel that finds each pillar's two factors in turn, carrying the distribution forward.

After Andersen and Buffum (2004). A share that survives default goes on diffusing, with no hazard.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.fem.elements import Floats
from solver.kernels.compiler.compiling import entry_point, kernel
from solver.kernels.records import MOST_HAZARD
from solver.models.calibration.density import (
    GAMMA,
    SECOND_STAGE,
    Nodes,
    add_moved,
    blend,
    capped_mean,
    factor,
    substitute,
)

# `start` is the forward's logarithm over the spot. `steps` need not be whole: the last is shorter.
STRETCH = np.dtype(
    [(n, float) for n in ("length", "variance", "hazard", "growth", "dividend", "start", "steps")]
)
# A pillar's stretches; its targets; the bounds on its variance factor; and then the answers.
PILLAR = np.dtype(
    [("first", int), ("last", int)]
    + [(name, float) for name in ("call", "survival", "hazard", "variance", "least", "budget")]
    + [(name, float) for name in ("variance_factor", "hazard_factor", "miss", "stranded")]
)

# Rows of the workspace. A state is three: before default, after it, and two numbers.
_ALIVE, _DEAD, _NUMBERS, _SAVED = range(4)
_SCALED, _HAZARDS, _STAGE, _SPARE, _SOURCE = range(6, 11)
WORK_ROWS = 11
_MEAN, _UNDER = range(2)  # of the share; and of the defaulted share that lies under the mesh

_TOLERANCE = 1e-9
_BUMP = 1e-5
_NO_HAZARD = 1e-8
_MOST_ITERATIONS = 40


class _Space(NamedTuple):
    work: Floats
    rows: Floats
    nodes: Nodes
    stretches: Any
    elasticity: float
    stock_drop: float


@entry_point
def bootstrap(
    pillars: Any,
    stretches: Any,
    geometry: Floats,
    work: Floats,
    rows: Floats,
    elasticity: float,
    stock_drop: float,
) -> bool:
    """Fill in each pillar's answers. False if some hazard factor could not be found."""
    nodes = Nodes(geometry[0], geometry[1], geometry[2])
    space = _Space(work, rows, nodes, stretches, elasticity, stock_drop)
    for node in range(len(nodes.logs)):
        work[_SCALED, node] = math.exp(min(-elasticity * nodes.logs[node], 300.0))
    # With no default the call is known, so the scheme's own error in it can be allowed for.
    _start(work, nodes)
    for index in range(len(pillars)):
        pillar = pillars[index]
        for stretch in range(pillar.first, pillar.last):
            _cross(space, stretches[stretch], 1.0, 0.0)
        error = 1.0 - capped_mean(work[_ALIVE], nodes, 1.0) - pillar.call
        pillar.call += error * pillar.survival
    _start(work, nodes)
    variance, level, trend, used = 1.0, 0.0, 0.0, 0.0
    for index in range(len(pillars)):
        pillar = pillars[index]
        if pillar.variance > 0.0:
            most = max((pillar.budget - used) / pillar.variance, pillar.least)
            variance, fitted = _fit(space, pillar, min(variance, most), level + trend, most)
            if not math.isfinite(fitted):
                return False
            level, trend = fitted, 0.5 * (fitted - level)
        pillar.variance_factor, pillar.hazard_factor = variance, math.exp(level)
        used += variance * pillar.variance
        # The chance at the bottom of the mesh, as far as its hazard is short of an empty share's.
        most = MOST_HAZARD * stretches[pillar.last - 1].length
        pillar.stranded = work[_ALIVE, 0] * (1.0 - work[_HAZARDS, 0] / most) if most else 0.0
    return True


@kernel
def _start(work: Floats, nodes: Nodes) -> None:
    for node in range(len(nodes.logs)):
        work[_ALIVE, node], work[_DEAD, node] = nodes.logs[node] == 0.0, 0.0
    work[_NUMBERS, _MEAN], work[_NUMBERS, _UNDER] = 1.0, 0.0


@kernel
def _fit(
    space: _Space, pillar: Any, variance: float, level: float, most: float
) -> tuple[float, float]:
    """Broyden's method on the variance factor, within its bounds, and the log of the hazard's."""
    for row in range(_SAVED):
        blend(space.work[_SAVED + row], 0.0, space.work[row], 1.0)
    miss, excess = _gaps(space, pillar, variance, level)
    a = b = c = d = 0.0  # ∂(miss, excess) / ∂(variance, level)
    is_stale = True
    for _ in range(_MOST_ITERATIONS):
        if is_stale:
            a, c = _gaps(space, pillar, variance + _BUMP, level)
            b, d = _gaps(space, pillar, variance, level + _BUMP)
            a, b = max((a - miss) / _BUMP, 1e-12), (b - miss) / _BUMP
            c, d = (c - excess) / _BUMP, min((d - excess) / _BUMP, -_NO_HAZARD)
        wanted = variance - (d * miss - b * excess) / min(a * d - b * c, 0.1 * a * d)
        move = min(max(wanted, pillar.least), most, 2.0 * variance + 1.0) - variance
        rise = min(max(-(excess + c * move) / d, -1.0), 1.0)
        variance, level = variance + move, level + rise
        new_miss, new_excess = _gaps(space, pillar, variance, level)
        is_held = variance - 1e-14 <= pillar.least if new_miss > 0.0 else variance + 1e-14 >= most
        if abs(new_excess) < _TOLERANCE and (is_held or abs(new_miss) < _TOLERANCE):
            pillar.miss = new_miss
            return variance, level
        size = move * move + rise * rise + 1e-300
        surprise = (new_miss - miss - a * move - b * rise) / size
        a, b = a + surprise * move, b + surprise * rise
        surprise = (new_excess - excess - c * move - d * rise) / size
        c, d = c + surprise * move, d + surprise * rise
        is_slow = abs(new_excess) + abs(new_miss) > 0.5 * (abs(excess) + abs(miss))
        is_stale = (is_slow and not is_held) or a <= 0.0 or d >= 0.0
        miss, excess = new_miss, new_excess
    return variance, math.nan


@kernel
def _gaps(space: _Space, pillar: Any, variance: float, level: float) -> tuple[float, float]:
    """From the saved state to the pillar: the call's miss, and survival's relative one."""
    work, nodes = space.work, space.nodes
    for row in range(_SAVED):
        blend(work[row], 0.0, work[_SAVED + row], 1.0)
    for index in range(pillar.first, pillar.last):
        stretch = space.stretches[index]
        _cross(space, stretch, variance, math.exp(level))
        if stretch.dividend > 0.0:
            _pay(space, stretch.dividend)
    covered = capped_mean(work[_ALIVE], nodes, 1.0) + capped_mean(work[_DEAD], nodes, 1.0)
    miss = work[_NUMBERS, _MEAN] - covered - work[_NUMBERS, _UNDER] - pillar.call
    if pillar.hazard < _NO_HAZARD:
        return miss, 0.0
    alive = 0.0
    for mass in work[_ALIVE]:
        alive += mass
    return miss, alive / pillar.survival - 1.0


@kernel
def _cross(space: _Space, stretch: Any, variance_factor: float, hazard_factor: float) -> None:
    work, rows, nodes = space.work, space.rows, space.nodes
    alive, stage, hazards = work[_ALIVE], work[_STAGE], work[_HAZARDS]
    for step in range(math.ceil(stretch.steps - 1e-9)):
        part = min(stretch.steps - step, 1.0)
        share = GAMMA * part / stretch.steps
        variance, most = share * variance_factor * stretch.variance, MOST_HAZARD * stretch.length
        forward = stretch.start + stretch.growth * (step + 0.5 * part) / stretch.steps
        base = hazard_factor * stretch.hazard * math.exp(-space.elasticity * forward)
        for node in range(len(alive)):
            hazards[node] = min(base * work[_SCALED, node], most)
            stage[node] = alive[node]
        factor(rows, nodes, variance, hazards, share, space.stock_drop)
        substitute(stage, rows)
        blend(alive, 1.0 - SECOND_STAGE, stage, SECOND_STAGE)
        substitute(alive, rows)
        if space.stock_drop < 1.0 and hazard_factor > 0.0:
            _step_defaulted(space, variance, share)


@kernel
def _step_defaulted(space: _Space, variance: float, share: float) -> None:
    """The same two stages, fed by what defaults in each."""
    work, nodes, left = space.work, space.nodes, 1.0 - space.stock_drop
    dead, stage, source = work[_DEAD], work[_SPARE], work[_SOURCE]
    factor(space.rows, nodes, variance, work[_HAZARDS], 0.0, 0.0)
    blend(stage, 0.0, dead, 1.0)
    for is_second in (False, True):
        alive, masses = (work[_ALIVE], dead) if is_second else (work[_STAGE], stage)
        for node in range(len(dead)):
            source[node] = share * work[_HAZARDS, node] * alive[node]
        if is_second:
            blend(dead, 1.0 - SECOND_STAGE, stage, SECOND_STAGE)
        under = add_moved(masses, source, nodes, left, 0.0)[1]
        work[_NUMBERS, _UNDER] += under if is_second else under * SECOND_STAGE
        substitute(masses, space.rows)


@kernel
def _pay(space: _Space, dividend: float) -> None:
    """A share that survived default pays its part. None pays more than its price."""
    work, nodes, scale = space.work, space.nodes, 1.0 / (1.0 - dividend)
    numbers, before = work[_NUMBERS], work[_SPARE]
    numbers[_MEAN] -= dividend * numbers[_UNDER]
    for row in (_ALIVE, _DEAD):
        paid = dividend if row == _ALIVE else dividend * (1.0 - space.stock_drop)
        numbers[_MEAN] -= capped_mean(work[row], nodes, paid)
        blend(before, 0.0, work[row], 1.0)
        blend(work[row], 0.0, before, 0.0)
        under, kept = add_moved(work[row], before, nodes, scale, paid * scale)
        if row == _ALIVE:
            work[row, 0] += under
            kept -= under * nodes.shares[0]
        numbers[_UNDER] += kept
    numbers[_MEAN] *= scale
