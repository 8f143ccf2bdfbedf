"""Copies what today's readings need out of a solve, and back, to read it at another spot."""

from solver.fem.elements import Floats
from solver.kernels.compiler.columns import Column, section
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.layout.grid import Grid, Window
from solver.kernels.layout.terms import Terms, standing_for
from solver.kernels.layout.workspace import Memory, Work, set_window, window_of, work_of
from solver.kernels.records import DEEPEST_CASH_CALL, ITERATIONS
from solver.kernels.stepping.snapshots import add_tallies, adds_tally, record

# What is kept starts with these. The mesh's roots come next, and then each layer that is read.
LENGTH, _ELEMENTS, _ANCHOR, _BOND_FLOOR, _ITERATIONS, _DEEPEST, _ROOTS = range(7)
_NUMBERS_A_NODE = 7


def room_to_keep(nodes: int, layers: int) -> int:
    return _ROOTS + nodes * (1 + _NUMBERS_A_NODE * layers)


@kernel
def keep(
    kept: Column[float],
    out: Column[Number],
    memory: Memory,
    grid: Grid,
    terms: Terms,
    anchor: Number,
    bond_floor: Number,
) -> None:
    """Once today has been read."""
    kept[_ELEMENTS], kept[_ANCHOR] = grid.elements, float(anchor)
    kept[_BOND_FLOOR], kept[_ITERATIONS] = float(bond_floor), float(out[ITERATIONS])
    kept[_DEEPEST] = float(out[DEEPEST_CASH_CALL])
    for node in range(2 * grid.elements + 1):
        kept[_ROOTS + node] = grid.root[node]
    kept[LENGTH] = _copy_layers(kept, memory, terms, True)


@kernel
def reread(
    out: Column[Number], spots: Floats, kept: Column[float], memory: Memory, terms: Terms
) -> None:
    """A reading of a fitted mesh needs nothing of it but the roots."""
    elements, today, zero = int(kept[_ELEMENTS]), terms.periods[0], 0.0 * terms.market[0]
    roots, nothing = section(kept, _ROOTS, 2 * elements + 1), section(kept, 0, 0)
    grid = Grid(elements, nothing, roots, nothing, nothing, nothing, nothing, nothing)
    _copy_layers(kept, memory, terms, False)
    out[ITERATIONS], out[DEEPEST_CASH_CALL] = kept[_ITERATIONS], kept[_DEEPEST]
    anchor = zero + kept[_ANCHOR]
    record(out, spots, memory, grid, terms, today, anchor, zero + kept[_BOND_FLOOR], False)
    add_tallies(out, spots, memory, grid, terms, today, anchor, False)


@kernel
def _copy_layers(kept: Column[float], memory: Memory, terms: Terms, out: bool) -> int:
    """Into `kept` if `out`, and else from it. Returns the length used."""
    moment, place = terms.periods[0], _ROOTS + 2 * int(kept[_ELEMENTS]) + 1
    today, straight = standing_for(terms, terms.contract.today, moment), terms.contract.straight
    for number in range(terms.contract.layers):
        if number in (today, straight) or adds_tally(terms, number, today, moment):
            place = _copy_layer(kept, place, work_of(memory, number), out)
    return place


@inlined
def _copy_layer(kept: Column[float], place: int, work: Work, out: bool) -> int:
    if out:
        kept[place], kept[place + 1], kept[place + 2] = window_of(work)
    else:
        set_window(work, Window(int(kept[place]), int(kept[place + 1]), int(kept[place + 2])))
    first, last, _ = window_of(work)
    place += 3
    for by_node in (work.now.value, work.now.cash, work.floor.value, work.cap.value):
        place = _copy(kept, place, by_node, 2 * first, 2 * last + 1, out)
    for by_element in (work.edge.value, work.edge.cash, work.edge_root):
        place = _copy(kept, place, by_element, first, last, out)
    for vertex in range(first, last + 1):
        if out:
            kept[place + vertex - first] = work.contact[vertex]
        else:
            work.contact[vertex] = int(kept[place + vertex - first])
    return place + last + 1 - first


@kernel
def _copy(
    kept: Column[float], place: int, numbers: Column[Number], start: int, stop: int, out: bool
) -> int:
    for index in range(start, stop):
        if out:
            kept[place + index - start] = float(numbers[index])
        else:
            numbers[index] = kept[place + index - start]
    return place + stop - start
