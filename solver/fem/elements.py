"""Reference elements on [0, 1], with nodes at 0, ½ and 1.

P1 leaves its midpoint out of the weak form, so all three methods share one matrix layout.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_LINEAR = (Polynomial([1, -1]), Polynomial([0]), Polynomial([0, 1]))
_QUADRATIC = (Polynomial([1, -3, 2]), Polynomial([0, 4, -4]), Polynomial([0, -1, 2]))

# Points and weights. A rule whose points are the element's nodes lumps the mass matrix.
_TRAPEZIUM = ((0.0, 1.0), (1 / 2, 1 / 2))
_SIMPSON = ((0.0, 0.5, 1.0), (1 / 6, 4 / 6, 1 / 6))
_GAUSS = ((0.5 - 0.15**0.5, 0.5, 0.5 + 0.15**0.5), (5 / 18, 8 / 18, 5 / 18))


@dataclass(frozen=True, eq=False)
class Element:
    """`rule` has a column for each quadrature point: its place, its weight, the three shape
    functions and their three slopes."""

    degree: int
    lumped: bool
    rule: Floats


def _element(shapes: tuple[Polynomial, ...], rule: tuple[tuple[float, ...], ...]) -> Element:
    points, weights = np.array(rule)
    values = [shape(points) for shape in (*shapes, *(shape.deriv() for shape in shapes))]
    return Element(shapes[0].degree(), rule is not _GAUSS, np.array([points, weights, *values]))


P1 = _element(_LINEAR, _GAUSS)
P2 = _element(_QUADRATIC, _GAUSS)
LUMPED_P1 = _element(_LINEAR, _TRAPEZIUM)  # central differences
LUMPED_P2 = _element(_QUADRATIC, _SIMPSON)
