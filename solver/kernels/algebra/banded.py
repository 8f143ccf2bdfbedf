"""The five-band system (M − A) u = b of one implicit stage, for U and V together.

Midpoints are eliminated first, which leaves a tridiagonal system in the vertices. The two end
rows have no diffusion: the caller solves the boundary equations itself.
"""

from typing import NamedTuple

from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import across, fused
from solver.kernels.layout.grid import DIFFUSION, DRIFT, MASS, Grid, Window, band_of
from solver.kernels.layout.workspace import CAP, FREE, Pair, System

_ROWS_TO_RESCALE = 8  # so many penalised rows take a determinant nowhere near overflow


class Operator(NamedTuple):
    """A = `variance` × D + drift × C, all already multiplied by a length of time.

    The drift is `growth` less the yield, of which no more than `threshold` / parity counts.
    A hazard that varies with the share, `hazard` at the anchor, adds `stock_drop` times itself.
    If the stage `reacts`, A also loses `System.reaction` on its diagonal.
    """

    variance: Number
    growth: Number
    dividend_yield: Number
    threshold: Number
    hazard: Number
    most_hazard: float
    stock_drop: float
    reacts: bool


@inlined
def hazard_at(operator: Operator, grid: Grid, node: int) -> Number:
    return min(operator.hazard * grid.hazard[node], operator.most_hazard)


@inlined
def drift_at(operator: Operator, grid: Grid, node: int) -> Number:
    drift = operator.growth - min(
        operator.dividend_yield, operator.threshold * grid.reciprocal[node]
    )
    if operator.stock_drop > 0.0:
        drift += operator.stock_drop * hazard_at(operator, grid, node)
    return drift


@inlined
def top_drift(operator: Operator, grid: Grid, window: Window) -> Number:
    """What the shares grow by before the top row's reaction, of which a hazard is part."""
    node = 2 * window.last
    return drift_at(operator, grid, node) / (1.0 + hazard_at(operator, grid, node))


@inlined
def _reaction(system: System, operator: Operator, node: int) -> Number:
    return system.reaction[node] if operator.reacts else 0.0


@inlined
def _entry(grid: Grid, row: int, band: int, variance: Number, drift: Number) -> Number:
    diffused = fused(-variance, band_of(grid, DIFFUSION, band, row), band_of(grid, MASS, band, row))
    return fused(-drift, band_of(grid, DRIFT, band, row), diffused)


@kernel
def condense(system: System, grid: Grid, window: Window, operator: Operator) -> None:
    variance = operator.variance
    for element in across(system.lower, window.first, window.last):
        node, row = 2 * element + 1, element + (grid.elements + 1)
        drift = drift_at(operator, grid, node)
        scale = 1.0 / (_entry(grid, row, 2, variance, drift) + _reaction(system, operator, node))
        left, right = _entry(grid, row, 1, variance, drift), _entry(grid, row, 3, variance, drift)
        system.midpoint_scale[element] = scale
        system.left_share[element], system.right_share[element] = -scale * left, -scale * right

    for vertex in across(system.lower, window.first + 1, window.last):
        drift = drift_at(operator, grid, 2 * vertex)
        left = _entry(grid, vertex, 1, variance, drift)
        right = _entry(grid, vertex, 3, variance, drift)
        own = _entry(grid, vertex, 2, variance, drift) + _reaction(system, operator, 2 * vertex)
        own = fused(left, system.right_share[vertex - 1], own)
        system.diagonal[vertex] = fused(right, system.left_share[vertex], own)
        system.lower[vertex] = fused(
            left, system.left_share[vertex - 1], _entry(grid, vertex, 0, variance, drift)
        )
        system.upper[vertex] = fused(
            right, system.right_share[vertex], _entry(grid, vertex, 4, variance, drift)
        )
        system.left_load[vertex] = -left * system.midpoint_scale[vertex - 1]
        system.right_load[vertex] = -right * system.midpoint_scale[vertex]

    for end in (window.first, window.last):
        system.lower[end], system.upper[end] = 0.0, 0.0
        system.diagonal[end] = 1.0 + _reaction(system, operator, 2 * end)


@kernel
def _row_times(grid: Grid, matrix: int, values: Column[Number], node: int) -> Number:
    row, reach = node // 2 + node % 2 * (grid.elements + 1), 2 - node % 2
    product = 0.0 * values[node]
    for apart in range(-reach, reach + 1):
        product += band_of(grid, matrix, 2 + apart, row) * values[node + apart]
    return product


