"""Terms that price, but perhaps not as their sender expects."""

from collections.abc import Iterator
from datetime import date

from cbpricer.resolve.calendars import LAST_YEAR_OF_HOLIDAYS
from cbpricer.resolve.clock import INSTANT
from cbpricer.resolve.conventions import Conventions
from cbpricer.resolve.unusual_rates import HIGHEST_USUAL_COUPON, unusual_rate
from cbpricer.schemas import bond as schema
from solver.results import Notice
from solver.terms import Bond

_LOWEST_USUAL_TRIGGER, _HIGHEST_USUAL_TRIGGER = 0.4, 3
# Preferred shares have a face of 25 or 50, and their documents give prices in currency.
_SMALL_FACE = 50


def bond_warnings(bond: Bond, conventions: Conventions, is_cut_short: bool) -> Iterator[Notice]:
    """`is_cut_short` says that the bond settles sooner than its lag would have it."""
    terms = conventions.terms
    fixed_fx = terms.fixed_fx or 1.0
    if is_cut_short or (conventions.issue or 0.0) > bond.settlement:
        yield from _settlement(bond, conventions, is_cut_short)
    yield from _unused_fields(terms)
    yield from _unusual_rates(conventions)
    yield from _unusual_prices(bond, terms.redemption)
    yield from _unusual_triggers(bond, fixed_fx)
    if terms.calendar in LAST_YEAR_OF_HOLIDAYS:
        yield from _holidays(terms.calendar, terms.maturity)
    if bond.make_whole:
        yield from _make_whole(bond, bond.make_whole.times, conventions)
    if bond.puts or bond.resets:
        yield from _unusual_low_triggers(bond)
        yield from _unusual_floors(bond, fixed_fx)
    if bond.mandatory:
        yield from _mandatory_ratio(bond, bond.mandatory.upper_strike)


def _holidays(calendar: str, maturity: object) -> Iterator[Notice]:
    last_year = LAST_YEAR_OF_HOLIDAYS[calendar]
    if not isinstance(maturity, date) or maturity.year > last_year:
        yield Notice(
            "calendar_holidays_end",
            f"The {calendar} calendar lists its movable holidays only to the end of {last_year}; "
            "later payment and settlement dates may be a few days out.",
        )


def _settlement(bond: Bond, conventions: Conventions, is_cut_short: bool) -> Iterator[Notice]:
    if is_cut_short:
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


def _make_whole(bond: Bond, times: tuple[float, ...], conventions: Conventions) -> Iterator[Notice]:
    if not bond.calls:
        yield Notice(
            "unused_field",
            "bond.make_whole adds shares only on a call, and no call remains. "
            "It counts only in a takeover scenario.",
        )
        return
    first, last = times[0], times[-1]
    # The table is read on the day of notice.
    opens = max(
        min([call.start - call.notice for call in bond.calls]), conventions.issue or 0.0, 0.0
    )
    closes = min(max([call.end - call.notice for call in bond.calls]), conventions.maturity)
    if opens < first - INSTANT or closes > last + INSTANT:
        yield Notice(
            "make_whole_short",
            f"The make-whole table runs from {conventions.label(first)} to "
            f"{conventions.label(last)}, but the bond can be called outside those dates; the "
            "nearest row is used there. If no shares are due then, add a row of zeros.",
        )


def _unused_fields(terms: schema.Bond) -> Iterator[Notice]:
    calls = terms.calls or ()
    if terms.accretion_yield is not None and "accreted" not in (
        terms.takeover_put,
        *(right.price for right in (*calls, *(terms.puts or ()))),
    ):
        yield Notice(
            "unused_field",
            'bond.accretion_yield has no effect unless a call or put has the price "accreted". '
            "The amount paid at maturity is bond.redemption.",
        )
    if terms.business_day_convention != "unadjusted" and not terms.calendar:
        yield Notice(
            "unused_field",
            "bond.business_day_convention moves nothing without a bond.calendar. "
            "WeekendsOnly is the calendar with no holidays.",
        )
    protection = terms.dividend_protection
    if protection and protection.year_start is not None and not protection.threshold:
        yield Notice(
            "unused_field", "bond.dividend_protection.year_start has no effect without a threshold."
        )
    if [call for call in calls if call.trigger is None and call.trigger_base == "call_price"]:
        yield Notice(
            "unused_field",
            "A call has a trigger_base but no trigger, so it is allowed at any share price.",
        )


