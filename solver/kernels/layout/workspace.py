"""The memory of one solve, laid out from these declarations in arrays that the caller owns."""

from typing import NamedTuple

from solver.kernels.compiler.columns import Column, carver, columns_in, section
from solver.kernels.compiler.compiling import inlined
from solver.kernels.compiler.lanes import WIDTH, Number
from solver.kernels.compiler.runs import across
from solver.kernels.layout.grid import Window
from solver.kernels.records import STARTS, Sizes

PIECE_FIELDS = 8
STENCIL = 6
NOTICE_NUMBERS = 80
SPARE_PACKS = 3  # in the tallies' memory, for one pack's stages

FLOOR, FREE, CAP = -1, 0, 1
# Places in `Work.bounds` that say what some columns still hold good for; -1 for nothing.
OBSTACLES_FOR, STRETCHED_FOR = 3, 4


class Pair(NamedTuple):
    """U and TF's cash part V at each node."""

    value: Column[Number]
    cash: Column[Number]


class System(NamedTuple):
    """A stage's matrix with its midpoints eliminated. Rows are by vertex or by element."""

    lower: Column[Number]
    diagonal: Column[Number]
    upper: Column[Number]
    left_load: Column[Number]  # a vertex's shares of the loads on the midpoints beside it
    right_load: Column[Number]
    midpoint_scale: Column[Number]  # a midpoint is its scaled load plus shares of its vertices
    left_share: Column[Number]
    right_share: Column[Number]
    pivot_scale: Column[Number]
    gain: Column[Number]
    reaction: Column[Number]  # by node: the share of its value that the stage trades away


class Touch(NamedTuple):
    """By vertex: how a corner of the cap stood at the last stage. See `switching`."""

    time: Column[Number]  # negative if it was no corner
    pressure: Column[Number]  # in contact, the force on U; else its gap, which is not positive
    drain: Column[Number]  # the rate at which contact takes V away
    refund: Column[Number]


class Choice(NamedTuple):
    """By node: how far a counted right is used. See `choices`."""

    used: Column[Number]
    excess: Column[Number]


class Stretched(NamedTuple):
    """By node: where a reset to the floor takes it. See `ratios`."""

    low: Column[Number]  # the weights of that element's vertices
    high: Column[Number]
    node: Column[int]  # its first


class Work(NamedTuple):
    """One layer's."""

    now: Pair
    start: Pair  # of the step
    known: Pair  # a stage's explicit part
    load: Pair
    floor: Pair
    cap: Pair
    scratch: Column[Number]
    slack: Column[Number]  # by vertex: see `newton.allow_for_overshoot`
    system: System
    edge: Pair  # by element: the solution where contact begins, if one vertex is in contact
    edge_root: Column[Number]
    corner: Pair  # by vertex: the cap at a corner that the vertex stands for
    corner_root: Column[Number]  # 0 if it stands for none
    touch: Touch
    pace: Pair  # the last stage's rate of change, from which other layers predict this one
    gain: Pair  # what a stage's trades bring for `System.reaction`
    drained_to: Column[Number]  # an armed layer's `gain` of V, kept for the second stage
    choice: Choice
    own_choice: Choice  # a stage's own decision, times its rate, as it stands in the system
    stretched: Stretched
    contact: Column[int]  # by vertex: FLOOR, FREE or CAP
    bounds: Column[int]  # its window, and then OBSTACLES_FOR and STRETCHED_FOR


class Memory(NamedTuple):
    size: int  # of a column of nodes
    layers: Column[Number]
    integers: Column[int]
    pieces: Column[Number]
    spare_pieces: Column[Number]
    piece_capacity: int
    weights: Column[Number]  # a column for each open trade
    payoffs: Column[Number]  # a pair for a counted call, and one for a counted put
    notice: Column[Number]
    corrections: Column[Number]  # a pair for each in each layer
    tallies: Column[Number]


# A layer is done with these before another needs them, and one copy stays in the processor's cache.
_carve_work = carver(Work, shared=("load", "scratch", "gain", "choice"))
_NUMBER_COLUMNS, INTEGER_COLUMNS = columns_in(Work, float), columns_in(Work, int)


def sizes_for(
    elements: int, breaks: int, layers: int, trades: int, states: int, corrections: int
) -> Sizes:
    """For so many breaks in the payoffs, trades open at once, and tallied states."""
    column = (2 * elements + 3 * STENCIL + WIDTH - 1) // WIDTH * WIDTH
    return Sizes(
        column,
        layers=_NUMBER_COLUMNS * column * layers,
        pieces=PIECE_FIELDS * (2 * elements + breaks),
        weights=column * trades,
        payoffs=4 * column,
        notice=NOTICE_NUMBERS,
        corrections=2 * STARTS * layers * corrections,
        tallies=2 * column * (states + SPARE_PACKS * WIDTH) if states else 0,
    )


def numbers_in(sizes: Sizes) -> int:
    return sum(sizes) - sizes.column + sizes.pieces


@inlined
def open_memory(numbers: Column[Number], integers: Column[int], sizes: Sizes) -> Memory:
    """The caller aligns the start, for the tallies' lanes, and zeroes them and the corrections."""
    tallies, taken = _take(numbers, 0, sizes.tallies)
    corrections, taken = _take(numbers, taken, sizes.corrections)
    layers, taken = _take(numbers, taken, sizes.layers)
    pieces, taken = _take(numbers, taken, sizes.pieces)
    spare, taken = _take(numbers, taken, sizes.pieces)
    weights, taken = _take(numbers, taken, sizes.weights)
    payoffs, taken = _take(numbers, taken, sizes.payoffs)
    notice, taken = _take(numbers, taken, sizes.notice)
    capacity = sizes.pieces // PIECE_FIELDS
    return Memory(
        sizes.column,
        layers,
        integers,
        pieces,
        spare,
        capacity,
        weights,
        payoffs,
        notice,
        corrections,
        tallies,
    )


@inlined
def _take(numbers: Column[Number], taken: int, size: int) -> tuple[Column[Number], int]:
    return section(numbers, taken, size), taken + size


@inlined
def work_of(memory: Memory, layer: int) -> Work:
    return _carve_work(memory.layers, memory.integers, layer, memory.size)


@inlined
def pair_in(numbers: Column[Number], index: int, size: int) -> Pair:
    return Pair(
        section(numbers, 2 * index * size, size), section(numbers, (2 * index + 1) * size, size)
    )


@inlined
def window_of(work: Work) -> Window:
    return Window(work.bounds[0], work.bounds[1], work.bounds[2])


@inlined
def set_window(work: Work, window: Window) -> None:
    work.bounds[0], work.bounds[1], work.bounds[2] = window
    work.bounds[OBSTACLES_FOR] = work.bounds[STRETCHED_FOR] = -1


@inlined
def copy_pair(target: Pair, source: Pair, window: Window) -> None:
    for node in across(target.value, 2 * window.first, 2 * window.last + 1):
        target.value[node], target.cash[node] = source.value[node], source.cash[node]


@inlined
def fill_pair(target: Pair, value: Number, window: Window) -> None:
    for node in across(target.value, 2 * window.first, 2 * window.last + 1):
        target.value[node], target.cash[node] = value, 0.0
