"""The share's distribution, stepped forward in time by quadratic elements with lumped mass.

The mesh is in x = ln(share / forward), so the spot and every strike are the vertex at 0. A
distribution is the probability at each node, and moves by the transpose of the backward operator

    ½σ² (∂²/∂x² − ∂/∂x) + h η ∂/∂x − h

The end nodes only absorb, which is exact for a payoff that is linear in the share there.
"""

import math
from typing import NamedTuple

from solver.fem.elements import Floats
from solver.kernels.compiler.compiling import inlined, kernel

GAMMA = 1.0 - math.sqrt(0.5)  # of the two-stage SDIRK scheme
SECOND_STAGE = (1.0 - GAMMA) / GAMMA

# An element's row of a factored matrix, from which its midpoint has been eliminated.
_TO_LEFT, _TO_RIGHT, _FROM_LEFT, _FROM_RIGHT, _MIDDLE, _ABOVE, _BELOW, _PIVOT = range(8)
FACTOR_FIELDS = 8


class Nodes(NamedTuple):
    logs: Floats
    shares: Floats  # over the forward
    per_mass: Floats  # 0 at the ends


@kernel
def factor(
    rows: Floats,
    nodes: Nodes,
    variance: float,
    hazards: Floats,
    weight: float,
    stock_drop: float,
) -> None:
    """I − Aᵀ, for A with `variance` and with `weight` × `hazards` over one stage."""
    diagonal, last = 1.0 + weight * hazards[0], len(rows) - 1
    for element in range(last):
        left, row = 2 * element, rows[element]
        stiffness = variance / (6.0 * (nodes.logs[left + 2] - nodes.logs[left]))
        kl, dl = _coefficients(nodes, left, stiffness, variance, hazards, weight * stock_drop)
        km, dm = _coefficients(nodes, left + 1, stiffness, variance, hazards, weight * stock_drop)
        kr, dr = _coefficients(nodes, left + 2, stiffness, variance, hazards, weight * stock_drop)
        middle = 1.0 / (1.0 + weight * hazards[left + 1] + 16.0 * km)
        to_left, to_right = (4.0 * dm - 8.0 * km) * middle, (-4.0 * dm - 8.0 * km) * middle
        from_left, from_right = -8.0 * kl - 4.0 * dl, -8.0 * kr + 4.0 * dr
        pivot = 1.0 / (diagonal + 7.0 * kl + 3.0 * dl - to_left * from_left)
        above, below = kr - dr - to_left * from_right, kl + dl - to_right * from_left
        diagonal = 1.0 + weight * hazards[left + 2] + 7.0 * kr - 3.0 * dr - to_right * from_right
        diagonal -= above * below * pivot
        row[_TO_LEFT], row[_TO_RIGHT], row[_MIDDLE] = to_left, to_right, middle
        row[_FROM_LEFT], row[_FROM_RIGHT] = from_left * middle, from_right * middle
        row[_ABOVE], row[_BELOW], row[_PIVOT] = above * pivot, below * pivot, pivot
    rows[last, _PIVOT] = 1.0 / diagonal


@inlined
def _coefficients(
    nodes: Nodes, node: int, stiffness: float, variance: float, hazards: Floats, lift: float
) -> tuple[float, float]:
    """What multiplies the reference element's stiffness and drift in a node's row."""
    drift = lift * hazards[node] - 0.5 * variance
    return stiffness * nodes.per_mass[node], drift * nodes.per_mass[node] * (1.0 / 6.0)


@kernel
def substitute(masses: Floats, rows: Floats) -> None:
    """Solve in place with a matrix from `factor`."""
    last, carried = len(rows) - 1, masses[0]
    for element in range(last):
        middle = masses[2 * element + 1]
        vertex = carried - rows[element, _TO_LEFT] * middle
        masses[2 * element] = vertex * rows[element, _PIVOT]
        following = masses[2 * element + 2] - rows[element, _TO_RIGHT] * middle
        carried = following - rows[element, _BELOW] * vertex
    right = masses[2 * last] = carried * rows[last, _PIVOT]
    for element in range(last - 1, -1, -1):
        left = masses[2 * element] - rows[element, _ABOVE] * right
        ends = rows[element, _FROM_LEFT] * left + rows[element, _FROM_RIGHT] * right
        masses[2 * element + 1] = masses[2 * element + 1] * rows[element, _MIDDLE] - ends
        masses[2 * element] = right = left


@kernel
def add_moved(
    masses: Floats, moved: Floats, nodes: Nodes, scale: float, less: float
) -> tuple[float, float]:
    """Add `moved`, with each share taken to scale × share − less, by the shape functions.

    Returns the probability that falls under the mesh, and the shares that it keeps.
    """
    logs, last = nodes.logs, len(nodes.logs) - 1
    left, under, kept = 0, 0.0, 0.0
    for node in range(last + 1):
        share, mass = scale * nodes.shares[node] - less, moved[node]
        if share <= nodes.shares[0]:
            under, kept = under + mass, kept + mass * max(share, 0.0)
            continue
        log = min(math.log(share), logs[last])
        while log > logs[left + 2]:
            left += 2
        place = (log - logs[left]) / (logs[left + 2] - logs[left])
        masses[left] += mass * (1.0 - place) * (1.0 - 2.0 * place)
        masses[left + 1] += mass * 4.0 * place * (1.0 - place)
        masses[left + 2] += mass * place * (2.0 * place - 1.0)
    return under, kept


@kernel
def capped_mean(masses: Floats, nodes: Nodes, cap: float) -> float:
    """E[min(share, cap)], over the forward."""
    total = 0.0
    for node in range(len(masses)):
        total += masses[node] * min(nodes.shares[node], cap)
    return total


@kernel
def blend(target: Floats, keep: float, other: Floats, weight: float) -> None:
    for node in range(len(target)):
        target[node] = keep * target[node] + weight * other[node]
