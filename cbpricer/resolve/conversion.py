"""When the holder may convert, and the resets that cut the price at which he does."""

import math

from cbpricer.problems import invalid
from cbpricer.resolve.clock import INSTANT
from cbpricer.resolve.conventions import Conventions
from cbpricer.resolve.schedule import Schedule
from cbpricer.resolve.shares import RATIO_AGREEMENT
from cbpricer.resolve.windows import date_or_window, window, within_life
from cbpricer.schemas import rights as schema
from solver.terms import Contingent, Conversion, Reset


def conversion(schedule: Schedule) -> Conversion:
    conventions = schedule.conventions
    terms = conventions.terms.conversion
    if terms is None:
        return Conversion(start=-math.inf if conventions.issue is None else conventions.issue)
    start, end = window(terms, "bond.conversion", conventions)
    contingent = _contingent(terms.contingent, start, conventions) if terms.contingent else None
    if conventions.moves_payments:
        # Conversion is no payment and stays put, unless it would part from a coupon that moves.
        moved = {period.end: period.payment for period in schedule.periods}
        end = moved.get(end, end)
        start = min(moved.get(start, start), end)
    return Conversion(start, end, terms.interest, contingent)


def _contingent(
    terms: schema.Contingent, opens: float, conventions: Conventions
) -> Contingent | None:
    field, end = "bond.conversion.contingent.end", conventions.maturity
    if terms.end is not None:
        end = within_life(terms.end, field, conventions)
    if end <= opens:
        message = (
            f"is not after conversion starts ({conventions.label(opens)}), so it limits nothing"
        )
        raise invalid(field, message)
    if end < INSTANT:
        return None
    return Contingent(terms.trigger, end, conventions.quarter_ends(end), terms.met)


def resets(conventions: Conventions, ratio: float) -> tuple[Reset, ...]:
    """Those still to come: today's conversion price already reflects the others."""
    terms, ahead = conventions.terms, []
    if not terms.resets:
        return ()
    fx = terms.fixed_fx or 1.0
    price = terms.face_value / ratio
    for index, reset in enumerate(terms.resets):
        field = f"bond.resets[{index}]"
        start, end = date_or_window(reset, field, conventions)
        _check_kind(reset, field)
        if end < INSTANT:
            continue
        floor = (reset.floor_price or 0.0) / fx
        if floor > price * (1 + RATIO_AGREEMENT):
            message = (
                f"is above the conversion price, {price * fx:.6g}, which a reset can only lower. "
                "It is a price per share, not a percentage; if it is right, remove the reset"
            )
            raise invalid(f"{field}.floor_price", message)
        ahead.append(
            Reset(max(start, 0.0), end, reset.multiplier, min(floor, price), reset.trigger)
        )
    return tuple(ahead)


def _check_kind(reset: schema.Reset, field: str) -> None:
    if reset.date is not None and reset.trigger is not None:
        message = (
            "belongs to the issuer's revision, which has `start` and `end`; a reset on a `date` "
            "comes whenever it lowers the conversion price"
        )
        raise invalid(f"{field}.trigger", message)
    if reset.date is None and reset.trigger is None:
        if reset.start is None and reset.end is None:
            raise invalid(
                f"{field}.date", "is required; a revision has `start`, `end` and `trigger`"
            )
        message = (
            "is required in a window, which is the issuer's revision; a fixed reset has a `date`"
        )
        raise invalid(f"{field}.trigger", message)
