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
        steps = np.arange(max(-self.first, self.last) + 1, dtype=np.float64)
        widths = np.minimum(np.diff(self.core * np.sinh(self.spacing * steps)), self.widest)
        distances = np.concatenate([[0.0], np.cumsum(widths)])
        indices = np.arange(self.first, self.last + 1)
        vertices: Floats = np.copysign(distances[np.abs(indices)], indices)
        return vertices


class UniformMesh(NamedTuple):
    """The paper's mesh: equal elements, polynomials in ξ, anchored at the spot."""

    low: float
    high: float
    elements: int

    def vertices(self) -> Floats:
        return np.linspace(self.low, self.high, self.elements + 1)


Mesh = FittedMesh | UniformMesh
