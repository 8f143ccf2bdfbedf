"""QuantLib's calendars, day counts and business-day rules, under the names a request uses.

They are only ever read, so threads can share them.
"""

import functools
from datetime import date

import QuantLib as ql

from cbpricer.resolve.holiday_corrections import corrected

# ACT/ACT needs the coupon cycle, and is counted where that is known.
DAY_COUNTS = {
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30/360 US": ql.Thirty360(ql.Thirty360.USA),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/360": ql.Actual360(),
    "ACT/365F": ql.Actual365Fixed(),
}

BUSINESS_DAY_CONVENTIONS = {
    "unadjusted": ql.Unadjusted,
    "following": ql.Following,
    "modified_following": ql.ModifiedFollowing,
    "preceding": ql.Preceding,
    "modified_preceding": ql.ModifiedPreceding,
}

CALENDARS = {
    "TARGET": ql.TARGET(),
    "WeekendsOnly": ql.WeekendsOnly(),
    "UnitedStates": ql.UnitedStates(ql.UnitedStates.Settlement),
    "FederalReserve": ql.UnitedStates(ql.UnitedStates.FederalReserve),
    "NYSE": ql.UnitedStates(ql.UnitedStates.NYSE),
    "SIFMA": ql.UnitedStates(ql.UnitedStates.GovernmentBond),
    "UnitedKingdom": ql.UnitedKingdom(),
    "Australia": ql.Australia(),
    "Brazil": ql.Brazil(),
    "Canada": ql.Canada(),
    "China": ql.China(),
    "Denmark": ql.Denmark(),
    "Finland": ql.Finland(),
    "France": ql.France(),
    "Germany": ql.Germany(ql.Germany.Settlement),
    "HongKong": ql.HongKong(),
    "India": ql.India(),
    "Israel": ql.Israel(),
    "Italy": ql.Italy(),
    "Japan": ql.Japan(),
    "Mexico": ql.Mexico(),
    "NewZealand": ql.NewZealand(),
    "Norway": ql.Norway(),
    "Poland": ql.Poland(),
    "Singapore": ql.Singapore(),
    "SouthAfrica": ql.SouthAfrica(),
    "SouthKorea": ql.SouthKorea(),
    "Sweden": ql.Sweden(),
    "Switzerland": ql.Switzerland(),
    "Taiwan": ql.Taiwan(),
}

# Where holidays follow the moon or a yearly decree, QuantLib lists them only up to these years.
LAST_YEAR_OF_HOLIDAYS = {
    "China": 2026,
    "HongKong": 2026,
    "India": 2026,
    "Israel": 2050,
    "NewZealand": 2052,
    "Singapore": 2027,
    "SouthKorea": 2050,
    "Taiwan": 2026,
}

_SERIAL_ZERO = date(1899, 12, 30).toordinal()
# QuantLib's dates end a little later. Only a perpetual's horizon lies beyond.
LAST_DAY = date(2198, 12, 31).toordinal()

# A call into QuantLib costs microseconds, and the bonds of a book share their days, so the answers
# are remembered. Days are ordinals.
_REMEMBERED = 16_384


@functools.lru_cache(_REMEMBERED)
def _date(day: int) -> ql.Date:
    return ql.Date(day - _SERIAL_ZERO)


@functools.lru_cache(_REMEMBERED)
def year_fraction(day_count: str, first: int, last: int) -> float:
    return float(DAY_COUNTS[day_count].yearFraction(_date(first), _date(last)))


@functools.lru_cache(_REMEMBERED)
def adjusted(name: str | None, convention: str, day: int) -> int:
    moved = calendar(name).adjust(_date(day), BUSINESS_DAY_CONVENTIONS[convention])
    return int(moved.serialNumber()) + _SERIAL_ZERO


@functools.lru_cache(_REMEMBERED)
def advanced(name: str | None, day: int, business_days: int) -> int:
    moved = calendar(name).advance(_date(day), business_days, ql.Days)
    return int(moved.serialNumber()) + _SERIAL_ZERO


@functools.cache
def calendar(name: str | None) -> ql.Calendar:
    return corrected(name, CALENDARS[name]) if name else ql.NullCalendar()
