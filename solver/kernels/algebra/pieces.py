"""The solution between meshes: parabolas in √parity, cut wherever an event leaves a kink or jump.

Events act on the pieces exactly, and only the result is projected, so a jump in V costs no order.
"""

from typing import NamedTuple

from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.layout.grid import Grid, Window
from solver.kernels.layout.workspace import PIECE_FIELDS, Pair

# Coefficients of powers of the distance from the piece's left end.
Parabola = tuple[Number, Number, Number]

_BEYOND_THE_MESH = 1e3
_GAUSS_OFFSET = 0.15**0.5


class Piece(NamedTuple):
    left: Number
    right: Number
    value: Parabola
    cash: Parabola


@inlined
def read(pieces: Column[Number], index: int) -> Piece:
    at = index * PIECE_FIELDS
    value = pieces[at + 2], pieces[at + 3], pieces[at + 4]
    return Piece(
        pieces[at], pieces[at + 1], value, (pieces[at + 5], pieces[at + 6], pieces[at + 7])
    )


@inlined
def write(pieces: Column[Number], index: int, piece: Piece) -> None:
    at = index * PIECE_FIELDS
    pieces[at], pieces[at + 1] = piece.left, piece.right
    pieces[at + 2], pieces[at + 3], pieces[at + 4] = piece.value
    pieces[at + 5], pieces[at + 6], pieces[at + 7] = piece.cash


@inlined
def at(parabola: Parabola, distance: Number) -> Number:
    return parabola[0] + distance * (parabola[1] + distance * parabola[2])


@inlined
def moved(parabola: Parabola, distance: Number) -> Parabola:
    return at(parabola, distance), parabola[1] + 2.0 * distance * parabola[2], parabola[2]


@inlined
def part(piece: Piece, left: Number, right: Number) -> Piece:
    distance = left - piece.left
    return Piece(left, right, moved(piece.value, distance), moved(piece.cash, distance))


@inlined
def through(first: Number, second: Number, third: Number, inner: Number, outer: Number) -> Parabola:
    """The parabola with these values at distances 0, `inner` and `outer`."""
    slope = (second - first) / inner
    bend = ((third - first) / outer - slope) / (outer - inner)
    return first, slope - bend * inner, bend


@inlined
def linear_in_parity(level: Number, slope: Number, left: Number) -> Parabola:
    return level + slope * left * left, 2.0 * slope * left, slope


@kernel
def from_nodes(pieces: Column[Number], now: Pair, grid: Grid, window: Window, scale: Number) -> int:
    """A piece for each element, and one beyond each end. `scale` is the anchor's root."""
    value, cash, root, zero = now.value, now.cash, grid.root, 0.0 * scale
    node, count = 2 * window.first, 1
    left, right = scale * root[node], scale * root[node + 2]
    slope = (value[node + 2] - value[node]) / (right * right - left * left)
    line = linear_in_parity(value[node] - slope * left * left, slope, zero)
    write(pieces, 0, Piece(zero, left, line, (cash[node], zero, zero)))
    for node in range(2 * window.first, 2 * window.last, 2):
        left, right = scale * root[node], scale * root[node + 2]
        inner, outer = scale * root[node + 1] - left, right - left
        values = through(value[node], value[node + 1], value[node + 2], inner, outer)
        cashes = through(cash[node], cash[node + 1], cash[node + 2], inner, outer)
        write(pieces, count, Piece(left, right, values, cashes))
        count += 1
    node = 2 * window.last
    line = linear_in_parity(cash[node], (value[node] - cash[node]) / (right * right), right)
    write(pieces, count, Piece(right, right * _BEYOND_THE_MESH, line, (cash[node], zero, zero)))
    return count + 1


@kernel
def sample(
    now: Pair, pieces: Column[Number], count: int, grid: Grid, window: Window, scale: Number
) -> None:
    """Node by node, as the paper applies its events."""
    index = 0
    for node in range(2 * window.first, 2 * window.last + 1):
        root = scale * grid.root[node]
        while index + 1 < count and read(pieces, index).right <= root:
            index += 1
        piece = read(pieces, index)
        now.value[node] = at(piece.value, root - piece.left)
        now.cash[node] = at(piece.cash, root - piece.left)


@kernel
def project(
    now: Pair, pieces: Column[Number], count: int, grid: Grid, window: Window, scale: Number
) -> None:
    """The best parabola on each element; at a vertex, the mean of its two by element width."""
    index, previous_width = 0, 0.0
    for node in range(2 * window.first, 2 * window.last, 2):
        left, right = scale * grid.root[node], scale * grid.root[node + 2]
        sliver, zero = 1e-9 * (right - left), 0.0 * left
        while index + 1 < count and read(pieces, index).right <= left + sliver:
            index += 1
        piece = read(pieces, index)
        if index + 1 == count or piece.right >= right - sliver:  # it is its own best
            values = _at_nodes(piece.value, left - piece.left, right - piece.left)
            cashes = _at_nodes(piece.cash, left - piece.left, right - piece.left)
        else:
            values = cashes = (zero, zero, zero)
            start = left
            while start < right:
                while index + 1 < count and read(pieces, index).right <= start + sliver:
                    index += 1
                piece = read(pieces, index)
                stop = piece.right if index + 1 < count and piece.right < right - sliver else right
                values, cashes = _add_moments(values, cashes, piece, start, stop, left, right)
                start = stop
            values, cashes = _from_moments(values), _from_moments(cashes)

        width = grid.root[node + 2] - grid.root[node]
        share = width / (width + previous_width)
        _put(now.value, node, values, share)
        _put(now.cash, node, cashes, share)
        previous_width = width


@inlined
def _at_nodes(parabola: Parabola, left: Number, right: Number) -> tuple[Number, Number, Number]:
    return at(parabola, left), at(parabola, 0.5 * (left + right)), at(parabola, right)


@inlined
def _from_moments(moments: Parabola) -> tuple[Number, Number, Number]:
    mean, tilt, bow = moments[0], 3.0 * moments[1], 5.0 * moments[2]
    return mean - tilt + bow, mean - 0.5 * bow, mean + tilt + bow


@inlined
def _put(
    nodes: Column[Number], node: int, own: tuple[Number, Number, Number], share: float
) -> None:
    """An element's values. It has this share of its first vertex."""
    nodes[node] = (1.0 - share) * nodes[node] + share * own[0] if share < 1.0 else own[0]
    nodes[node + 1], nodes[node + 2] = own[1], own[2]


@inlined
def _add_moments(
    values: Parabola,
    cashes: Parabola,
    piece: Piece,
    start: Number,
    stop: Number,
    left: Number,
    right: Number,
) -> tuple[Parabola, Parabola]:
    """Add the means over an element of U and V times each Legendre polynomial, on part of it."""
    length, per_width = stop - start, 1.0 / (right - left)
    for offset, weight in ((-_GAUSS_OFFSET, 5 / 18), (0.0, 8 / 18), (_GAUSS_OFFSET, 5 / 18)):
        root = start + (0.5 + offset) * length
        tilt = 2.0 * (root - left) * per_width - 1.0
        bow, share = 1.5 * tilt * tilt - 0.5, weight * length * per_width
        value = share * at(piece.value, root - piece.left)
        cash = share * at(piece.cash, root - piece.left)
        values = values[0] + value, values[1] + value * tilt, values[2] + value * bow
        cashes = cashes[0] + cash, cashes[1] + cash * tilt, cashes[2] + cash * bow
    return values, cashes
