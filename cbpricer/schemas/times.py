"""Times: dates, years from valuation and, in the market, tenors."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Annotated, Any, Literal

from pydantic_core import core_schema

from cbpricer.schemas.dates import FIRST_YEAR, LAST_YEAR, read_date
from cbpricer.schemas.notation import folded
from cbpricer.schemas.readers import Number, Reader
from cbpricer.schemas.wording import describe

MAX_YEARS = 100
FIRST_DATE, LAST_DATE = date(FIRST_YEAR, 1, 1), date(LAST_YEAR, 12, 31)

_DATE_SCHEMA = {"type": "string", "format": "date"}
_SPREADSHEET_ZERO = date(1899, 12, 30)
_TENOR_PART = r"(\d+(?:\.\d+)?) ?(?:(y)(?:(?:ea)?rs?)?|(m)(?:o|onths?)?|(w)(?:eeks?)?|(d)(?:ays?)?)"
_TENOR = re.compile(rf"(?:{_TENOR_PART} ?){{1,2}}", re.ASCII)
_MONTHS_AND_DAYS = {"y": (12, 0), "m": (1, 0), "w": (0, 7), "d": (0, 1)}
ISO_DATE = core_schema.chain_schema(
    [
        core_schema.str_schema(pattern=r"^[0-9]{4}-[0-9]{2}-[0-9]{2}$", strict=True),
        core_schema.date_schema(ge=FIRST_DATE, le=LAST_DATE),
    ]
)


@dataclass(frozen=True, slots=True)
class Tenor:
    """So long after valuation: by the calendar if there is a valuation date."""

    text: str
    months: float
    days: float

    @property
    def years(self) -> float:
        return self.months / 12 + self.days / 365

    def __str__(self) -> str:
        return self.text


class _Years(Number):
    def slip(self, value: float) -> str:
        if 1900 <= value <= 2200:
            guess = "a calendar year"
        elif 2e4 <= value <= 1e5:
            guess = f'a spreadsheet\'s serial for "{_SPREADSHEET_ZERO + timedelta(int(value))}"'
        elif value >= 1.9e7:
            guess = "a timestamp"
        else:
            guess = "a count of days or months"
        return (
            f'a number is years from valuation, and this looks like {guess}; a date is "YYYY-MM-DD"'
        )


_YEARS = _Years(-MAX_YEARS, MAX_YEARS)


def _is_compact_date(number: object) -> bool:
    """20290601 can be no count of years."""
    if not isinstance(number, int | float):
        return False
    return FIRST_YEAR * 10_000 <= number < (LAST_YEAR + 1) * 10_000 and number % 1 == 0


def _tenor(text: str) -> Tenor | None:
    written = folded(text)
    if not _TENOR.fullmatch(written):
        return None
    months = days = 0.0
    for count, *units in re.findall(_TENOR_PART, written):
        months_each, days_each = _MONTHS_AND_DAYS["".join(units)]
        months, days = months + float(count) * months_each, days + float(count) * days_each
    tenor = Tenor(text.strip(), months, days)
    if tenor.years > MAX_YEARS:
        raise ValueError(f"{describe(text)} is more than {MAX_YEARS} years")
    return tenor


def _read_text(text: str) -> date | float | Tenor:
    try:
        number = float(text)
    except ValueError:
        return _tenor(text) or read_date(text)
    return _read_number(number)


def _read_number(value: Any) -> date | float:
    return read_date(str(int(value))) if _is_compact_date(value) else _YEARS.read(value)


class _MarketTime(Reader):
    def __init__(self) -> None:
        self.json_schema = {"anyOf": [_DATE_SCHEMA, _YEARS.json_schema]}
        assert _YEARS.as_it_stands
        self.as_it_stands = core_schema.union_schema(
            [ISO_DATE, _YEARS.as_it_stands], mode="left_to_right"
        )

    def read(self, value: Any) -> Any:
        return _read_text(value) if type(value) is str else _read_number(value)


class _Time(_MarketTime):
    def read(self, value: Any) -> Any:
        time = super().read(value)
        if type(time) is Tenor:
            raise ValueError(
                f"{describe(value)} is a tenor, which may run from issue or from valuation; send "
                f"the date, or the years from valuation as a number ({time.years:.10g})"
            )
        return time


class _Maturity(_Time):
    def __init__(self) -> None:
        super().__init__()
        self.json_schema["anyOf"].append({"type": "string", "enum": ["perpetual"]})

    def read(self, value: Any) -> Any:
        if type(value) is str and value.strip().lower() in ("perpetual", "perp"):
            return "perpetual"
        return super().read(value)


class _Date(_MarketTime):
    def __init__(self) -> None:
        self.json_schema = _DATE_SCHEMA
        self.as_it_stands = ISO_DATE

    def read(self, value: Any) -> Any:
        if type(value) is str or _is_compact_date(value):
            time = super().read(value)
            if type(time) is date:
                return time
        raise ValueError(f'must be a date, "YYYY-MM-DD", not {describe(value)}')


Date = Annotated[date, _Date()]
Time = Annotated[date | float, _Time()]
MarketTime = Annotated[date | float | Tenor, _MarketTime()]
Maturity = Annotated[date | float | Literal["perpetual"], _Maturity()]
