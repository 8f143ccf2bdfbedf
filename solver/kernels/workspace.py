"""The memory of one solve, carved from two arrays that the caller owns."""

from typing import Any, NamedTuple

from solver.fem.elements import Floats
from solver.kernels.compiler.columns import Column, column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number

PIECE_FIELDS = 8
STENCIL = 6

FLOOR, FREE, CAP = -1, 0, 1


class Pair(NamedTuple):
    """U and TF's cash part V at each node."""

    value: Column[Number]
    cash: Column[Number]


class System(NamedTuple):
    """A stage's matrix with its midpoints eliminated. Rows are by vertex or by element."""

    lower: Column[Number]
    diagonal: Column[Number]
    upper: Column[Number]
    left_midpoint: Column[Number]  # a vertex row's entries on the midpoints beside it
    right_midpoint: Column[Number]
    midpoint_scale: Column[Number]  # a midpoint is its scaled load plus shares of its vertices
    left_share: Column[Number]
    right_share: Column[Number]
    pivot_scale: Column[Number]
    gain: Column[Number]


class Touch(NamedTuple):
    """By vertex: how a corner of the cap stood at the last stage. See `switching`."""

    time: Column[Number]  # negative if it was no corner
    pressure: Column[Number]  # in contact, the force on U; else its gap, which is not positive
    drain: Column[Number]  # the rate at which contact takes V away
    refund: Column[Number]


class Work(NamedTuple):
    now: Pair
    start: Pair  # of the step
    known: Pair  # a stage's explicit part
    load: Pair
    floor: Pair
    cap: Pair
    edge: Pair  # by element: the solution where contact begins, if one vertex is in contact
    edge_root: Column[Number]
    corner: Pair  # by vertex: the cap at a corner that the vertex stands for
    corner_root: Column[Number]  # 0 if it stands for none
    slack: Column[Number]  # by vertex: see `newton.allow_for_overshoot`
    touch: Touch
    system: System
    scratch: Column[Number]
    contact: Column[int]  # by vertex: FLOOR, FREE or CAP
    pieces: Column[Number]
    spare_pieces: Column[Number]
    piece_capacity: int


_NODE_COLUMNS = 34


def numbers_needed(elements: int, breaks: int) -> int:
    """The workspace for this many elements, and payoffs with this many breaks in all."""
    return _NODE_COLUMNS * (2 * elements + 3 * STENCIL) + 2 * PIECE_FIELDS * (2 * elements + breaks)


@inlined
def _pair(numbers: Floats, index: int, size: int) -> Pair:
    return Pair(column(numbers, index * size, size), column(numbers, (index + 1) * size, size))


@kernel
def carve(numbers: Floats, contact: Any) -> Work:
    size = 2 * (len(contact) - 1) + 3 * STENCIL
    used = _NODE_COLUMNS * size
    half = (len(numbers) - used) // 2
    system = System(
        column(numbers, 16 * size, size),
        column(numbers, 17 * size, size),
        column(numbers, 18 * size, size),
        column(numbers, 19 * size, size),
        column(numbers, 20 * size, size),
        column(numbers, 21 * size, size),
        column(numbers, 22 * size, size),
        column(numbers, 23 * size, size),
        column(numbers, 24 * size, size),
        column(numbers, 25 * size, size),
    )
    touch = Touch(
        column(numbers, 30 * size, size),
        column(numbers, 31 * size, size),
        column(numbers, 32 * size, size),
        column(numbers, 33 * size, size),
    )
    return Work(
        _pair(numbers, 0, size),
        _pair(numbers, 2, size),
        _pair(numbers, 4, size),
        _pair(numbers, 6, size),
        _pair(numbers, 8, size),
        _pair(numbers, 10, size),
        _pair(numbers, 12, size),
        column(numbers, 14 * size, size),
        _pair(numbers, 26, size),
        column(numbers, 28 * size, size),
        column(numbers, 29 * size, size),
        touch,
        system,
        column(numbers, 15 * size, size),
        column(contact, 0, len(contact)),
        column(numbers, used, half),
        column(numbers, used + half, half),
        half // PIECE_FIELDS,
    )
