"""Meshes in ξ, the logarithm of parity over the mesh's anchor. Each is a small, hashable key."""

import math
from typing import NamedTuple

import numpy as np

from solver.fem.elements import Floats


class FittedMesh(NamedTuple):
    """Vertices at ξ = core × sinh(j × spacing) for j from `first` to `last`; j = 0 is the anchor.

    Its elements are polynomials in √parity, so they hold a bond and a share exactly, however wide.
    None is wider than `widest`, or those in the margin of a coarse mesh would overflow.
    """

    core: float
    spacing: float
    first: int
    last: int
    widest: float = math.inf

    @property
    def elements(self) -> int:
        return self.last - self.first

    def vertices(self) -> Floats:
        logs = np.empty(self.elements + 1)
        fill_graded(logs, self.core, self.spacing, self.first, self.widest)
        return logs


def fill_graded(logs: Floats, core: float, spacing: float, first: int, widest: float) -> None:
    """A `FittedMesh`'s vertices, outwards from the anchor. The assembly compiles this."""
    last = first + len(logs) - 1
    distance = unbounded = 0.0
    for vertex in range(max(-first, last) + 1):
        before, unbounded = unbounded, core * math.sinh(min(spacing * vertex, 700.0))
        distance = unbounded if unbounded - before <= widest else distance + widest
        if first <= vertex <= last:
            logs[vertex - first] = distance
        if vertex > 0 and first <= -vertex <= last:
            logs[-vertex - first] = -distance


class UniformMesh(NamedTuple):
    """The paper's mesh: equal elements, polynomials in ξ, anchored at the spot."""

    low: float
    high: float
    elements: int

    def vertices(self) -> Floats:
        return np.linspace(self.low, self.high, self.elements + 1)


Mesh = FittedMesh | UniformMesh
