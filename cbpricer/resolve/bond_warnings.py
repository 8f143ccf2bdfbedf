"""Terms that price, but perhaps not as their sender expects."""

from collections.abc import Iterator
from datetime import date

from cbpricer.resolve.calendars import LAST_YEAR_OF_HOLIDAYS
from cbpricer.resolve.clock import INSTANT
from cbpricer.resolve.conventions import Conventions
from cbpricer.resolve.market_warnings import unusual_rate
from cbpricer.schemas import bond as schema
from solver.clauses.soft_call import earliest_call
from solver.results import Notice
from solver.terms import Bond, Call, Put

# Coupons of 0.25% and 0.5% are common, and of 25% and 50% are not.
_UNUSUAL_COUPON = 0.2
_HIGHEST_USUAL_TRIGGER = 3
# Preferred shares have a face of 25 or 50, and their documents give prices in currency.
_SMALL_FACE = 50
_QUARTER, _MONTH = 1 / 4, 1 / 12


def bond_warnings(bond: Bond, conventions: Conventions) -> Iterator[Notice]:
    yield from _holidays(conventions)
    yield from _settlement(bond, conventions)
    yield from _make_whole(bond, conventions)
    yield from _counted_call_ending(bond)
    yield from _unused_fields(conventions.terms)
    yield from _unusual_rates(conventions)
    yield from _unusual_prices(bond)
    yield from _unusual_triggers(bond)
    yield from _mandatory_ratio(bond)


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
            "unused_field",
            "bond.make_whole adds shares only on a call, and no call remains. "
            "Takeovers are not modelled.",
        )
        return
    if any(call.trigger_days for call in bond.calls):
        yield Notice(
            "make_whole_day_count",
            "A call that counts days at a trigger and also adds make-whole shares is priced only "
            "to within about 0.5 points: the issuer may let a met count wait for a cheaper day.",
        )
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


def _counted_call_ending(bond: Bond) -> Iterator[Notice]:
    last = max(bond.calls, key=lambda call: call.end, default=None)
    if last is None or last.trigger_days is None:
        return
    if earliest_call(last.trigger_days[0]) <= last.end < min(_QUARTER, bond.maturity - _MONTH):
        yield Notice(
            "counted_call_ending",
            "The last call counts days at a trigger and ends within three months, while the bond "
            "lives on. Near the trigger the price is then good only to about 0.25 points.",
        )


def _unused_fields(terms: schema.Bond) -> Iterator[Notice]:
    calls = terms.calls or ()
    accreted = any(right.price == "accreted" for right in (*calls, *(terms.puts or ())))
    if terms.accretion_yield is not None and not accreted:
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
    if any(call.trigger is None and call.trigger_base == "call_price" for call in calls):
        yield Notice(
            "unused_field",
            "A call has a trigger_base but no trigger, so it is allowed at any share price.",
        )


def _unusual_rates(conventions: Conventions) -> Iterator[Notice]:
    rate = conventions.coupon.rate
    for field, highest in (
        ("bond.coupon.rate", max(rate) if isinstance(rate, list) else rate),
        ("bond.accretion_yield", conventions.terms.accretion_yield or 0.0),
    ):
        if highest >= _UNUSUAL_COUPON:
            yield unusual_rate(field, highest)


def _unusual_prices(bond: Bond) -> Iterator[Notice]:
    rights: list[Call | Put] = [*bond.calls, *bond.puts]
    prices = [right.price for right in rights if isinstance(right.price, float)]
    face, lowest = bond.face_value, min([bond.redemption, *prices])
    if max(prices, default=0) > 2 * max(bond.redemption, 100):
        doubt = f"A call or put price of {max(prices):g} is over twice the redemption."
    elif face <= _SMALL_FACE and face <= lowest <= 1.2 * face:
        doubt = f"A call, put or redemption price of {lowest:g} is close to the face value."
    else:
        return
    yield Notice(
        "unusual_exercise_price", f"{doubt} Prices are percent of face, not currency per bond."
    )


def _unusual_triggers(bond: Bond) -> Iterator[Notice]:
    triggers = [call.trigger for call in bond.calls if call.trigger]
    if min(triggers, default=1) < 1:
        yield Notice(
            "unusual_trigger",
            "A trigger below 1 allows the call under the conversion price. "
            "A premium of 30% is a trigger of 1.3.",
        )
    elif max(triggers, default=1) > _HIGHEST_USUAL_TRIGGER:
        level = max(triggers) * bond.face_value / bond.conversion_ratio
        yield Notice(
            "unusual_trigger",
            f"A trigger of {max(triggers):g} allows the call only from a share price of "
            f"{level:.6g}. A trigger is a multiple of the conversion price, not a share price.",
        )


def _mandatory_ratio(bond: Bond) -> Iterator[Notice]:
    if bond.mandatory is None or bond.conversion.start > bond.maturity - INSTANT:
        return
    fewest = bond.face_value / bond.mandatory.upper_strike
    if bond.conversion_ratio > 1.01 * fewest:
        yield Notice(
            "unusual_mandatory_ratio",
            f"The holder may convert early into {bond.conversion_ratio:.6g} shares, more than the "
            f"fewest due at maturity, {fewest:.6g}. Early conversion is usually at that minimum.",
        )
