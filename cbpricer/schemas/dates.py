"""Dates as people write them. One that could be either of two days is refused, naming both."""

import re
from datetime import date

from cbpricer.schemas.notation import folded
from cbpricer.schemas.wording import describe

# QuantLib's dates run from 1901 to 2199; schedules and business days need room on either side.
FIRST_YEAR, LAST_YEAR = 1950, 2190

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {"sept": 9} | {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for spelling in (name, name[:3])
}
_YEAR, _NAME, _GAP = r"(?P<year>\d{4})", r"(?P<month>[a-z]{3,9})", r"[-/., ]{0,2}"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_CLOCK = r"(?:[t ](?P<clock>.+))?"
_FORMS = [
    re.compile(form + _CLOCK, re.ASCII)
    for form in (
        rf"{_YEAR}[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}[-/., ]{{1,2}}{_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}",
        rf"(?P<day>\d\d?)(?P<either>[-/.])(?P<month>\d\d?)[-/.]{_YEAR}",
    )
]
_SHORT_YEAR = re.compile(r"(\d\d?)[-/. ]?([a-z]{3,9}|(?<=\D)\d\d?(?=\D))[-/. ]?(\d\d)", re.ASCII)
_MIDNIGHT = re.compile(r"0?0:00(:00([.,]0+)?)? ?(z|utc|[+-]\d\d(:?\d\d)?)?", re.ASCII)


def read_date(text: str) -> date:
    written = folded(text)
    match = next(filter(None, (form.fullmatch(written) for form in _FORMS)), None)
    month = match and _month(match["month"])
    if match is None or month is None:
        raise ValueError(f"{describe(text)} {_why_not(written)}; write YYYY-MM-DD")
    if match["clock"] and not _MIDNIGHT.fullmatch(match["clock"]):
        raise ValueError(
            f"{describe(text)} is not at midnight, so its date depends on a time zone; "
            "send the date alone, as YYYY-MM-DD"
        )
    year, day = int(match["year"]), int(match["day"])
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"the year {year} is outside {FIRST_YEAR} to {LAST_YEAR}")
    orders = [(month, day), (day, month)] if "either" in match.re.groupindex else [(month, day)]
    readings = _days([(year, *order) for order in orders])
    if not readings:
        raise ValueError(f"{describe(text)} is not a day of the calendar (YYYY-MM-DD)")
    if len(readings) > 1:
        raise ValueError(
            f'{describe(text)} may be day first or month first; write "{readings[0]}" or '
            f'"{readings[1]}"'
        )
    return readings[0]


def _month(written: str) -> int | None:
    return int(written) if written.isdigit() else _MONTHS.get(written)


def _days(candidates: list[tuple[int, int, int]]) -> list[date]:
    days = []
    for candidate in dict.fromkeys(candidates):
        try:
            days.append(date(*candidate))
        except ValueError:
            continue
    return days


def _why_not(written: str) -> str:
    match = _SHORT_YEAR.fullmatch(written)
    if match is None or (month := _month(match[2])) is None:
        return "is not a date"
    first, last = int(match[1]), int(match[3])
    candidates = [(2000 + last, month, first), (2000 + first, month, last)]
    if match[2].isdigit():
        candidates.append((2000 + last, first, month))
    readings = " or ".join(f'"{day}"' for day in _days(candidates))
    return f"has a year of two digits, and may be {readings}" if readings else "is not a date"
