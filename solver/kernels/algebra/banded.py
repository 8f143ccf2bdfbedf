"""The five-band system (M − A) u = b of one implicit stage, for U and V together.

Midpoints are eliminated first, which leaves a tridiagonal system in the vertices. The two end
rows have no diffusion: the caller solves the boundary equations itself.
"""

from typing import NamedTuple

from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.layout.grid import Bands, Grid, Window
from solver.kernels.layout.workspace import CAP, FREE, Pair, System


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
def _entry(grid: Grid, node: int, band: int, variance: Number, drift: Number) -> Number:
    return (
        grid.mass[node][band]
        - variance * grid.diffusion[node][band]
        - drift * grid.drift[node][band]
    )


@kernel
def condense(system: System, grid: Grid, window: Window, operator: Operator) -> None:
    variance = operator.variance
    for element in range(window.first, window.last):
        node = 2 * element + 1
        drift = drift_at(operator, grid, node)
        scale = 1.0 / (_entry(grid, node, 2, variance, drift) + _reaction(system, operator, node))
        system.midpoint_scale[element] = scale
        system.left_share[element] = -scale * _entry(grid, node, 1, variance, drift)
        system.right_share[element] = -scale * _entry(grid, node, 3, variance, drift)
    for vertex in range(window.first + 1, window.last):
        node = 2 * vertex
        drift = drift_at(operator, grid, node)
        left = _entry(grid, node, 1, variance, drift)
        right = _entry(grid, node, 3, variance, drift)
        system.left_midpoint[vertex], system.right_midpoint[vertex] = left, right
        system.lower[vertex] = (
            _entry(grid, node, 0, variance, drift) + left * system.left_share[vertex - 1]
        )
        system.diagonal[vertex] = (
            _entry(grid, node, 2, variance, drift)
            + _reaction(system, operator, node)
            + left * system.right_share[vertex - 1]
            + right * system.left_share[vertex]
        )
        system.upper[vertex] = (
            _entry(grid, node, 4, variance, drift) + right * system.right_share[vertex]
        )
    for vertex in (window.first, window.last):
        system.lower[vertex], system.upper[vertex] = 0.0, 0.0
        system.diagonal[vertex] = 1.0 + _reaction(system, operator, 2 * vertex)


@inlined
def _row_times(row: Bands, values: Column[Number], node: int) -> Number:
    product = row[1] * values[node - 1] + row[2] * values[node] + row[3] * values[node + 1]
    if node % 2 == 0:
        product += row[0] * values[node - 2] + row[4] * values[node + 2]
    return product


@kernel
def multiply_by_mass(product: Pair, vector: Pair, grid: Grid, window: Window) -> None:
    for node in range(2 * window.first + 1, 2 * window.last):
        product.value[node] = _row_times(grid.mass[node], vector.value, node)
        product.cash[node] = _row_times(grid.mass[node], vector.cash, node)
    for node in (2 * window.first, 2 * window.last):
        product.value[node], product.cash[node] = vector.value[node], vector.cash[node]


@kernel
def add_operator_times(
    total: Pair, vector: Pair, grid: Grid, window: Window, operator: Operator, weight: float
) -> None:
    for node in range(2 * window.first + 1, 2 * window.last):
        variance, drift = weight * operator.variance, weight * drift_at(operator, grid, node)
        for sums, values in ((total.value, vector.value), (total.cash, vector.cash)):
            sums[node] += variance * _row_times(grid.diffusion[node], values, node)
            sums[node] += drift * _row_times(grid.drift[node], values, node)


@kernel
def condense_load(load: Pair, system: System, window: Window) -> None:
    """In place: midpoints are scaled, and their share is taken from the vertices."""
    node, scale = 2 * window.first + 1, system.midpoint_scale[window.first]
    value, cash = load.value[node] * scale, load.cash[node] * scale
    load.value[node], load.cash[node] = value, cash
    for vertex in range(window.first + 1, window.last):
        node, scale = 2 * vertex, system.midpoint_scale[vertex]
        next_value, next_cash = load.value[node + 1] * scale, load.cash[node + 1] * scale
        left, right = system.left_midpoint[vertex], system.right_midpoint[vertex]
        load.value[node] -= left * value + right * next_value
        load.cash[node] -= left * cash + right * next_cash
        value, cash = next_value, next_cash
        load.value[node + 1], load.cash[node + 1] = value, cash


@kernel
def factor(
    system: System, window: Window, contact: Column[int], penalty: float, start: int
) -> None:
    """Eliminate upwards from vertex `start`, with the penalty on each vertex in contact."""
    gain = system.gain[start - 1] if start > window.first else system.lower[start]
    for vertex in range(start, window.last + 1):
        diagonal = system.diagonal[vertex] * (1.0 if contact[vertex] == FREE else 1.0 + penalty)
        scale = 1.0 / (diagonal - system.lower[vertex] * gain)
        gain = system.upper[vertex] * scale
        system.pivot_scale[vertex], system.gain[vertex] = scale, gain


@kernel
def solve_vertices(
    solution: Pair,
    load: Pair,
    floor: Pair,
    cap: Pair,
    system: System,
    window: Window,
    contact: Column[int],
    penalty: float,
) -> None:
    """U and V share the sweep: they are independent chains, so the second comes almost free."""
    value = cash = system.lower[window.first]
    for vertex in range(window.first, window.last + 1):
        node, scale = 2 * vertex, system.pivot_scale[vertex]
        value_load, cash_load = load.value[node], load.cash[node]
        if contact[vertex] != FREE:
            obstacle = cap if contact[vertex] == CAP else floor
            weight = penalty * system.diagonal[vertex]
            value_load += weight * obstacle.value[node]
            cash_load += weight * obstacle.cash[node]
        carried = system.lower[vertex] * scale
        value, cash = value_load * scale - carried * value, cash_load * scale - carried * cash
        solution.value[node], solution.cash[node] = value, cash
    for vertex in range(window.last - 1, window.first - 1, -1):
        node, gain = 2 * vertex, system.gain[vertex]
        value, cash = solution.value[node] - gain * value, solution.cash[node] - gain * cash
        solution.value[node], solution.cash[node] = value, cash


@kernel
def solve_midpoints(solution: Pair, load: Pair, system: System, window: Window) -> None:
    value, cash = solution.value, solution.cash
    for element in range(window.first, window.last):
        node, left, right = 2 * element + 1, system.left_share[element], system.right_share[element]
        value[node] = load.value[node] + left * value[node - 1] + right * value[node + 1]
        cash[node] = load.cash[node] + left * cash[node - 1] + right * cash[node + 1]


@inlined
def residual(
    system: System, solution: Column[Number], load: Column[Number], window: Window, vertex: int
) -> Number:
    """What a vertex's equation leaves over without its penalty."""
    node = 2 * vertex
    left = system.diagonal[vertex] * solution[node] - load[node]
    if window.first < vertex < window.last:
        left += (
            system.lower[vertex] * solution[node - 2] + system.upper[vertex] * solution[node + 2]
        )
    return left
