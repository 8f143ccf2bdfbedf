"""Barred layers sleep while nobody would convert near the trigger: the bar then costs nothing."""

from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.layout.grid import Grid
from solver.kernels.layout.terms import Terms, is_live
from solver.kernels.layout.workspace import FLOOR, Memory, Work, window_of, work_of
from solver.kernels.records import BARRED, INSTANT, Period
from solver.kernels.stepping.moments import begin_as
from solver.kernels.stepping.step import is_stepped

_SAME = 1e-9  # points


@kernel
def wake_if_barred(
    memory: Memory, grid: Grid, terms: Terms, span: Period, time: float, anchor: float
) -> None:
    """After a step back to this time. Each barred layer begins as the free one."""
    is_barred = time < terms.contract.barred_until + INSTANT
    if not (is_barred and _would_convert(memory, grid, terms, span, anchor)):
        return
    terms.setup.asleep = False  # type: ignore[misc]
    for number in range(terms.contract.layers):
        layer = terms.layers[number]
        if layer.bits & BARRED and is_live(terms, layer, span):
            begin_as(memory, terms, span, time, number, layer.unbarred)


@kernel
def sleep_if_same(memory: Memory, grid: Grid, terms: Terms, moment: Period, anchor: float) -> None:
    """After a moment's trades. A quarter's test leaves each barred layer as the free one."""
    if moment.start >= terms.contract.barred_until - INSTANT:
        return
    for number in range(terms.contract.layers):
        layer = terms.layers[number]
        if not (layer.bits & BARRED and is_live(terms, layer, moment)):
            continue
        own, free = work_of(memory, number), work_of(memory, layer.unbarred)
        if layer.tally >= 0:  # its states have yet to trade
            return
        for node in range(2 * window_of(own).first, 2 * window_of(own).last + 1):
            if abs(own.now.value[node] - free.now.value[node]) > _SAME:
                return
    terms.setup.asleep = not _would_convert(memory, grid, terms, moment, anchor)  # type: ignore[misc]


@kernel
def _would_convert(memory: Memory, grid: Grid, terms: Terms, period: Period, anchor: float) -> bool:
    for number in range(terms.contract.layers):
        work, limit = work_of(memory, number), terms.setup.wakes_below / anchor
        if is_stepped(terms, number, period) and _converts_below(work, grid, limit):
            return True
    return False


@inlined
def _converts_below(work: Work, grid: Grid, limit: float) -> bool:
    window = window_of(work)
    for vertex in range(window.first, window.last):
        if grid.parity[2 * vertex] > limit:
            break
        if (
            work.contact[vertex] == FLOOR
            and work.floor.cash[2 * vertex] < work.floor.value[2 * vertex]
        ):
            return True
    return False
