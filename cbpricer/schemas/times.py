"""Times: ISO dates, or years from valuation."""

import functools
import re
from datetime import date
from typing import Annotated, Any

from cbpricer.schemas.readers import Number, Reader
from cbpricer.schemas.wording import describe

MAX_YEARS = 100
# QuantLib's dates run from 1901 to 2199; schedules and business days need room on either side.
FIRST_YEAR, LAST_YEAR = 1950, 2190

_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[Tt ](.+))?", re.ASCII)
_MIDNIGHT = re.compile(r"0?0:00(:00([.,]0+)?)? ?([Zz]|UTC|[+-]\d\d(:?\d\d)?)?", re.ASCII)
_YEAR_LAST = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}\b", re.ASCII)
_TENOR = re.compile(r"\d+(\.\d+)? ?(d|w|m|y|days?|weeks?|months?|yrs?|years?)", re.ASCII | re.I)
_DATE_SCHEMA = {"type": "string", "format": "date"}


def _years_slip(value: float) -> str:
    if 1900 <= value <= 2200:
        guess = "a calendar year"
    elif 2e4 <= value <= 1e5:
        guess = "a spreadsheet's date serial"
    elif value >= 1.9e7:
        guess = "a date without dashes, or a timestamp"
    else:
        guess = "a count of days or months"
    return f'a number is years from valuation, and this looks like {guess}; a date is "YYYY-MM-DD"'


_YEARS = Number(-MAX_YEARS, MAX_YEARS, _years_slip)


def _read_date(text: str) -> date:
    match = _YEAR_FIRST.fullmatch(text.strip())
    if match is None:
        reason = "is not an ISO date"
        if _YEAR_LAST.match(text.strip()):
            reason = "has the year last, and such dates may be day first or month first"
        raise ValueError(f"{describe(text)} {reason}; write YYYY-MM-DD")
    year, month, day, clock = match.groups()
    if clock and not _MIDNIGHT.fullmatch(clock):
        raise ValueError(
            f"{describe(text)} is not at midnight, so its date depends on a time zone; "
            "send the date alone, as YYYY-MM-DD"
        )
    if not FIRST_YEAR <= int(year) <= LAST_YEAR:
        raise ValueError(f"the year {year} is outside {FIRST_YEAR} to {LAST_YEAR}")
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"{describe(text)} is not a day of the calendar (YYYY-MM-DD)") from None


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _read_time(text: str) -> date | float:
    if _is_number(text):
        return _YEARS.read(text)
    if _TENOR.fullmatch(text.strip()):
        raise ValueError(f"{describe(text)} is a tenor; send years as a number (0.5), or a date")
    return _read_date(text)


# The same few dates come back on every tick. Only short text is kept, to bound the memory.
_ISO_LENGTH = len("YYYY-MM-DD")
_recall_date = functools.lru_cache(4096)(_read_date)
_recall_time = functools.lru_cache(4096)(_read_time)


class _Date(Reader):
    json_schema = _DATE_SCHEMA

    def read(self, value: Any) -> date:
        if type(value) is not str:
            raise ValueError(f'must be a date, "YYYY-MM-DD", not {describe(value)}')
        return _recall_date(value) if len(value) == _ISO_LENGTH else _read_date(value)


class _Time(Reader):
    def __init__(self) -> None:
        self.json_schema = {"anyOf": [_DATE_SCHEMA, _YEARS.json_schema]}

    def read(self, value: Any) -> date | float:
        if type(value) is not str:
            return _YEARS.read(value)
        return _recall_time(value) if len(value) == _ISO_LENGTH else _read_time(value)


Date = Annotated[date, _Date()]
Time = Annotated[date | float, _Time()]
