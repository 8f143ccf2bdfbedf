"""Newton's method for the penalised stage: solve, update the vertices in contact, repeat.

Discounting is taken out of the stage, so U's equation does not involve V. The iteration is then
on U alone, and V's reset on a call cannot make it cycle.
"""

import math

from solver.kernels.algebra.banded import factor, residual, sweep
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import across
from solver.kernels.layout.grid import Grid, Window
from solver.kernels.layout.workspace import CAP, FLOOR, FREE, Pair, Work
from solver.kernels.records import UNLIMITED

TIE = 1e-11  # relative: a right worth no more than holding on is not used

# Beyond this vertices are only added, which must end. It takes ties at rounding level to get here.
_MOST_RELEASES = 40

_OVERSHOOT = 0.1  # of the roughness at a vertex
_RIPPLE, _RIPPLE_REACH = 0.7, 3  # what is left of it one vertex further on, and for how many


@kernel
def allow_for_overshoot(work: Work, grid: Grid, window: Window, projected: bool) -> None:
    """A projected kink ripples, and a ripple that touched an obstacle would reset V there.

    So contact near a kink needs some slack to be exceeded, until diffusion has smoothed it away.
    """
    value, root, slack = work.now.value, grid.root, work.slack
    for vertex in range(window.first, window.last + 1):
        slack[vertex] = 0.0
    last = min(window.last, window.barrier) if window.barrier >= 0 else window.last
    for vertex in range(window.first + 1, last if projected else 0):
        node = 2 * vertex
        width = 0.5 * (root[node + 2] - root[node - 2])
        left, right = width / (root[node] - root[node - 2]), width / (root[node + 2] - root[node])
        left_bend = float(value[node - 2] - 2.0 * value[node - 1] + value[node])
        right_bend = float(value[node] - 2.0 * value[node + 1] + value[node + 2])
        turn = right * (float(value[node + 2] - value[node]) - 2.0 * right_bend)
        turn -= left * (float(value[node] - value[node - 2]) + 2.0 * left_bend)
        mismatch = 2.0 * (right * right * right_bend - left * left * left_bend)
        ripple = _OVERSHOOT * (abs(turn) + abs(mismatch))
        for distance in range(_RIPPLE_REACH + 1):
            for near in (max(vertex - distance, window.first), min(vertex + distance, last - 1)):
                slack[near] = max(float(slack[near]), ripple)
            ripple *= _RIPPLE


@kernel
def solve_stage(
    work: Work,
    load: Pair,
    window: Window,
    penalty: float,
    factored: bool,
    capped: bool,
    rebounds: bool,
) -> int:
    """Solve into `work.now`, starting from the last stage's contact. Returns the iterations.

    A stage that `rebounds` from a jump pulls away from the cap's corners, but only for an instant.
    """
    for vertex in across(work.slack, window.first, window.last + 1):
        damping = max(2.0 * float(work.system.diagonal[vertex]) - 1.0, 1.0)
        work.slack[vertex] = float(work.slack[vertex]) / damping
    stale = _admit_contact(work, window) if capped else window.last + 1
    if not factored:
        stale = window.first
    iterations = 0
    while iterations == 0 or stale <= window.last:
        if stale <= window.last:
            factor(work.system, window, work.contact, penalty, stale)
        sweep(work.now, load, work.floor, work.cap, work.system, window, work.contact, penalty)
        iterations += 1
        pulls = iterations < _MOST_RELEASES and _note_pulls(work, load, window, capped, rebounds)
        stale = _add_contact(work, window, capped)
        if pulls:
            _release(work, window.first, window.last + 1, 1)
            stale = min(stale, _release(work, window.last, window.first - 1, -1))
    return iterations


@inlined
def is_pinned(work: Work, node: int) -> bool:
    """Floor and cap meet, so the value is known."""
    floor = work.floor.value[node]
    return work.cap.value[node] <= floor + TIE * abs(floor)


@inlined
def is_corner(work: Work, window: Window, vertex: int) -> bool:
    return vertex == window.barrier or work.corner_root[vertex] > 0.0


@inlined
def _admit_contact(work: Work, window: Window) -> int:
    """Fit the old contact to the new obstacles. Returns the lowest vertex freed or bound."""
    stale = window.last + 1
    for vertex in range(window.last, window.first - 1, -1):
        contact = work.contact[vertex]
        if is_pinned(work, 2 * vertex):
            work.contact[vertex] = FLOOR
            stale = vertex if contact == FREE else stale
        elif contact == CAP and work.cap.value[2 * vertex] > 1e-9 * UNLIMITED:
            work.contact[vertex], stale = FREE, vertex
    return stale


@inlined
def _pull(work: Work, load: Pair, window: Window, vertex: int) -> Number:
    """How hard a vertex in contact pulls away from its obstacle.

    It is read from the residual: penalty × violation would be lost in rounding.
    """
    unbalanced = residual(work.system, work.now.value, load.value, window, vertex)
    return unbalanced if work.contact[vertex] == CAP else -unbalanced


@inlined
def _note_pulls(work: Work, load: Pair, window: Window, capped: bool, rebounds: bool) -> bool:
    """Whether any vertex pulls away. If so, `scratch` says how hard each does."""
    pulls = False
    for vertex in range(window.first, window.last + 1):
        if work.contact[vertex] != FREE:
            pull = -UNLIMITED
            stays = rebounds and is_corner(work, window, vertex)
            if not (stays or (capped and is_pinned(work, 2 * vertex))):
                pull = float(_pull(work, load, window, vertex))
            work.scratch[vertex], pulls = pull, pulls or pull > 0.0
    for vertex in range(window.first, window.last + 1 if pulls else 0):
        if work.contact[vertex] == FREE:
            work.scratch[vertex] = -UNLIMITED
    return pulls


@inlined
def _add_contact(work: Work, window: Window, capped: bool) -> int:
    """Returns the lowest vertex that changed, or one past the window."""
    stale = window.last + 1
    for vertex in range(window.last, window.first - 1, -1):
        if work.contact[vertex] == FREE:
            value = float(work.now.value[2 * vertex])
            slack = TIE * abs(value) + float(work.slack[vertex])
            if value + slack < work.floor.value[2 * vertex]:
                work.contact[vertex], stale = FLOOR, vertex
            elif capped and value - slack > work.cap.value[2 * vertex]:
                work.contact[vertex], stale = CAP, vertex
    return stale


@kernel
def _release(work: Work, start: int, stop: int, step: int) -> int:
    """Free each vertex that pulls away, and those it would drag along. Returns the last one.

    Without the drag, a boundary that retreats over n vertices would take n iterations.
    """
    system, dragged, last = work.system, 0.0, -1
    for vertex in range(start, stop, step):
        pull = float(work.scratch[vertex]) + dragged
        dragged = 0.0
        if pull > 0.0:
            work.contact[vertex], last = FREE, vertex
            lower, upper = float(system.lower[vertex]), float(system.upper[vertex])
            diagonal = float(system.diagonal[vertex])
            if lower < 0.0 and upper < 0.0:
                pivot = 0.5 * (diagonal + math.sqrt(diagonal * diagonal - 4.0 * lower * upper))
                dragged = -pull * (lower if step > 0 else upper) / pivot
    return last
