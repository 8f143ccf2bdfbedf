"""A mesh as the kernels see it, and the part of it that is in use at a given time.

Vertex j is node 2j; element j runs from it through node 2j + 1 to vertex j + 1. A node's parity
is the anchor's times `Grid.parity`.
"""

import math
from typing import NamedTuple

from solver.fem.elements import Floats
from solver.kernels.compiler.columns import Column, column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.records import UNLIMITED, Layer, Period, Setup

MASS, DIFFUSION, DRIFT = range(3)
FLOATS_PER_NODE = 21
MARGIN = 4  # elements kept beyond the share's reach, for the stencil that reads off the result
_FEWEST = 6  # elements in a layer's window

# In logarithms: this far from par, or from the spot if that is further out, a bond is all debt or
# all shares to within a millionth.
FARTHEST = 11.0
_LOG_PAR = math.log(100.0)


class Grid(NamedTuple):
    elements: int
    coordinate: Column[float]  # the one in which the elements are polynomials
    root: Column[float]
    parity: Column[float]
    reciprocal: Column[float]
    log: Column[float]
    hazard: Column[float]  # over that at the anchor
    bands: Column[float]  # see `band_of`


class Window(NamedTuple):
    """The vertices in use, inclusive, and the one on the exercise barrier (-1 if none is)."""

    first: int
    last: int
    barrier: int


@kernel
def open_grid(table: Floats) -> Grid:
    nodes = len(table) // FLOATS_PER_NODE  # less than a node is spare, for runs to overrun
    return Grid(
        nodes // 2,
        column(table, 0, nodes),
        column(table, nodes, nodes),
        column(table, 2 * nodes, nodes),
        column(table, 3 * nodes, nodes),
        column(table, 4 * nodes, nodes),
        column(table, 5 * nodes, nodes),
        column(table, 6 * nodes, 15 * nodes),
    )


@inlined
def band_of(grid: Grid, matrix: int, band: int, row: int) -> float:
    """Band 2 is the diagonal. The vertices' rows come first, and then the midpoints'."""
    return grid.bands[row + (5 * matrix + band) * (2 * grid.elements + 1)]


@inlined
def element_at(positions: Column[float], first: int, last: int, position: float) -> int:
    """The element between two vertices that holds `position`, or the nearest one."""
    while last - first > 1:
        middle = (first + last) // 2
        if positions[2 * middle] <= position:
            first = middle
        else:
            last = middle
    return first


def reach(
    lowest: float, highest: float, spread: float, fall: float, rise: float, dividends: float
) -> tuple[float, float]:
    """The range of log parity that matters, starting from the log parities of the spots."""
    bottom = min(lowest - 3.0, _LOG_PAR - FARTHEST)
    low = max(lowest - spread + fall, bottom)
    if dividends > 0.0:
        low = math.log(max(math.exp(low) - dividends, math.exp(bottom)))
    return low, min(highest + spread + rise, max(highest, _LOG_PAR) + FARTHEST + rise)


_reach = inlined(reach)


@kernel
def window_for(
    grid: Grid,
    setup: Setup,
    span: Period,
    early: Number,
    late: Number,
    barrier: bool,
    forced: bool,
) -> Window:
    """What the share can reach by the end of a span, over which the anchor goes `early` to `late`.

    Where conversion is `forced` the value above the barrier is known, and those nodes drop out.
    """
    if not setup.fitted:
        return Window(0, grid.elements, -1)
    time = max(span.end, setup.shortest)
    low, high = _reach(
        setup.lowest,
        setup.highest,
        setup.deviation * math.sqrt(time),
        setup.falling * time,
        setup.rising * time,
        span.dividends_so_far,
    )
    low -= math.log(float(max(early, late)))
    high -= math.log(float(min(early, late)))
    first = max(element_at(grid.log, 0, grid.elements, low) - setup.margin, 0)
    last = min(element_at(grid.log, 0, grid.elements, high) + 1 + setup.margin, grid.elements)
    anchor = element_at(grid.log, 0, grid.elements, 1e-13)
    if not barrier or abs(grid.log[2 * anchor]) > 1e-13:
        return Window(first, last, -1)
    return Window(first, min(last, max(anchor, first + 2)) if forced else last, anchor)


@kernel
def narrowed(
    window: Window, grid: Grid, setup: Setup, layer: Layer, early: float, late: float
) -> Window:
    """The part of a window in which a layer differs from its twin."""
    first, last, margin = window.first, window.last, layer.margin * setup.volatility
    if layer.lowest > 0.0:
        low = math.log(layer.lowest / max(early, late)) - margin
        first = max(min(element_at(grid.log, first, last, low) - 1, last - _FEWEST), first)
    if layer.highest < UNLIMITED:
        high = math.log(layer.highest / min(early, late)) + margin
        last = min(max(element_at(grid.log, first, last, high) + 2, first + _FEWEST), last)
    return Window(first, last, window.barrier)


@inlined
def share_below(grid: Grid, node: int, root: float, quadratic: bool) -> float:
    """The share of a node's weight that lies below `root`.

    Nodal values times these shares integrate an element's polynomial exactly up to that place.
    """
    places, here = grid.root, grid.root[node]
    if node % 2 == 1:
        part = min(max((root - places[node - 1]) / (places[node + 1] - places[node - 1]), 0.0), 1.0)
        return part * part * (3.0 - 2.0 * part)
    left, right = here - places[max(node - 2, 0)], places[min(node + 2, 2 * grid.elements)] - here
    if not -left < root - here < right:
        return 1.0 if root > here else 0.0
    width = right if root > here else -left
    part = (root - here) / width
    crossed = part * (6.0 - part * (9.0 - 4.0 * part) if quadratic else 2.0 - part)
    return (left + width * crossed) / (left + right)
