"""The holder's right to convert, and the interest that he keeps."""

from solver.clauses.parts import Parts, Scene
from solver.kernels.records import (
    BARRED,
    CONVERT,
    CONVERTS,
    INSTANT,
    PRESSES,
    STRAIGHT,
    UNTIL_BEFORE,
    Right,
)
from solver.terms import Bond

_RIGHT = Right(CONVERT, False, shares=1.0, unless=BARRED | STRAIGHT)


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
    paid = [c.time for c in interest.coupons if c.amount and c.time <= bond.maturity - INSTANT]
    last_paid = paid[-1] if paid else 0.0
    if terms.interest == "final_coupon" and not bond.mandatory and last_paid <= end + INSTANT:
        right = _RIGHT._replace(final_coupon=interest.last_coupon)
        parts.add_right(end, end, right)
    # Under TF conversion can pay without a yield too, as the last cash payment draws near.
    parts.grade_steps(max(start, last_paid), end)
