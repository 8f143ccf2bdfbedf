"""Meshes in ξ, the logarithm of parity over the mesh's anchor. Each is a small, hashable key."""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from solver.fem.elements import Floats


class Grading(NamedTuple):
    """Vertex j lies at ξ = core × sinh(j × spacing), as far as `below` and `above` the anchor.

    Beyond them the elements grow at the rate `outer` instead, with no jump in their width.
    """

    core: float
    spacing: float
    outer: float = 0.0
    below: float = math.inf
    above: float = math.inf

    def index_at(self, place: float) -> float:
        core, spacing, outer, below, above = self
        inner = min(abs(place), above if place > 0.0 else below)
        index = math.asinh(inner / core) / spacing
        if inner < abs(place):
            odd, even = _tail(core, spacing, outer, inner)
            scale = math.sqrt(odd * odd - even * even)
            index += (
                math.asinh((abs(place) - inner + even) / scale) - math.asinh(even / scale)
            ) / outer
        return math.copysign(index, place)

    def finer(self, fineness: float) -> "Grading":
        return Grading(self.core, self.spacing / fineness, self.outer / fineness, *self[3:])


@register_jitable
def _tail(core: float, spacing: float, outer: float, start: float) -> tuple[float, float]:
    """The weights of sinh and of cosh − 1 that continue the inner part from `start`."""
    return spacing * math.hypot(core, start) / outer, start * (spacing / outer) ** 2


class FittedMesh(NamedTuple):
    """The vertices of a grading from `first` to `last`; vertex 0 is the anchor.

    Its elements are polynomials in √parity, so they hold a bond and a share exactly, however wide.
    None is wider than `widest`, or those in the margin of a coarse mesh would overflow.
    """

    grading: Grading
    first: int
    last: int
    widest: float = math.inf

    @property
    def elements(self) -> int:
        return self.last - self.first

    def vertices(self) -> Floats:
        logs = np.empty(self.elements + 1)
        fill_graded(logs, *self.grading, self.first, self.widest)
        return logs


def fill_graded(
    logs: Floats,
    core: float,
    spacing: float,
    outer: float,
    below: float,
    above: float,
    first: int,
    widest: float,
) -> None:
    """A `FittedMesh`'s vertices, outwards from the anchor. The assembly compiles this."""
    last = first + len(logs) - 1
    for side, inner, furthest in ((-1, below, -first), (1, above, last)):
        distance, unbounded, bends = 0.0, 0.0, math.asinh(inner / core) / spacing
        for vertex in range(furthest + 1):
            before = unbounded
            if vertex <= bends:
                unbounded = core * math.sinh(min(spacing * vertex, 700.0))
            else:
                odd, even = _tail(core, spacing, outer, inner)
                growth = math.exp(min(outer * (vertex - bends), 700.0))
                unbounded = inner - even + 0.5 * ((odd + even) * growth - (odd - even) / growth)
            distance = unbounded if unbounded - before <= widest else distance + widest
            if first <= side * vertex <= last:
                logs[side * vertex - first] = side * distance


class UniformMesh(NamedTuple):
    """The paper's mesh: equal elements, polynomials in ξ, anchored at the spot."""

    low: float
    high: float
    elements: int

    def vertices(self) -> Floats:
        return np.linspace(self.low, self.high, self.elements + 1)


Mesh = FittedMesh | UniformMesh
