"""Dates as any locale writes them. `03/04/2031` is read only where the order is known."""

import calendar
import re
from collections.abc import Collection, Iterable
from datetime import date, timedelta

from cbpricer.books.columns.units import DATE_ORDERS
from cbpricer.schemas.dates import read_date

Readings = dict[str, date]  # by the order of day, month and year

ORDER_NAMES = dict(zip(DATE_ORDERS, ("day-first", "month-first", "year-first"), strict=True))

_CLOCK = r"(?:[ T]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?)?"  # with no zone, the day stands
_YEAR_FIRST = re.compile(
    rf"(\d{{4}}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)[日일.]?{_CLOCK}", re.A
)
_IN_DIGITS = re.compile(rf"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{{4}}|\d\d?){_CLOCK}", re.A)
_SHORT_YEAR = re.compile(r"(\d\d?)[- ]?([a-z]{3})[- ]?(\d\d)", re.A | re.I)  # Excel's 1-Jun-29
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SERIALS = (20_000, 106_000)  # 1954 to 2190
_FIRST_SHORT_YEAR = 1980


def plain_date(text: str) -> date | None:
    """A date that has one reading: as a request writes it, or as only spreadsheets do."""
    if match := _YEAR_FIRST.fullmatch(text):
        return _date(*match.groups())
    if (match := _SHORT_YEAR.fullmatch(text)) and match[2].lower() in _MONTHS:
        return _date(match[3], str(_MONTHS.index(match[2].lower()) + 1), match[1])
    try:
        return read_date(text)
    except ValueError:
        return None


def readings_of(text: str) -> Readings | None:
    """None unless it is three numbers, of which the first is no whole year."""
    if not (match := _IN_DIGITS.fullmatch(text)):
        return None
    a, b, c = match.groups()
    dates = {"dmy": _date(c, b, a), "mdy": _date(c, a, b), "ymd": _date(a, b, c)}
    return {order: day for order, day in dates.items() if day}


def orders_left(dates: Iterable[Readings | None]) -> set[str]:
    """The orders under which every one of these is a date."""
    return set(DATE_ORDERS).intersection(*(readings for readings in dates if readings))


def settled(readings: Readings, orders: Collection[str]) -> date:
    remedy = "write YYYY-MM-DD, or give the order in the header, as in `Maturity (dd/mm/yyyy)`"
    if not readings:
        raise ValueError("is not a day of the calendar")
    if not orders:
        raise ValueError(f"is in a column that has dates both day-first and month-first; {remedy}")
    days = sorted({day for order, day in readings.items() if order in orders})
    if not days:
        raise ValueError(f"is not a {' or '.join(ORDER_NAMES[order] for order in orders)} date")
    if len(days) > 1:
        spelt = " or ".join(
            f"{day.day} {calendar.month_name[day.month]} {day.year}" for day in days
        )
        raise ValueError(f"could be {spelt}, and no other date shows which; {remedy}")
    return days[0]


def numbered_date(number: float, day_zero: date) -> date | None:
    """20160105, or a spreadsheet's serial number. A time in years is neither."""
    if is_serial(number):
        return day_zero + timedelta(int(number))
    if 1e7 <= number < 1e8 and number.is_integer():
        digits = str(int(number))
        return _date(digits[:4], digits[4:6], digits[6:])
    return None


def is_serial(number: float) -> bool:
    return _SERIALS[0] <= number <= _SERIALS[1]


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) == 1:
        return None
    short = _FIRST_SHORT_YEAR + (int(year) - _FIRST_SHORT_YEAR) % 100
    try:
        return date(int(year) if len(year) == 4 else short, int(month), int(day))
    except ValueError:
        return None
