"""The extra shares that a called holder gets."""

from solver.clauses.calls import counts_days
from solver.clauses.offers import offer_of
from solver.clauses.parts import Parts, Scene
from solver.terms import TF, Bond

# Under TF contact resets V, and a call at any instant touches the table's corners for only days.
_GRADING_FOR_CORNERS = 7.0 / 3.6


def sees(scene: Scene) -> bool:
    return isinstance(scene.model, TF)


def bring(parts: Parts, bond: Bond, is_tf: bool) -> None:
    table = bond.make_whole
    if table is None:
        return
    ratio, per_share = bond.conversion_ratio, bond.parity_per_share
    most = min(max(map(max, table.shares)), table.max_ratio - ratio)
    parts.contract |= {
        "make_whole_dates": len(table.times),
        "make_whole_prices": len(table.share_prices),
        "make_whole_limit": max(most / ratio, 0.0),
    }
    parts.make_whole += table.times
    parts.make_whole += [price * per_share for price in table.share_prices]
    parts.make_whole += [shares / ratio for row in table.shares for shares in row]
    parts.needs.breaks += 4 * len(table.share_prices)
    for call in bond.calls:
        if (offer := offer_of(call, bond)) is None:
            continue
        if counts_days(call):
            parts.needs.corners |= is_tf
            continue
        parts.cap_corners = len(table.share_prices)
        if is_tf:
            parts.needs.doubtful |= offer.lasts  # even on the coarse grid of a count or a reset
            parts.needs.grading = max(parts.needs.grading, _GRADING_FOR_CORNERS)
