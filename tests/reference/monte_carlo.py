"""Monte Carlo for N of M days, with every close remembered and the lattice as its control variate.

The lattice's value is a martingale under its own rule for moving the count. So the true price is
the lattice's plus the expected sum, over the closes until the bond ends, of the value in the true
state less the value in the state that the rule gives. That holds however poor the rule is.

Both sides act as the lattice would in the true state. Where using a right at once is plainly best,
this is exact; with a make-whole or a yield, the loss from acting so is of second order.
"""

import math
from typing import NamedTuple

import numpy as np

from tests.reference import rows
from tests.reference.contract import INSTANT
from tests.reference.counts import after_close, state_of
from tests.reference.lattice import Lattice
from tests.reference.rows import compiled

BATCH = 20_000
# Later days add less to the variance than to the cost. So after this many years, and then at
# intervals that double, half the paths are dropped and the rest count twice.
THINNING = 0.35


class _Tape:
    """What the lattice held at each knot."""

    def __init__(self):
        self.values, self.ended_after, self.ended_before = {}, {}, {}

    def after_events(self, knot, values, ended):
        if values.shape[:2] != (1, 1):
            raise NotImplementedError("N of M days with a second state other than the count")
        self.values[knot] = (values[0, 0] - values[0, 0, 0]).astype(np.float32)
        self.ended_after[knot] = ended.copy()

    def before_events(self, knot, ended):
        self.ended_before[knot] = ended.copy()


class _Knot(NamedTuple):
    """The step up to a knot, and what happens there. Levels are in ln(parity / 100)."""

    drift: float
    deviation: float
    dividend: float
    is_close: bool
    in_use: tuple[int, int]
    discount: float
    cash_discount: float


class Simulation:
    def __init__(self, contract):
        if contract.elasticity or contract.protection or contract.exchangeable:
            raise NotImplementedError("N of M days with elasticity, protection or an exchangeable")
        self.contract, self.tape = contract, _Tape()
        self.lattice = Lattice(contract, 1, self.tape)

    def correction(self, parity, error, most_paths=6_000_000, seed=1):
        """What to add to the lattice's price, and its standard error."""
        if self.lattice.today([parity])[1][0]:
            return 0.0, 0.0
        rng = np.random.default_rng(seed)
        sums = self._paths(parity, BATCH, rng)
        while sums.size < min(sums.var() / error**2, most_paths):
            wanted = min(sums.var() / error**2 - sums.size, most_paths - sums.size)
            sums = np.r_[sums, self._paths(parity, int(wanted) + BATCH // 4, rng)]
        return float(sums.mean()), float(sums.std()) / math.sqrt(sums.size)

    def _paths(self, parity, count, rng):
        contract, lattice, grid, tape = self.contract, self.lattice, self.lattice.grid, self.tape
        x = np.full(count, math.log(parity / 100))
        memory = np.tile([*lattice.histories(), lattice.state_today()], (count, 1))
        sums, alive = np.zeros(count), np.arange(count)
        growth = grid.rate - grid.dividend_yield - grid.borrow_cost
        drift = growth + grid.credit * contract.stock_drop - grid.variance / 2
        discount = np.exp(-np.cumsum(grid.rate + grid.credit * contract.afv))
        cash_discount = np.exp(-np.cumsum(grid.rate + grid.credit))
        nowhere = np.zeros_like(lattice.ended)
        first = max(min(lattice.call.first, lattice.put.first), 0.0)
        last, weight = max(lattice.call.last, lattice.put.last), 1
        for knot, time in enumerate(grid.times[1:-1], 1):
            step = knot - 1
            if time > last + INSTANT:
                break
            if time > first + THINNING * (2 * weight - 1):
                weight *= 2
                alive = alive[alive % weight == 0]
            paid = sum(d.amount for d in contract.dividends if abs(d.time - time) < INSTANT)
            now = _Knot(
                drift[step], math.sqrt(grid.variance[step]), float(paid), grid.is_close[knot],
                lattice.in_use(time), weight * discount[step], weight * cash_discount[step],
            )  # fmt: skip
            held = tape.values[knot], tape.ended_before.get(knot, nowhere), tape.ended_after[knot]
            alive = _advance(
                x, memory, sums, alive, now, lattice.call, lattice.put, grid.x, *held, rng
            )
            self._reset(x, memory, alive, grid.times[step], time, rng)
        return sums

    def _reset(self, x, memory, alive, start, end, rng):
        for reset in self.contract.resets:
            at_market = -math.log(reset.multiplier)
            if reset.trigger and reset.start < (start + end) / 2 < reset.end:
                expected = alive.size * self.contract.reset_intensity * (end - start)
                drawn = rng.choice(alive, rng.poisson(expected))
                cut = drawn[x[drawn] < min(at_market, math.log(reset.trigger))]
            elif not reset.trigger and abs(reset.start - end) < INSTANT:
                cut = alive[x[alive] < at_market]
            else:
                continue
            x[cut], memory[cut] = at_market, 0


@compiled
def _advance(x, memory, sums, alive, knot, call, put, nodes, values, ended_before, ended, rng):
    """Moves the paths that are `alive` to the knot, and returns those that outlive it."""
    scale, last, left = 1 / (nodes[1] - nodes[0]), nodes.size - 1, 0
    for path in alive:
        level = x[path] + knot.drift + knot.deviation * rng.standard_normal()
        state = memory[path, 2]
        if ended_before[state, min(max(int((level - nodes[0]) * scale + 0.5), 0), last)]:
            continue
        if knot.dividend:
            level = math.log(max(math.exp(level) - knot.dividend / 100, 1e-9))
        place = min(max((level - nodes[0]) * scale, 0.0), last)
        side = 1 if level >= call.level else -1 if level < put.level else 0
        if knot.is_close and (side or memory[path, 0] or memory[path, 1]):
            ruled = after_close(state, side, call, put, *knot.in_use)
            memory[path, 0] = (2 * memory[path, 0] + (side > 0)) & ((1 << call.window) - 1)
            memory[path, 1] = (2 * memory[path, 1] + (side < 0)) & ((1 << put.window) - 1)
            state = min(state_of(memory[path, 0], call.needed, call.window), knot.in_use[0])
            if state == 0:
                state = -min(state_of(memory[path, 1], put.needed, put.window), knot.in_use[1])
            memory[path, 2] = state
            if state != ruled:
                i, w = rows.cubic(place, nodes.size)
                for part in range(values.shape[1]):
                    discount = knot.cash_discount - knot.discount if part else knot.discount
                    for k in range(4):
                        gap = values[state, part, i + k] - values[ruled, part, i + k]
                        sums[path] += discount * w[k] * gap
        if not ended[state, int(place + 0.5)]:
            x[path], alive[left] = level, path
            left += 1
    return alive[:left]