@kernel
def multiply_by_mass(product: Pair, vector: Pair, grid: Grid, window: Window) -> None:
    for node in range(2 * window.first + 1, 2 * window.last):
        product.value[node] = _row_times(grid, MASS, vector.value, node)
        product.cash[node] = _row_times(grid, MASS, vector.cash, node)
    for node in (2 * window.first, 2 * window.last):
        product.value[node], product.cash[node] = vector.value[node], vector.cash[node]


@kernel
def add_operator_times(
    total: Pair, vector: Pair, grid: Grid, window: Window, operator: Operator, weight: float
) -> None:
    for node in range(2 * window.first + 1, 2 * window.last):
        variance, drift = weight * operator.variance, weight * drift_at(operator, grid, node)
        for sums, values in ((total.value, vector.value), (total.cash, vector.cash)):
            sums[node] += variance * _row_times(grid, DIFFUSION, values, node)
            sums[node] += drift * _row_times(grid, DRIFT, values, node)


@kernel
def factor(
    system: System, window: Window, contact: Column[int], penalty: float, start: int
) -> None:
    """Eliminate upwards from vertex `start`, with the penalty on each vertex in contact.

    A pivot is the ratio of two leading minors. Their recurrence has no division to wait for.
    """
    gain = system.gain[start - 1] if start > window.first else system.lower[start]
    for first in range(start, window.last + 1, _ROWS_TO_RESCALE):
        minor, coupled = 1.0 + 0.0 * system.lower[first], gain
        for vertex in range(first, min(first + _ROWS_TO_RESCALE, window.last + 1)):
            diagonal, upper = system.diagonal[vertex], system.upper[vertex]
            if contact[vertex] != FREE:
                diagonal *= 1.0 + penalty
            following = fused(diagonal, minor, -system.lower[vertex] * coupled)
            scale = minor / following
            minor, coupled, gain = following, upper * minor, upper * scale
            system.pivot_scale[vertex], system.gain[vertex] = scale, gain


@inlined
def _condensed(system: System, load: Column[Number], window: Window, vertex: int) -> Number:
    """A vertex's load, with its share of the midpoints' beside it."""
    node = 2 * vertex
    if not window.first < vertex < window.last:
        return load[node]
    own = fused(system.left_load[vertex], load[node - 1], load[node])
    return fused(system.right_load[vertex], load[node + 1], own)


@kernel
def sweep(
    solution: Pair,
    load: Pair,
    floor: Pair,
    cap: Pair,
    system: System,
    window: Window,
    contact: Column[int],
    penalty: float,
) -> None:
    """Each vertex waits for the last, so V and the midpoints come almost free beside U."""
    value = cash = 0.0 * load.value[2 * window.first]
    for vertex in range(window.first, window.last + 1):
        node, scale = 2 * vertex, system.pivot_scale[vertex]
        value_load = _condensed(system, load.value, window, vertex)
        cash_load = _condensed(system, load.cash, window, vertex)
        if contact[vertex] != FREE:
            obstacle = cap if contact[vertex] == CAP else floor
            weight = penalty * system.diagonal[vertex]
            value_load += weight * obstacle.value[node]
            cash_load += weight * obstacle.cash[node]
        carried = -system.lower[vertex] * scale
        value = fused(carried, value, value_load * scale)
        cash = fused(carried, cash, cash_load * scale)
        solution.value[node], solution.cash[node] = value, cash

    for vertex in range(window.last - 1, window.first - 1, -1):
        value = _substitute(solution.value, load.value, system, vertex, value)
        cash = _substitute(solution.cash, load.cash, system, vertex, cash)


@inlined
def _substitute(
    solution: Column[Number], load: Column[Number], system: System, vertex: int, above: Number
) -> Number:
    """Finish a vertex and the midpoint after it, given the next vertex."""
    node = 2 * vertex
    value = fused(-system.gain[vertex], above, solution[node])
    middle = fused(
        system.right_share[vertex], above, system.midpoint_scale[vertex] * load[node + 1]
    )
    solution[node], solution[node + 1] = value, fused(system.left_share[vertex], value, middle)
    return value


@inlined
def residual(
    system: System, solution: Column[Number], load: Column[Number], window: Window, vertex: int
) -> Number:
    """What a vertex's equation leaves over without its penalty."""
    node = 2 * vertex
    left = system.diagonal[vertex] * solution[node] - _condensed(system, load, window, vertex)
    if window.first < vertex < window.last:
        left += (
            system.lower[vertex] * solution[node - 2] + system.upper[vertex] * solution[node + 2]
        )
    return left