def _unusual_rates(conventions: Conventions) -> Iterator[Notice]:
    coupon = conventions.coupon
    rates = [
        ("coupon.rate", max(coupon.rate) if isinstance(coupon.rate, list) else coupon.rate),
        ("accretion_yield", conventions.terms.accretion_yield),
    ]
    if coupon.floating:
        rates += [(f"coupon.floating.{name}", r) for name, r in coupon.floating if name != "cap"]
    for name, rate in rates:
        if rate and abs(rate) > HIGHEST_USUAL_COUPON:
            yield from unusual_rate(f"bond.{name}", rate)


def _unusual_prices(bond: Bond, redemption: float) -> Iterator[Notice]:
    face, lowest, highest = bond.face_value, redemption, 0.0
    for right in bond.calls + bond.puts:
        if isinstance(price := right.price, float):
            lowest = price if price < lowest else lowest
            highest = price if price > highest else highest
    if highest > 200 and highest > 2 * redemption:
        doubt = f"A call or put price of {highest:g} is over twice the redemption."
    elif face <= _SMALL_FACE and face <= lowest <= 1.2 * face:
        doubt = f"A call, put or redemption price of {lowest:g} is close to the face value."
    else:
        return
    yield Notice(
        "unusual_exercise_price", f"{doubt} Prices are percent of face, not currency per bond."
    )


def _unusual_triggers(bond: Bond, fixed_fx: float) -> Iterator[Notice]:
    above = {call.trigger: "bond.calls" for call in bond.calls if call.trigger}
    if contingent := bond.conversion.contingent:
        above[contingent.trigger] = "bond.conversion.contingent"
    if above and (lowest := min(above)) < 1:
        yield Notice(
            "unusual_trigger",
            f"The trigger of {lowest:g} in {above[lowest]} is met under the conversion price. "
            "A premium of 30% is a trigger of 1.3.",
        )
    elif above and (highest := max(above)) > _HIGHEST_USUAL_TRIGGER:
        level = highest * fixed_fx * bond.face_value / bond.conversion_ratio
        yield Notice(
            "unusual_trigger",
            f"The trigger of {highest:g} in {above[highest]} is met only from a share price of "
            f"{level:.6g}. A trigger is a multiple of the conversion price, not a share price.",
        )


def _unusual_low_triggers(bond: Bond) -> Iterator[Notice]:
    for field, clauses in (("bond.puts", bond.puts), ("bond.resets", bond.resets)):
        triggers = [clause.trigger for clause in clauses if clause.trigger]
        if odd := [level for level in triggers if not _LOWEST_USUAL_TRIGGER <= level <= 1]:
            yield Notice(
                "unusual_trigger",
                f"The right in {field} opens below {odd[0]:g} times the conversion price. "
                "One that opens after a fall of 30% has a trigger of 0.7.",
            )


def _unusual_floors(bond: Bond, fixed_fx: float) -> Iterator[Notice]:
    price = fixed_fx * bond.face_value / bond.conversion_ratio
    for reset in bond.resets:
        # A Chinese floor can be the share's par value, 1.
        if 0 < (floor := reset.floor_price * fixed_fx) < min(0.99, 0.2 * price):
            yield Notice(
                "unusual_floor",
                f"A floor_price in bond.resets is {floor:g}, against a conversion price of "
                f"{price:.6g}. It is a price per share: {100 * floor:g}% of that is "
                f"{floor * price:.6g}.",
            )
            return


def _mandatory_ratio(bond: Bond, upper_strike: float) -> Iterator[Notice]:
    if bond.conversion.start > bond.maturity - INSTANT:
        return
    fewest = bond.face_value / upper_strike
    if bond.conversion_ratio > 1.01 * fewest:
        yield Notice(
            "unusual_mandatory_ratio",
            f"The holder may convert early into {bond.conversion_ratio:.6g} shares, more than the "
            f"fewest due at maturity, {fewest:.6g}. Early conversion is usually at that minimum.",
        )
