"""Reference prices: the lattice extrapolated, and Monte Carlo for N of M days."""

from typing import NamedTuple

import numpy as np

from tests.reference.contract import Contract
from tests.reference.lattice import Lattice
from tests.reference.monte_carlo import Simulation

SETTLED = 0.0025
STANDARD_ERROR = 0.002
MOST_LOOKS = 16


class Reference(NamedTuple):
    """`lattice_error` is the last change on refining, and `standard_error` the Monte Carlo's."""

    dirty_prices: np.ndarray
    looks: int
    lattice_error: float
    standard_error: float | None

    def stored(self):
        method = f"lattice to {self.looks} looks a day, settled to {self.lattice_error:.4f}"
        if self.standard_error is not None:
            method += f"; Monte Carlo, standard error {self.standard_error:.4f}"
        return {"dirty_price": round(float(self.dirty_prices[0]), 4), "method": method}


def reference(request, spots=(1.0,), looks=None):
    """Dirty prices at multiples of the spot, refined until they settle or else to `looks` a day."""
    contract = Contract(request, spots)
    parity = contract.ladder
    prices, looks, change = _refined(contract, parity, looks)
    if is_consecutive(contract):
        return Reference(prices, looks, change, None)
    simulation = Simulation(contract)
    added, errors = np.array([simulation.correction(each, STANDARD_ERROR) for each in parity]).T
    return Reference(prices + added, looks, change, errors.max())


def is_consecutive(contract):
    rights = *contract.calls, *contract.puts
    return all(right.days[0] == right.days[1] for right in rights if right.days)


def _refined(contract, parity, fixed_looks):
    looks = fixed_looks // 2 if fixed_looks else 1
    best = coarse = Lattice(contract, looks).today(parity)[0]
    while True:
        looks *= 2
        fine = Lattice(contract, looks).today(parity)[0]
        best, change = 2 * fine - coarse, abs(2 * fine - coarse - best).max()
        if fixed_looks or looks == MOST_LOOKS or change < SETTLED:
            return best, looks, change
        coarse = fine
