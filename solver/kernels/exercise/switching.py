"""Places in time the instant at which the value meets or leaves a lone corner of the cap.

Under TF contact drains V, and a stage is in contact throughout or not at all. Left so, the price
would move in small jumps, and the lanes, which never see a jump, would give biased Greeks. The
instant is interpolated between two stages, and V is refunded for the time wrongly counted.
"""

from typing import NamedTuple

from solver.kernels.algebra.banded import residual
from solver.kernels.algebra.response import add_response, respond
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.exercise.newton import is_corner, is_pinned
from solver.kernels.layout.grid import Window
from solver.kernels.layout.workspace import CAP, FLOOR, FREE, Pair, Work

_BARELY = 1e-300


class Stage(NamedTuple):
    time: float
    implicit: float  # the length of time in its matrix
    weight: float  # how many times its forces count in the whole step
    head_start: float  # how long before the previous stage they start to count


@kernel
def time_switches(work: Work, load: Pair, window: Window, stage: Stage) -> None:
    """Work out the refunds, from the solution as Newton left it."""
    touch, contact = work.touch, work.contact
    for vertex in range(window.first + 1, window.last):
        node, previous = 2 * vertex, float(touch.time[vertex])
        touch.time[vertex], touch.refund[vertex] = -1.0, 0.0
        alone = contact[vertex - 1] == FREE and contact[vertex + 1] == FREE
        if not (alone and is_corner(work, window, vertex)):
            continue
        if contact[vertex] == FLOOR or is_pinned(work, node):
            continue
        before, touches = touch.pressure[vertex], contact[vertex] == CAP
        if touches:
            force = -residual(work.system, work.now.value, load.value, window, vertex)
            drained = -residual(work.system, work.now.cash, load.cash, window, vertex)
            touch.pressure[vertex] = max(force / stage.implicit, _BARELY)
            touch.drain[vertex] = drained / stage.implicit
        else:
            gap = work.now.value[node] - work.cap.value[node] - work.slack[vertex]
            touch.pressure[vertex] = min(gap, 0.0)
        touch.time[vertex] = stage.time
        if previous > stage.time and touches != (before > 0.0):
            touch.refund[vertex] = _refund(work, window, vertex, stage, previous, before)


@inlined
def _refund(
    work: Work, window: Window, vertex: int, stage: Stage, previous: float, before: Number
) -> Number:
    """The change in V at the vertex that undoes the drain over the time wrongly counted."""
    system = work.system
    stiffness = system.diagonal[vertex]
    for inward, coupling in ((-1, system.lower[vertex]), (1, system.upper[vertex])):
        respond(work, window, vertex, inward)
        stiffness += coupling * work.scratch[2 * (vertex + inward)]
    # What `before` would have become without the switch.
    pressure, enters = work.touch.pressure[vertex], work.contact[vertex] == CAP
    if enters:
        after = pressure * stage.implicit / stiffness - work.slack[vertex]
    else:
        after = pressure * stiffness / stage.implicit
    share = min(max(before / (before - after), 0.0), 1.0) if abs(before - after) > 0.0 else 0.0
    early = share * (previous - stage.time) + stage.head_start
    refund = work.touch.drain[vertex] * early / (stiffness * stage.weight)
    return refund if enters else -refund


@kernel
def settle_switches(work: Work, window: Window) -> None:
    for vertex in range(window.first + 1, window.last):
        refund, node = work.touch.refund[vertex], 2 * vertex
        if refund == 0.0:
            continue
        for inward in (-1, 1):
            far = respond(work, window, vertex, inward)
            add_response(work, node + inward, far, inward, 0.0 * refund, refund)
        if work.contact[vertex] == FREE:
            work.now.cash[node] += refund
