"""The extra shares that a make-whole table adds to a call."""

from typing import NamedTuple

from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.layout.terms import JUST_UNDER, Payoff, Terms


class Line(NamedTuple):
    """A make-whole from parity `start` up to the table's next price."""

    start: float
    extra: float
    slope: float


@inlined
def entries_up_to(terms: Terms, first: int, count: int, key: float) -> int:
    """How many of the table's `count` rising entries from `first` are at or below `key`."""
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if terms.make_whole[first + middle] <= key:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def make_whole_row(terms: Terms, time: float) -> tuple[int, float]:
    table, dates = terms.make_whole, terms.contract.make_whole_dates
    if dates == 0:
        return -1, 0.0
    row = entries_up_to(terms, 1, dates - 1, time)
    if row + 1 == dates or time <= table[row]:
        return row, 0.0
    return row, (time - table[row]) / (table[row + 1] - table[row])


@kernel
def make_whole_line(terms: Terms, payoff: Payoff, parity: float) -> Line:
    """The part of the table that holds this parity."""
    table, contract = terms.make_whole, terms.contract
    dates, prices = contract.make_whole_dates, contract.make_whole_prices
    if payoff.row < 0 or parity < table[dates] * JUST_UNDER:
        return Line(0.0, 0.0, 0.0)
    if parity * JUST_UNDER > table[dates + prices - 1]:
        return Line(table[dates + prices - 1] / JUST_UNDER, 0.0, 0.0)
    left = entries_up_to(terms, dates + 1, prices - 2, parity)
    right = min(left + 1, prices - 1)
    row = dates + prices * (1 + payoff.row)
    low, high = table[row + left], table[row + right]
    if payoff.row_weight > 0.0:
        low += payoff.row_weight * (table[row + prices + left] - low)
        high += payoff.row_weight * (table[row + prices + right] - high)
    slope = (high - low) / (table[dates + right] - table[dates + left]) if right > left else 0.0
    return Line(table[dates + left], low, slope)


@inlined
def extra_on(terms: Terms, line: Line, parity: Number) -> Number:
    """The extra shares, as a share of the ratio."""
    return min(line.extra + line.slope * (parity - line.start), terms.contract.make_whole_limit)


@inlined
def make_whole_at(terms: Terms, payoff: Payoff, parity: Number) -> tuple[Number, float]:
    """The extra shares, and their slope in parity."""
    line = make_whole_line(terms, payoff, float(parity))
    is_capped = line.extra + line.slope * (parity - line.start) > terms.contract.make_whole_limit
    return extra_on(terms, line, parity), 0.0 if is_capped else line.slope
