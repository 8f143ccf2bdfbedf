"""Where QuantLib's calendars depart from the law, as the `holidays` package records it."""

from collections.abc import Callable, Iterable

import QuantLib as ql

_YEARS = range(1950, 2199)
_WHOLE_RANGE = ql.Date(1, 1, _YEARS.start), ql.Date(31, 12, _YEARS[-1])
_Days = Callable[[], Iterable[ql.Date]]


def _listed(*days: str) -> _Days:
    return lambda: map(ql.DateParser.parseISO, days)


def _yearly(month: int, day: int, since: int = _YEARS.start) -> list[ql.Date]:
    return [ql.Date(day, month, year) for year in range(since, _YEARS.stop)]


def _ascension_and_whit_monday() -> list[ql.Date]:
    """Germany keeps both: the first Thursday from 30 April whose Monday week is a holiday too."""
    is_holiday = ql.Germany(ql.Germany.Settlement).isHoliday
    days = []
    for first in _yearly(4, 30):
        thursday = ql.Date.nextWeekday(first, ql.Thursday)
        while not (is_holiday(thursday) and is_holiday(thursday + 11)):
            thursday += 7
        days += [thursday, thursday + 11]
    return days


def _korean() -> list[ql.Date]:
    """Elections that are fixed, and from 2026 Constitution Day and days in lieu."""
    days = [*_listed("2025-06-03", "2026-06-03", "2028-04-12")()]
    for day in (*_yearly(5, 1, since=2026), *_yearly(7, 17, since=2026)):
        at_weekend = day.weekday() in (ql.Saturday, ql.Sunday)
        days.append(ql.Date.nextWeekday(day, ql.Monday) if at_weekend else day)
    return days


_MISSING: dict[str, _Days] = {
    "Australia": _listed("2026-04-27", "2027-04-26"),
    "France": _ascension_and_whit_monday,
    "HongKong": _listed("2021-04-06", "2021-12-27", "2022-12-27"),
    "India": _listed(
        "2021-05-13",
        "2021-08-19",
        "2021-11-04",
        "2022-08-09",
        "2022-10-24",
        "2025-08-27",
        "2025-10-21",
    ),
    "Poland": lambda: _yearly(12, 24, since=2025),
    "SouthKorea": _korean,
    "Taiwan": _listed(
        "2025-09-29", "2025-10-24", "2025-12-25", "2026-09-28", "2026-10-26", "2026-12-25"
    ),
}
_SPURIOUS: dict[str, _Days] = {"France": lambda: _yearly(5, 10) + _yearly(5, 21)}


def corrected(name: str, calendar: ql.Calendar) -> ql.Calendar:
    """A copy is mended, since a change to QuantLib's own would reach all its users here."""
    if name not in _MISSING:
        return calendar
    copy = ql.BespokeCalendar(name)
    copy.addWeekend(ql.Saturday)
    copy.addWeekend(ql.Sunday)
    spurious = set(_SPURIOUS.get(name, list)())
    for day in {*calendar.holidayList(*_WHOLE_RANGE)} - spurious | {*_MISSING[name]()}:
        copy.addHoliday(day)
    return copy
