"""The bond without its conversion and calls, where that does not depend on the share."""

import math

from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.exercise.payoffs import payoff_of
from solver.kernels.layout.terms import Rates, Terms, rates_in, right_at
from solver.kernels.records import PUT, Period


@kernel
def with_puts(bond_floor: Number, terms: Terms, period: Period, time: float) -> Number:
    """Those with a trigger depend on the share, and are left out."""
    for index in range(period.first_right, period.last_right):
        right = right_at(terms, index)
        if right.role == PUT and right.counted < 0:
            price = payoff_of(terms, right, period, rates_in(terms, period), time).level
            bond_floor = max(bond_floor, price)
    return bond_floor


@inlined
def back_over(bond_floor: Number, terms: Terms, span: Period, rates: Rates) -> Number:
    """From a span's end to its start, with what default would recover in it."""
    length = span.end - span.start
    decay = length * rates.cash_discount
    factor = math.exp(-decay)
    mean_factor = (1.0 - factor) / decay if abs(decay) > 1e-5 else 1.0 - 0.5 * decay
    recovered = 100.0 * terms.setup.recovery * rates.hazard * length * mean_factor
    bond_floor = with_puts(bond_floor, terms, span, span.end) * factor + recovered
    return with_puts(bond_floor, terms, span, span.start)
