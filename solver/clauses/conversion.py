"""The holder's right to convert, and the interest that he keeps."""

from bisect import bisect_right
from functools import partial

from solver.clauses.parts import Parts, Scene, right_of
from solver.kernels.records import (
    BARRED,
    CONVERT,
    CONVERTS,
    INSTANT,
    PRESSES,
    STRAIGHT,
    UNTIL_BEFORE,
)
from solver.terms import Bond

_conversion = partial(right_of, CONVERT, False, shares=1.0, unless=BARRED | STRAIGHT)
_RIGHT = _conversion()


def sees(scene: Scene) -> bool:
    return scene.has_yield


def bring(parts: Parts, bond: Bond, has_yield: bool) -> None:
    terms, interest = bond.conversion, parts.interest
    parts.contract["keeps_accrued"] = terms.interest == "accrued"
    start, end = max(terms.start, 0.0), min(terms.end, bond.maturity)
    if terms.end < bond.settlement - INSTANT or terms.start > end + INSTANT:
        return
    # A mandatory's own payoff takes over at maturity.
    settles = bond.mandatory is not None and end > bond.maturity - INSTANT
    parts.add_right(start, end, _RIGHT, CONVERTS | PRESSES * has_yield | UNTIL_BEFORE * settles)
    parts.needs.free_boundary |= has_yield and end - start > INSTANT
    before_maturity = bisect_right(interest.paid, bond.maturity - INSTANT)
    last_paid = interest.paid[before_maturity - 1] if before_maturity else 0.0
    if terms.interest == "final_coupon" and not bond.mandatory and last_paid <= end + INSTANT:
        parts.add_right(end, end, _conversion(final_coupon=interest.last_coupon))
    # Under TF conversion can pay without a yield too, as the last cash payment draws near.
    parts.grade_steps(max(start, last_paid), end)
