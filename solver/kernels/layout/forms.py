"""The arithmetic of `assembly`: each element's matrices, and the table that the kernels read."""

import math

from solver.fem.elements import Floats
from solver.kernels.compiler.compiling import brief_entry_point

FARTHEST = 400.0  # in log parity; the kernels' loops need finite geometry to end


@brief_entry_point
def fill_forms(
    forms: Floats,
    vertices: Floats,
    fitted: bool,
    points: Floats,
    weights: Floats,
    values: Floats,
    slopes: Floats,
) -> None:
    """M, D and C in columns, by quadrature: nine rows, test by trial, for each element."""
    for element in range(len(vertices) - 1):
        left, width = vertices[element], vertices[element + 1] - vertices[element]
        for point in range(len(points)):
            place, weight = left + width * points[point], weights[point]
            of_mass, of_drift, scale = weight * width, weight, 0.5
            if fitted:
                # In y = √P and against the weight 1/y², the stiffness has a constant coefficient.
                of_mass, of_drift, scale = of_mass / (place * place), 0.5 * weight / place, 0.25
            of_stiffness = weight / width * (0.125 if fitted else 0.5)
            for test in range(3):
                for trial in range(3):
                    row = 9 * element + 3 * test + trial
                    drift = of_drift * values[test, point] * slopes[trial, point]
                    stiffness = of_stiffness * slopes[test, point] * slopes[trial, point]
                    forms[row, 0] += of_mass * values[test, point] * values[trial, point]
                    forms[row, 1] -= stiffness + scale * drift
                    forms[row, 2] += drift


@brief_entry_point
def fill_table(
    table: Floats, bands: Floats, vertices: Floats, fitted: bool, elasticity: float
) -> None:
    """`bands` has five rows for each node. One with no mass is a linear element's midpoint."""
    nodes = 2 * len(vertices) - 1
    for node in range(nodes):
        place = 0.5 * (vertices[node // 2] + vertices[(node + 1) // 2])
        root = place if fitted else math.exp(0.5 * place)
        log = 2.0 * math.log(root)
        table[node], table[nodes + node], table[2 * nodes + node] = place, root, root * root
        table[3 * nodes + node], table[4 * nodes + node] = 1.0 / (root * root), log
        table[20 * nodes + node] = math.exp(min(-elasticity * log, FARTHEST))
        mass = 0.0
        for band in range(5):
            mass += bands[5 * node + band, 0]
        for matrix in range(3):
            start = 5 * (nodes * (matrix + 1) + node)
            for band in range(5):
                table[start + band] = bands[5 * node + band, matrix] / mass if mass > 0.0 else 0.0
        if not mass > 0.0:
            middle = 5 * (nodes + node) + 2
            table[middle - 1], table[middle], table[middle + 1] = -0.5, 1.0, -0.5
