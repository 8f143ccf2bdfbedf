"""Where the mesh is anchored: on a call's barrier if it can be, else where a clause wants it."""

import math

from solver.kernels.compiler.compiling import kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.exercise.payoffs import clean_price, kink_of, payoff_of, trigger_of
from solver.kernels.layout.terms import Rates, Terms, right_at
from solver.kernels.records import CALL, Period

_FASTEST_SLIDE = 0.12  # of a make-whole's barrier, in log parity a year, for the mesh to ride on it


@kernel
def anchor_at(
    terms: Terms, span: Period, rates: Rates, time: float, current: Number
) -> tuple[Number, bool, bool]:
    """The anchor, whether it is on a call barrier, and whether the value is parity above that.

    The barrier is the lowest parity at which a call ends in shares, or under notice, its trigger.
    """
    anchor, on_barrier, forced = current, False, False
    for index in range(span.first_right, span.last_right if terms.setup.fitted else 0):
        right = right_at(terms, index)
        if right.role != CALL or right.counted >= 0:
            continue
        clean = clean_price(terms, right, time)
        barrier = 0.0 * current + trigger_of(right, clean)
        if right.notice == 0.0:
            barrier = max(barrier, kink_of(terms, payoff_of(terms, right, span, rates, time)))
        elif barrier < clean:
            continue
        if barrier > 0.0 and (not on_barrier or barrier < anchor):
            plain = terms.contract.make_whole_dates == 0 and right.notice == 0.0
            anchor, on_barrier, forced = barrier, True, plain and span.converts
    return anchor, on_barrier, forced


@kernel
def anchors_over(
    terms: Terms, span: Period, rates: Rates, current: Number
) -> tuple[Number, Number, bool, bool]:
    """The anchor at a span's start, and then `anchor_at` its end.

    A make-whole can leave the shares' value nearly flat in parity, and the barrier then leaps. No
    step could follow that, so the anchor stays, and the barrier is one more corner of the cap.
    """
    if span.anchor > 0.0 and terms.setup.fitted:
        current = 0.0 * current + span.anchor
    if not span.capped:
        return current, current, False, False
    late, on_barrier, forced = anchor_at(terms, span, rates, span.end, current)
    if terms.contract.make_whole_dates > 0:
        months = math.ceil(12.0 * (span.end - span.start))
        length, later = (span.end - span.start) / months, late
        for month in range(1, months + 1):
            anchor = anchor_at(terms, span, rates, span.end - month * length, current)[0]
            if abs(anchor - later) > _FASTEST_SLIDE * length * later:
                return current, current, False, False
            later = anchor
    alone = terms.contract.layers == 1 and span.first_trade == span.last_trade
    return anchor_at(terms, span, rates, span.start, current)[0], late, on_barrier, forced and alone
