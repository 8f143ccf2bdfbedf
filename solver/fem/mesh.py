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
        below = max(-self.first, 0)
        distances = self.core * np.sinh(self.spacing * np.arange(max(below, self.last) + 1))
        if distances[-1] - distances[-2] > self.widest:
            distances[1:] = np.minimum(distances[1:] - distances[:-1], self.widest).cumsum()
        both = np.concatenate((-distances[below:0:-1], distances))
        return both[below + self.first : below + self.last + 1]


class UniformMesh(NamedTuple):
    """The paper's mesh: equal elements, polynomials in ξ, anchored at the spot."""

    low: float
    high: float
    elements: int

    def vertices(self) -> Floats:
        return np.linspace(self.low, self.high, self.elements + 1)


Mesh = FittedMesh | UniformMesh
