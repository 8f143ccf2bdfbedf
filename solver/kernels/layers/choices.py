"""What a counted right pays at each node, and where its owner prefers that to holding on."""

from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.compiler.runs import across, anywhere, is_midpoint, where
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
    first: int,
) -> Pair:
    """The best right open under a count, from vertex `first` up.

    Every layer asks, so the end of its columns says whose it is, and from which vertex.
    """
    paid, tag = pair_in(memory.payoffs, int(side > 0.0), memory.size), memory.size - 1
    whole = window_of(work_of(memory, 0))
    window = Window(max(first, whole.first), whole.last, -1)
    if (
        paid.value[tag] == period.number
        and paid.value[tag - 1] == counted
        and paid.cash[tag] == time
    ):
        if paid.cash[tag - 1] <= window.first:
            return paid
        window = Window(window.first, int(float(paid.cash[tag - 1])), -1)
    paid.value[tag], paid.value[tag - 1] = period.number, counted
    paid.cash[tag], paid.cash[tag - 1] = time, window.first

    rates = rates_in(terms, period)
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
    start, stop, gains = 2 * window.first, 2 * window.last + 1, choice.excess
    if not abs(paid.value[start]) < UNLIMITED:
        fill_pair(Pair(choice.used, choice.excess), 0.0 * paid.value[start], window)
        return
    # Each gain lies one place up, so that it is read before the excess takes its place.
    for node in across(gains, start, stop):
        gains[node + 1] = side * (held.value[node] - paid.value[node])
    gains[start], gains[stop + 1] = gains[start + 1], gains[stop]
    for node in across(gains, start, stop):
        # Half the rise over the cell: a midpoint's is two thirds of an element, a vertex's one.
        gain, share = gains[node + 1], where(is_midpoint(node), 1.0 / 3.0, 1.0 / 6.0)
        spread = abs(gains[node + 2] - gains[node]) * share + blur
        used, excess = where(gain >= spread, 1.0, 0.0), where(gain >= spread, gain, 0.0)
        is_partly = (gain < spread) & (gain > -spread - 2.0 * _TIE)
        if anywhere(is_partly, node):
            part = (gain + spread + 2.0 * _TIE) / (2.0 * (spread + _TIE))
            used = where(is_partly, part, used)
            excess = where(is_partly, (spread + _TIE) * part * part - _TIE * part, excess)
        choice.used[node], choice.excess[node] = used, side * excess


@inlined
def chosen(choice: Choice, held: Pair, paid: Pair, node: int) -> tuple[Number, Number]:
    cash = held.cash[node]
    return held.value[node] - choice.excess[node], cash + choice.used[node] * (
        paid.cash[node] - cash
    )
