"""Terms that price, but perhaps not as their sender expects."""

from collections.abc import Iterator
from datetime import date

from app.resolve.calendars import LAST_YEAR_OF_HOLIDAYS
from app.resolve.clock import INSTANT
from app.resolve.conventions import Conventions
from solver.results import Notice
from solver.terms import Bond


def bond_warnings(bond: Bond, conventions: Conventions) -> Iterator[Notice]:
    yield from _holidays(conventions)
    yield from _settlement(bond, conventions)
    yield from _make_whole(bond, conventions)
    yield from _likely_slips(bond)


def _holidays(conventions: Conventions) -> Iterator[Notice]:
    calendar, maturity = conventions.terms.calendar, conventions.terms.maturity
    last_year = LAST_YEAR_OF_HOLIDAYS.get(calendar or "")
    if last_year and isinstance(maturity, date) and maturity.year > last_year:
        yield Notice(
            "calendar_holidays_end",
            f"The {calendar} calendar lists its movable holidays only to the end of {last_year}; "
            "later payment and settlement dates may be a few days out.",
        )


def _settlement(bond: Bond, conventions: Conventions) -> Iterator[Notice]:
    if conventions.settlement(0.0) > bond.settlement:
        yield Notice(
            "settlement_after_maturity",
            "A trade today would not settle before the bond is repaid. The price is for "
            f"settlement at {conventions.label(bond.settlement)}.",
        )
    if conventions.issue is not None and conventions.issue > bond.settlement + INSTANT:
        yield Notice(
            "before_issue",
            f"The price is for payment at {conventions.label(bond.settlement)}, before issue at "
            f"{conventions.label(conventions.issue)}. To pay at issue, raise settlement_days.",
        )


def _make_whole(bond: Bond, conventions: Conventions) -> Iterator[Notice]:
    if bond.make_whole is None:
        return
    if not bond.calls:
        yield Notice(
            "make_whole_unused",
            "The make-whole table adds shares only on a call, and no call remains. "
            "Takeovers are not modelled.",
        )
        return
    first, last = bond.make_whole.times[0], bond.make_whole.times[-1]
    opens = min(call.start for call in bond.calls)
    closes = min(max(call.end for call in bond.calls), conventions.maturity)
    if opens < first - INSTANT or closes > last + INSTANT:
        yield Notice(
            "make_whole_short",
            f"The make-whole table runs from {conventions.label(first)} to "
            f"{conventions.label(last)}, but the bond can be called outside those dates; the "
            "nearest row is used there. If no shares are due then, add a row of zeros.",
        )


def _likely_slips(bond: Bond) -> Iterator[Notice]:
    prices = [right.price for right in (*bond.calls, *bond.puts) if isinstance(right.price, float)]
    if max(prices, default=0) > 2 * max(bond.redemption, 100):
        yield Notice(
            "unusual_exercise_price",
            f"A call or put price of {max(prices):g} is over twice the redemption. "
            "Prices are percent of face, not currency per bond.",
        )
    if any(call.trigger and call.trigger < 1 for call in bond.calls):
        yield Notice(
            "unusual_trigger",
            "A trigger below 1 allows the call under the conversion price. "
            "A premium of 30% is a trigger of 1.3.",
        )
