"""The floor that the holder's rights put under the value, and the cap that the issuer's put on it."""

from solver.kernels.compiling import kernel
from solver.kernels.grid import Grid, Window
from solver.kernels.lanes import Number
from solver.kernels.payoffs import JUST_UNDER, Rates, Terms, payoff_of, pays, right_at
from solver.kernels.records import UNLIMITED, Record
from solver.kernels.workspace import Pair


@kernel
def fill_obstacles(
    floor: Pair,
    cap: Pair,
    grid: Grid,
    window: Window,
    terms: Terms,
    span: Record,
    rates: Rates,
    time: float,
    anchor: Number,
) -> None:
    """The best open right of each party, node by node. A floor above a cap wins in the solve."""
    start, stop = 2 * window.first, 2 * window.last + 1
    for node in range(start, stop):
        floor.value[node], floor.cash[node] = -UNLIMITED, 0.0
        cap.value[node], cap.cash[node] = UNLIMITED, 0.0
    for index in range(span.first_right, span.last_right):
        right = right_at(terms, index)
        payoff = payoff_of(terms, right, span, rates, time)
        if right.caps:
            for node in range(stop - 1, start - 1, -1):
                parity = anchor * grid.parity[node]
                if parity < payoff.trigger * JUST_UNDER:
                    break
                value, cash = pays(terms, payoff, parity)
                if value < cap.value[node]:
                    cap.value[node], cap.cash[node] = value, cash
        elif right.shares == 0.0:
            for node in range(start, stop):
                if payoff.level > floor.value[node]:
                    floor.value[node], floor.cash[node] = payoff.level, payoff.level_cash
        else:
            slope = payoff.slope * anchor
            for node in range(start, stop):
                value = slope * grid.parity[node] + payoff.kept
                if value > floor.value[node]:
                    floor.value[node], floor.cash[node] = value, payoff.kept


@kernel
def discount(target: Pair, source: Pair, window: Window, equity: Number, cash: Number) -> None:
    """Scale U − V and V, each by its own discount factor."""
    difference = cash - equity
    for node in range(2 * window.first, 2 * window.last + 1):
        target.value[node] = source.value[node] * equity + source.cash[node] * difference
        target.cash[node] = source.cash[node] * cash
