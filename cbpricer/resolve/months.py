"""Steps of whole months, on days' ordinals. QuantLib's schedule would cost as much as a solve."""

import itertools
from datetime import date

from cbpricer.schemas.dates import FIRST_YEAR

LAST_DAY = 31

# From before the earliest coupon period to after a perpetual's furthest horizon.
_FIRST_YEAR, _YEARS = FIRST_YEAR - 10, 700
_STARTS = [
    date(year, month, 1).toordinal()
    for year, month in itertools.product(range(_FIRST_YEAR, _FIRST_YEAR + _YEARS), range(1, 13))
]


def month_of(day: date) -> int:
    """A running number."""
    return 12 * (day.year - _FIRST_YEAR) + day.month - 1


def ordinals(months: range, day_of_month: int) -> list[int]:
    """That day in each month, or the last day of a shorter month."""
    if day_of_month <= 28:
        return [_STARTS[month] + day_of_month - 1 for month in months]
    return [min(_STARTS[month] + day_of_month, _STARTS[month + 1]) - 1 for month in months]


def months_on(day: date, months: int) -> int:
    month = month_of(day) + months
    return ordinals(range(month, month + 1), day.day)[0]


def is_month_end(day: date) -> bool:
    return day.toordinal() + 1 == _STARTS[month_of(day) + 1]
