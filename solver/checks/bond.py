"""The rules for a bond. They are wider than a term sheet's, and refuse only what has no meaning."""

import math
from dataclasses import fields
from operator import attrgetter
from weakref import WeakKeyDictionary

from solver.checks.rules import (
    Fault,
    apply,
    choice,
    each,
    flag,
    number,
    optional,
    or_curve,
    record,
    rising,
    whole,
)
from solver.terms import (
    Bond,
    Call,
    Contingent,
    Conversion,
    Coupon,
    DividendProtection,
    Floating,
    MakeWhole,
    Mandatory,
    Put,
    Reset,
)

MOST_CLOSES = 250
_YEARS = "times are years from valuation"
_ROUNDING = 1e-9
_QUOTED = 2e-3  # by this much a quoted ratio and a quoted conversion price may disagree

TIME = number(-1000.0, 1000.0, _YEARS)
SHARE_PRICE = number(1e-30, 1e30)
AMOUNT = number(0.0, 1e30)
_EDGE = number(-math.inf, math.inf)  # of a window or a range, which may be open
_POINTS = number(0.0, 1e6, "bond prices are percent of face")
_INTEREST = number(-1e4, 1e4, "interest is in percent of face")
_MULTIPLE = number(0.001, 20.0, "give a multiple: 130% is 1.3")


def _ordered(window: Call | Put | Conversion | Reset | Floating) -> None:
    if window.end < window.start - _ROUNDING:
        raise Fault(f"is before the start, {window.start:g}; are the two swapped?", ".end")


def _right(right: Call | Put) -> None:
    _ordered(right)
    if right.trigger_days is not None:
        if not right.trigger:
            raise Fault("counts days at a `trigger`; give one above 0", ".trigger_days")
        if right.trigger_days[0] > right.trigger_days[1]:
            raise Fault("is (days needed, out of so many); are the two swapped?", ".trigger_days")


def _coupon(coupon: Coupon) -> None:
    if coupon.accrual_end < coupon.accrual_start:
        raise Fault("is before `accrual_start`; are the two swapped?", ".accrual_end")


def _floating(floating: Floating) -> None:
    _ordered(floating)
    if floating.start < -_ROUNDING:
        raise Fault("is past, so the rate is fixed; give it as the coupon's `amount`", ".start")
    if floating.cap < floating.floor:
        raise Fault("is below the floor; are the two swapped?", ".cap")


def _reset(reset: Reset) -> None:
    _ordered(reset)
    if reset.trigger is None and reset.end > reset.start + _ROUNDING:
        raise Fault("is required in a window; a reset on one date has start == end", ".trigger")


def _table(table: MakeWhole) -> None:
    if len(table.shares) != len(table.times):
        message = f"has {len(table.shares)} rows for {len(table.times)} times; give one for each"
        raise Fault(message, ".shares")
    for index, row in enumerate(table.shares):
        if len(row) != len(table.share_prices):
            message = f"has {len(row)} entries for {len(table.share_prices)} share prices"
            raise Fault(message, f".shares[{index}]")


def _strikes(mandatory: Mandatory) -> None:
    if mandatory.upper_strike < mandatory.lower_strike:
        raise Fault("is below `lower_strike`; are the two swapped?", ".upper_strike")


def _bond(bond: Bond) -> None:
    if bond.maturity <= bond.settlement + _ROUNDING:
        raise Fault("must be after settlement", ".maturity")
    last = bond.maturity + _ROUNDING
    for index, coupon in enumerate(bond.coupons):
        if coupon.time > last:
            raise Fault(f"is after maturity, {bond.maturity:g}", f".coupons[{index}].time")
    conversion_price = bond.face_value / bond.conversion_ratio
    for index, reset in enumerate(bond.resets):
        if reset.end >= 0.0 and reset.floor_price > conversion_price * (1.0 + _QUOTED):
            message = f"is above the conversion price, {conversion_price:g}"
            raise Fault(message, f".resets[{index}].floor_price")
    if bond.make_whole and bond.make_whole.max_ratio < bond.conversion_ratio * (1.0 - _QUOTED):
        message = f"caps the whole ratio, so it is at least {bond.conversion_ratio:g}"
        raise Fault(message, ".make_whole.max_ratio")


