"""Each calendar against the `holidays` package. docs/term-sheets.md explains the differences."""

from datetime import date, timedelta

import holidays
import pytest
import QuantLib as ql
from dateutil.easter import easter

from cbpricer.resolve import calendars

FIRST_YEAR, LAST_YEAR = 2025, 2035


def country(code, subdiv=None, *categories):
    return {"country": code, "subdiv": subdiv, "categories": ("public", *categories)}


PUBLIC = {
    "UnitedStates": country("US"),
    "SIFMA": country("US"),
    "UnitedKingdom": country("GB", "ENG"),
    "Australia": country("AU", "NSW", "bank"),
    "Brazil": country("BR"),
    "Canada": country("CA", "ON", "government"),
    "China": country("CN"),
    "Denmark": country("DK"),
    "Finland": country("FI"),
    "France": country("FR"),
    "Germany": country("DE", "HE"),
    "HongKong": country("HK", None, "optional"),
    "Israel": country("IL"),
    "Italy": country("IT"),
    "Japan": country("JP", None, "bank"),
    "Mexico": country("MX"),
    "NewZealand": country("NZ", "WGN"),
    "Norway": country("NO"),
    "Poland": country("PL"),
    "Singapore": country("SG"),
    "SouthAfrica": country("ZA"),
    "SouthKorea": country("KR"),
    "Sweden": country("SE"),
    "Switzerland": country("CH", "ZH"),
    "Taiwan": country("TW"),
}
MARKETS = {"TARGET": "XECB", "NYSE": "XNYS", "FederalReserve": "XFED", "India": "XNSE"}

# Banks or markets close on these too: (month, day), or days from Easter.
ALSO_CLOSED = {
    "SIFMA": [-2],
    "Brazil": [-48, -47, 60],
    "Canada": [(8, day) for day in range(1, 8)],
    "Denmark": [40, (6, 5), (12, 24), (12, 31)],
    "Germany": [(12, 24)],
    "Mexico": [-3, -2, (11, 2), (12, 12)],
    "Norway": [(12, 24)],
    "Singapore": [date(2026, 3, 20)],
    "SouthKorea": [date(2025, 5, 1), (12, 29), (12, 30), (12, 31)],
    "Sweden": [*((6, day) for day in range(19, 26)), (12, 24), (12, 31)],
    "Switzerland": [(1, 2)],
    "Taiwan": [(1, 23), (1, 24), (2, 12), (2, 13), date(2025, 5, 1)],
}
# Their clearing closes on a dozen eves, feasts and fasts that are no public holidays.
CLOSED_MORE_OFTEN = {"India", "Israel"}
STAYS_OPEN = {
    "SIFMA": [(12, 31), (11, 10)],  # for a holiday that falls on Saturday
    # The days of later elections are only projected.
    "SouthKorea": [
        date(2030, 3, 27),
        date(2030, 6, 12),
        date(2032, 4, 14),
        date(2034, 5, 31),
        date(2035, 3, 28),
    ],
}


def unexplained(days, rules):
    return sorted(
        str(day)
        for day in days
        if not {day, (day.month, day.day), (day - easter(day.year)).days} & set(rules)
    )


def test_every_calendar_is_compared():
    assert {*PUBLIC, *MARKETS, "WeekendsOnly"} == calendars.CALENDARS.keys()


@pytest.mark.parametrize("name", [*PUBLIC, *MARKETS])
def test_holidays(name):
    last = min(calendars.LAST_YEAR_OF_HOLIDAYS.get(name, LAST_YEAR), LAST_YEAR)
    years = range(FIRST_YEAR, last + 1)
    if name in MARKETS:
        listed = holidays.financial_holidays(MARKETS[name], years=years)
    else:
        listed = holidays.country_holidays(**PUBLIC[name], years=years)
    closed = calendars.calendar(name).holidayList(
        ql.Date(1, 1, years[0]), ql.Date(31, 12, last), True
    )
    ours = {day.to_date() for day in closed if day.to_date().weekday() < 5}
    theirs = {day for day in listed if day.weekday() < 5 and day.year in years}
    assert unexplained(theirs - ours, STAYS_OPEN.get(name, ())) == []
    if name not in CLOSED_MORE_OFTEN:
        assert unexplained(ours - theirs, ALSO_CLOSED.get(name, ())) == []


def test_french_ascension_and_whit_monday_follow_easter_in_every_year():
    is_holiday = calendars.calendar("France").isHoliday
    for year in range(1950, 2191):
        for days in (39, 50):
            assert is_holiday(ql.Date.from_date(easter(year) + timedelta(days)))


def test_quantlibs_own_calendars_are_left_alone():
    assert calendars.calendar("Poland").isHoliday(ql.Date(24, 12, 2026))
    assert not ql.Poland().isHoliday(ql.Date(24, 12, 2026))
