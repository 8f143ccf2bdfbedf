"""The arithmetic of `assembly`: each element's matrices, and the table that the kernels read."""

import math

import numpy as np
from numpy.typing import NDArray

from solver.fem.elements import Floats
from solver.fem.mesh import fill_graded
from solver.kernels.compiler.compiling import brief_entry_point, inlined
from solver.kernels.compiler.runs import OVERRUN
from solver.kernels.layout.grid import FLOATS_PER_NODE

_FARTHEST = 400.0  # in log parity; the kernels' loops need finite geometry to end


_fill_graded = inlined(fill_graded)


@brief_entry_point
def graded_logs(
    core: float,
    spacing: float,
    outer: float,
    below: float,
    above: float,
    first: int,
    last: int,
    widest: float,
) -> Floats:
    logs = np.empty(last - first + 1)
    _fill_graded(logs, core, spacing, outer, below, above, first, widest)
    return logs


@brief_entry_point
def table_of(
    logs: Floats,
    fitted: bool,
    elasticity: float,
    rule: Floats,
    places: NDArray[np.int32],
) -> Floats:
    """For vertices at these log parities; empty if they reach too far.

    `rule` is `Element.rule`. `places` says where in the bands each entry of each element belongs.
    """
    if not max(-logs[0], logs[len(logs) - 1]) < _FARTHEST:
        return np.empty(0)
    nodes = 2 * len(logs) - 1
    table = np.zeros(FLOATS_PER_NODE * nodes + OVERRUN)
    _fill_geometry(table, logs, fitted, elasticity)
    for element in range(len(logs) - 1):
        _add_element(table, nodes, element, fitted, rule, places)
    _divide_by_mass(table, nodes)
    return table


@inlined
def _fill_geometry(table: Floats, logs: Floats, fitted: bool, elasticity: float) -> None:
    nodes = 2 * len(logs) - 1
    for vertex in range(len(logs)):
        table[2 * vertex] = math.exp(0.5 * logs[vertex]) if fitted else logs[vertex]
    for node in range(nodes):
        if node % 2 == 1:
            table[node] = 0.5 * (table[node - 1] + table[node + 1])
        root = table[node] if fitted else math.exp(0.5 * table[node])
        log = 2.0 * math.log(root)
        table[nodes + node], table[2 * nodes + node] = root, root * root
        table[3 * nodes + node], table[4 * nodes + node] = 1.0 / (root * root), log
        table[5 * nodes + node] = math.exp(min(-elasticity * log, _FARTHEST)) if elasticity else 1.0


@inlined
def _add_element(
    table: Floats, nodes: int, element: int, fitted: bool, rule: Floats, places: NDArray[np.int32]
) -> None:
    """Its M, D and C, by quadrature."""
    left, width = table[2 * element], table[2 * element + 2] - table[2 * element]
    for point in range(rule.shape[1]):
        place, weight = left + width * rule[0, point], rule[1, point]
        of_mass, of_drift, scale = weight * width, weight, 0.5
        if fitted:
            # In y = √P and against the weight 1/y², the stiffness has a constant coefficient.
            of_mass, of_drift, scale = of_mass / (place * place), 0.5 * weight / place, 0.25
        of_stiffness = weight / width * (0.125 if fitted else 0.5)
        for test in range(3):
            value, slope = rule[2 + test, point], rule[5 + test, point]
            for trial in range(3):
                entry = 6 * nodes + places[9 * element + 3 * test + trial]
                drift = of_drift * value * rule[5 + trial, point]
                stiffness = of_stiffness * slope * rule[5 + trial, point]
                table[entry] += of_mass * value * rule[2 + trial, point]
                table[entry + 5 * nodes] -= stiffness + scale * drift
                table[entry + 10 * nodes] += drift


@inlined
def _divide_by_mass(table: Floats, nodes: int) -> None:
    """A row with no mass is a linear element's midpoint, which is the mean of its vertices."""
    for row in range(6 * nodes, 7 * nodes):
        mass = 0.0
        for band in range(5):
            mass += table[row + band * nodes]
        for band in range(15):
            table[row + band * nodes] = table[row + band * nodes] / mass if mass > 0.0 else 0.0
        if not mass > 0.0:
            table[row + nodes], table[row + 2 * nodes], table[row + 3 * nodes] = -0.5, 1.0, -0.5
