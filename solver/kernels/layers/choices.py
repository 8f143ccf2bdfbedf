"""What a counted right pays at each node, and where its owner prefers that to holding on."""

from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.exercise.obstacles import lower_cap, raise_floor
from solver.kernels.exercise.payoffs import payoff_of
from solver.kernels.layout.grid import Grid, Window
from solver.kernels.layout.terms import Terms, rates_in, right_at
from solver.kernels.layout.workspace import (
    Choice,
    Memory,
    Pair,
    fill_pair,
    pair_in,
    window_of,
    work_of,
)
from solver.kernels.records import UNLIMITED, Period

_TIE = 1e-4  # points: a right that loses less than this is partly used, so rounding cannot decide


@inlined
def forget_payoffs(memory: Memory) -> None:
    for slot in range(2):
        pair_in(memory.payoffs, slot, memory.size).value[memory.size - 1] = -1.0


@kernel
def counted_payoff(
    memory: Memory,
    grid: Grid,
    terms: Terms,
    period: Period,
    counted: int,
    side: float,
    time: float,
    anchor: Number,
) -> Pair:
    """The best right open under a count. Every layer asks, so the end of its columns says whose."""
    paid, tag = pair_in(memory.payoffs, int(side > 0.0), memory.size), memory.size - 1
    if (
        paid.value[tag] == period.number
        and paid.value[tag - 1] == counted
        and paid.cash[tag] == time
    ):
        return paid
    paid.value[tag], paid.value[tag - 1], paid.cash[tag] = period.number, counted, time
    window, rates = window_of(work_of(memory, 0)), rates_in(terms, period)
    fill_pair(paid, 0.0 * anchor + side * UNLIMITED, window)
    for index in range(period.first_right, period.last_right):
        right = right_at(terms, index)
        if right.counted == counted:
            payoff = payoff_of(terms, right, period, rates, time)
            if right.caps:
                lower_cap(paid, grid, window, terms, payoff, anchor)
            else:
                raise_floor(paid, window, payoff)
    return paid


@kernel
def choose(
    choice: Choice, held: Pair, paid: Pair, side: float, window: Window, blur: float
) -> None:
    """At each node, the share of its cell in which the right is used, and the mean of U − payoff.

    The gain from using it is taken as linear across the cell. A boundary then moves smoothly from
    node to node, as it must under TF, where V jumps across it. `blur` widens the cell's range.
    """
    start, stop = 2 * window.first, 2 * window.last
    if not abs(paid.value[start]) < UNLIMITED:
        for node in range(start, stop + 1):
            choice.used[node], choice.excess[node] = 0.0, 0.0
        return
    before = gain = side * (held.value[start] - paid.value[start])
    for node in range(start, stop + 1):
        after = side * (held.value[node + 1] - paid.value[node + 1]) if node < stop else gain
        # Half the rise over the cell: a midpoint's is two thirds of an element, a vertex's one.
        spread = abs(after - before) * (1.0 / 3.0 if node % 2 == 1 else 1.0 / 6.0) + blur
        if gain >= spread:
            used, excess = 1.0, gain
        elif gain <= -spread - 2.0 * _TIE:
            used, excess = 0.0, 0.0 * gain
        else:
            used = (gain + spread + 2.0 * _TIE) / (2.0 * (spread + _TIE))
            excess = (spread + _TIE) * used * used - _TIE * used
        choice.used[node], choice.excess[node] = used, side * excess
        before, gain = gain, after


@inlined
def chosen(choice: Choice, held: Pair, paid: Pair, node: int) -> tuple[Number, Number]:
    cash = held.cash[node]
    return held.value[node] - choice.excess[node], cash + choice.used[node] * (
        paid.cash[node] - cash
    )