_RIGHT = {
    "start": _EDGE,
    "end": _EDGE,
    "price": or_curve(_POINTS, TIME),
    "accrued": optional(_INTEREST),
    "trigger_days": optional(each(whole(1, MOST_CLOSES), 2, 2)),
}
_PUT = record(Put, _right, **_RIGHT, trigger=optional(_MULTIPLE))
_CALL = record(
    Call,
    _right,
    **_RIGHT,
    trigger=optional(number(0.0, 99.0, "give a multiple: 130% is 1.3")),
    trigger_follows_price=flag,
    notice=number(0.0, 2.0, _YEARS),
)
_FLOATING = record(
    Floating,
    _floating,
    start=TIME,
    end=TIME,
    floor=number(-math.inf, 1e4),
    cap=number(-1e4, math.inf),
)
_COUPON = record(
    Coupon,
    _coupon,
    time=TIME,
    amount=_INTEREST,
    accrual_start=number(-1e6, 1000.0, _YEARS),
    accrual_end=TIME,
    floating=optional(_FLOATING),
)
_CONTINGENT = record(Contingent, None, trigger=_MULTIPLE, end=_EDGE, tests=rising(TIME), met=flag)
_CONVERSION = record(
    Conversion,
    _ordered,
    start=_EDGE,
    end=_EDGE,
    interest=choice("forfeited", "final_coupon", "accrued"),
    contingent=optional(_CONTINGENT),
)
_RESET = record(
    Reset,
    _reset,
    start=_EDGE,
    end=_EDGE,
    multiplier=_MULTIPLE,
    floor_price=AMOUNT,
    trigger=optional(_MULTIPLE),
)
_MAKE_WHOLE = record(
    MakeWhole,
    _table,
    times=rising(TIME, 1),
    share_prices=rising(SHARE_PRICE, 2),
    shares=each(each(AMOUNT)),
    max_ratio=number(0.0, math.inf),
)
_PROTECTION = record(
    DividendProtection,
    None,
    style=choice("ratio", "pass_through"),
    threshold=AMOUNT,
    year_starts=rising(TIME),
)
_MANDATORY = record(Mandatory, _strikes, lower_strike=SHARE_PRICE, upper_strike=SHARE_PRICE)
_BOND = record(
    Bond,
    _bond,
    maturity=TIME,
    conversion_ratio=SHARE_PRICE,
    face_value=SHARE_PRICE,
    redemption=_POINTS,
    coupons=each(_COUPON),
    conversion=_CONVERSION,
    calls=each(_CALL),
    puts=each(_PUT),
    make_whole=optional(_MAKE_WHOLE),
    dividend_protection=optional(_PROTECTION),
    mandatory=optional(_MANDATORY),
    settlement=number(0.0, 1000.0, _YEARS),
    next_day_settlement=optional(number(0.0, 1000.0, _YEARS)),
    accrued=optional(_INTEREST),
    resets=each(_RESET),
    exchangeable=optional(choice("unsecured", "secured")),
)

_terms_of = attrgetter(*(field.name for field in fields(Bond)))
# None for a bond that is its own plain form, which would else keep itself alive.
_plain: WeakKeyDictionary[Bond, Bond | None] = WeakKeyDictionary()


def checked_bond(bond: Bond) -> Bond:
    """A bond is checked once, unless it holds a list or an array, which may since have changed."""
    if isinstance(bond, Bond) and (known := _plain.get(bond, False)) is not False:
        return known or bond  # type: ignore[return-value]
    plain: Bond = apply(_BOND, bond, "bond")
    if plain is bond:
        _plain[bond] = None
    elif _is_immutable(bond):
        _plain[bond] = plain
    return plain


def vouch_for_bond(bond: Bond) -> None:
    _plain[bond] = None


def _is_immutable(bond: Bond) -> bool:
    try:
        hash(_terms_of(bond))
    except TypeError:
        return False
    return True
