"""QuantLib's calendars, day counts and business-day rules, under the names a request uses.

They are only ever read, so threads can share them.
"""

import functools

import QuantLib as ql

DAY_COUNTS = {
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30/360 US": ql.Thirty360(ql.Thirty360.USA),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/360": ql.Actual360(),
    "ACT/365F": ql.Actual365Fixed(),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA),
}

BUSINESS_DAY_CONVENTIONS = {
    "unadjusted": ql.Unadjusted,
    "following": ql.Following,
    "modified_following": ql.ModifiedFollowing,
    "preceding": ql.Preceding,
    "modified_preceding": ql.ModifiedPreceding,
}

EVERY_DAY = ql.NullCalendar()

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

# A call into QuantLib costs microseconds, and the bonds of a book share their days, so the answers
# are remembered. Days are QuantLib's serial numbers.
_REMEMBERED = 8192

date_of = functools.lru_cache(_REMEMBERED)(ql.Date)


@functools.lru_cache(_REMEMBERED)
def year_fraction(day_count: str, *days: int) -> float:
    """From the first day to the second; for ACT/ACT, within the period of the other two."""
    return float(DAY_COUNTS[day_count].yearFraction(*map(date_of, days)))


@functools.lru_cache(_REMEMBERED)
def adjusted(calendar: str | None, convention: str, day: int) -> int:
    moved = _calendar(calendar).adjust(date_of(day), BUSINESS_DAY_CONVENTIONS[convention])
    return int(moved.serialNumber())


@functools.lru_cache(_REMEMBERED)
def advanced(calendar: str | None, day: int, business_days: int) -> int:
    return int(_calendar(calendar).advance(date_of(day), business_days, ql.Days).serialNumber())


def _calendar(name: str | None) -> ql.Calendar:
    return CALENDARS[name] if name else EVERY_DAY
