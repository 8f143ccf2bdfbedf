"""The manufactured solution of Kazbek et al., on x in [0, 1] and τ in [0, 1].

U = S^2.5 − F e^(−rτ) √S with S = 100 e^x, and V = U + x²τ. The forcing that makes these solve TF
and their boundary values go through the same kernels as a θ-step of a price.
"""

import numpy as np
import pytest

from solver.fem.elements import LUMPED_P1, P1, P2
from solver.fem.mesh import UniformMesh
from solver.kernels.algebra.banded import (
    Operator,
    add_operator_times,
    condense,
    multiply_by_mass,
)
from solver.kernels.algebra.stages import discount, factors_over
from solver.kernels.compiler.columns import column
from solver.kernels.compiler.compiling import entry_point
from solver.kernels.exercise.newton import solve_stage
from solver.kernels.layout.grid import Window, open_grid
from solver.kernels.layout.terms import Rates
from solver.kernels.layout.workspace import (
    INTEGER_COLUMNS,
    numbers_in,
    open_memory,
    sizes_for,
    work_of,
)
from solver.kernels.records import UNLIMITED
from solver.scheme.assembly import assemble

RATE, SPREAD, VARIANCE = 0.05, 0.02, 0.04


def terms(x, tau):
    return 1e5 * np.exp(2.5 * x), -1e3 * np.exp(0.5 * x - RATE * tau)


def exact(x, tau):
    value = sum(terms(x, tau))
    return np.array([value, value + x * x * tau])


def forcing(x, tau):
    (steady, decaying), (value, cash) = terms(x, tau), exact(x, tau)
    drift = RATE - VARIANCE / 2
    left = -RATE * decaying - sum(
        (VARIANCE / 2 * power**2 + drift * power) * term
        for power, term in ((2.5, steady), (0.5, decaying))
    )
    cash_left = left + x * x - tau * (VARIANCE + 2 * drift * x)
    return np.array([left + RATE * value + SPREAD * cash, cash_left + (RATE + SPREAD) * cash])


@entry_point
def step(solution, before, after, ends, table, numbers, integers, sizes, length, theta):
    columns = column(numbers, 0, len(numbers)), column(integers, 0, len(integers))
    work, grid = work_of(open_memory(columns[0], columns[1], sizes), 0), open_grid(table)
    window, nodes = Window(0, grid.elements, -1), 2 * grid.elements + 1
    factors = factors_over(
        Rates(RATE, 0.0, RATE, 0.0, 0.0, RATE, RATE + SPREAD, 0.0, 0.0), length, False
    )
    for node in range(nodes):
        work.start.value[node], work.start.cash[node] = solution[0, node], solution[1, node]
        work.known.value[node] = solution[0, node] + (1 - theta) * length * before[0, node]
        work.known.cash[node] = solution[1, node] + (1 - theta) * length * before[1, node]
        work.floor.value[node], work.cap.value[node] = -UNLIMITED, UNLIMITED
    discount(work.start, work.start, window, factors)
    discount(work.known, work.known, window, factors)
    for node in range(nodes):
        work.known.value[node] += theta * length * after[0, node]
        work.known.cash[node] += theta * length * after[1, node]

    implicit = Operator(
        theta * length * VARIANCE, theta * length * RATE, 0.0, 0.0, 0.0, 0.0, 0.0, False
    )
    condense(work.system, grid, window, implicit)
    multiply_by_mass(work.load, work.known, grid, window)
    whole = Operator(length * VARIANCE, length * RATE, 0.0, 0.0, 0.0, 0.0, 0.0, False)
    add_operator_times(work.load, work.start, grid, window, whole, 1 - theta)
    for node in (0, nodes - 1):
        work.load.value[node], work.load.cash[node] = ends[0, node], ends[1, node]
    solve_stage(work, work.load, window, 0.0, False, False, False)
    for node in range(nodes):
        solution[0, node], solution[1, node] = work.now.value[node], work.now.cash[node]


def l2_errors(element, elements, steps, theta):
    """Of U and of V at τ = 1, as the element functions give them between the nodes."""
    x = np.linspace(0.0, 1.0, 2 * elements + 1)
    table, solution = assemble(UniformMesh(0.0, 1.0, elements), element), exact(x, 0.0)
    sizes = sizes_for(elements, 0, 1, 0, 0, 0)
    memory = np.zeros(numbers_in(sizes)), np.zeros(INTEGER_COLUMNS * sizes.column, np.int64), sizes
    for index in range(steps):
        start, end = index / steps, (index + 1) / steps
        loads = forcing(x, start), forcing(x, end), exact(x, end)
        step(solution, *loads, table, *memory, 1 / steps, theta)

    points, weights = np.polynomial.legendre.leggauss(5)
    shapes = np.array([points * (points - 1) / 2, 1 - points**2, points * (points + 1) / 2])
    local = np.stack([solution[:, :-2:2], solution[:, 1::2], solution[:, 2::2]], axis=2)
    error = local @ shapes - exact(x[1::2, None] + points / (2 * elements), 1.0)
    return np.sqrt((error**2 @ weights).sum(axis=1) / (2 * elements))


def observed_orders(errors):
    return np.log2(np.divide(errors[:-1], errors[1:]))


@pytest.mark.parametrize(("element", "order"), [(P1, 2), (LUMPED_P1, 2), (P2, 3)])
def test_order_in_space(element, order):
    errors = [l2_errors(element, elements, 400, 0.5) for elements in (16, 32, 64)]
    assert observed_orders(errors) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize(("theta", "order"), [(0.5, 2), (1.0, 1)])
def test_order_in_time(theta, order):
    errors = [l2_errors(P2, 1024, steps, theta) for steps in (8, 16, 32)]
    assert observed_orders(errors) == pytest.approx(order, abs=0.1)
