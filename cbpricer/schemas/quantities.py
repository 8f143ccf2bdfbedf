"""Each kind of number: its range, its units, and the slip that usually lies behind a bad one."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic_core import core_schema

from cbpricer.schemas.base import list_of
from cbpricer.schemas.notation import (
    BASIS_POINTS,
    CURRENCY,
    MULTIPLE,
    PERCENT,
    Stated,
    folded,
    shifted,
)
from cbpricer.schemas.readers import Count, Number, Reader, letters
from cbpricer.schemas.wording import describe

MAX_TRIGGER_DAYS = 250
_PLACES = {PERCENT: 2, BASIS_POINTS: 4}


class Proportion(Number):
    """A rate or a share of something: 0.03, "3%" or "300bp"."""

    def with_unit(self, number: float, unit: str) -> float | None:
        return self.within(shifted(number, _PLACES[unit]), self.high) if unit in _PLACES else None

    def unit_hint(self) -> str:
        return 'this field is a decimal: 0.03, "3%" or "300bp"'

    def slip(self, value: float) -> str:
        readings = [
            f"{value:.10g}{unit} is {shifted(value, places):.10g}"
            for unit, places in (("%", 2), (" basis points", 4))
            if abs(value) >= 0.1 and self.low <= shifted(value, places) <= self.high
        ]
        return "send a decimal: " + ", and ".join(readings) if readings else ""


class AnnualRate(Proportion):
    """Written with its unit, it is `Stated`: it draws no doubts, and may reach `stated_high`."""

    def __init__(self, low: float, high: float, stated_high: float | None = None) -> None:
        super().__init__(low, high)
        self.stated_high = stated_high or high

    def read(self, value: Any) -> float:
        if isinstance(value, Stated):
            return self.within(value, self.stated_high)
        return super().read(value)

    def with_unit(self, number: float, unit: str) -> float | None:
        if unit not in _PLACES:
            return None
        return Stated(self.within(shifted(number, _PLACES[unit]), self.stated_high))

    def slip(self, value: float) -> str:
        if not self.high < value <= self.stated_high:
            return super().slip(value)
        meant = f"{shifted(value, -2):.10g}%"
        return f'{super().slip(value)}; if you do mean {meant}, write "{meant}"'


class Multiple(Number):
    """A multiple of a share price: 1.3 or "130%"."""

    def __init__(self, low: float, high: float, of: str) -> None:
        super().__init__(low, high)
        self.of = of

    def with_unit(self, number: float, unit: str) -> float | None:
        if unit not in (PERCENT, MULTIPLE):
            return None
        return self.within(shifted(number, 2) if unit == PERCENT else number, self.high)

    def unit_hint(self) -> str:
        return f"this is a multiple of {self.of}: divide a price by that"

    def slip(self, value: float) -> str:
        multiple = shifted(value, 2)
        if not self.low <= multiple <= self.high:
            return self.unit_hint() if value > 0 else ""
        return (
            f"this is a multiple of {self.of}: as a percentage, {value:.10g}% is {multiple:.10g}, "
            f"and a price must be divided by {self.of}"
        )


class PercentOfFace(Number):
    """A bond's price: 102.5, "102.5%" or "par"."""

    words: ClassVar[Mapping[str, float]] = {"par": 100.0, "atpar": 100.0}

    def with_unit(self, number: float, unit: str) -> float | None:
        return self.within(number, self.high) if unit == PERCENT else None

    def unit_hint(self) -> str:
        return "prices are percent of face, not currency: send 100 × the amount / `face_value`"

    def slip(self, value: float) -> str:
        if value <= 0:
            return ""
        if value < 2:
            return f"prices are percent of face: {value:.10g} times face is {value * 100:.10g}"
        per_thousand = f"; {value:.10g} per 1000 is {value / 10:.10g}" if value < 3000 else ""
        return self.unit_hint() + per_thousand


class Amount(Number):
    """In currency, whose sign may be written."""

    def with_unit(self, number: float, unit: str) -> float | None:
        return self.within(number, self.high) if unit == CURRENCY else None

    def unit_hint(self) -> str:
        return "this field is an amount in currency: multiply a percentage by the price it is of"


# Bare rates stop short of the small whole numbers that percentages are sent as.
VOLATILITY = Proportion(0.005, 3)
FX_VOLATILITY = Proportion(0, 1)
RATE = AnnualRate(-0.2, 0.75)
CREDIT = AnnualRate(0, 1.5, stated_high=50)
BORROW_COST = AnnualRate(-0.2, 1.5)
COUPON_RATE = AnnualRate(0, 0.5)
BOND_PRICE = PercentOfFace(2, 999)
SHARE_PRICE = Amount(1e-12, 1e12)

BondPrice = Annotated[float, BOND_PRICE]
SharePrice = Annotated[float, SHARE_PRICE]
PerShare = Annotated[float, Amount(0, 1e12)]
Shares = Annotated[float, Number(1e-9, 1e12)]
ExchangeRate = Annotated[float, Number(1e-6, 1e6)]
Fraction = Annotated[float, Proportion(0, 1)]
AccretionYield = Annotated[float, AnnualRate(-0.1, 0.5)]
Trigger = Annotated[float, Multiple(0.01, 20, "the conversion price")]


def calendar_days(most: int) -> Count:
    return Count(0, most, written=r"(\d+) ?(?:d|(?:calendar )?days?)")


class _PriceOrAccreted(Reader):
    def __init__(self) -> None:
        accreted = {"type": "string", "enum": ["accreted"]}
        self.json_schema = {"anyOf": [BOND_PRICE.json_schema, accreted]}
        self.as_it_stands = BOND_PRICE.as_it_stands

    def read(self, value: Any) -> float | str:
        word = letters(value) if isinstance(value, str) else ""
        if word in ("accreted", "accretedvalue", "accretedamount"):
            return "accreted"
        if word.startswith("ac"):
            raise ValueError('must be a number or "accreted"')
        return BOND_PRICE.read(value)


class _Frequency(Reader):
    _NAMES: ClassVar = {
        1: "annual annually yearly 1y 12m",
        2: "semiannual semiannually semi halfyearly sa 6m",
        4: "quarterly 3m",
        12: "monthly 1m",
    }

    def __init__(self) -> None:
        self.number = Number(-1e9, 1e9)
        self.by_name = {name: n for n, names in self._NAMES.items() for name in names.split()}
        self.json_schema = {"type": "integer", "minimum": 1, "maximum": 12, "enum": [*self._NAMES]}
        self.as_it_stands = core_schema.chain_schema(
            [core_schema.int_schema(strict=True), core_schema.literal_schema([*self._NAMES])]
        )

    def read(self, value: Any) -> int:
        if isinstance(value, str) and (word := letters(value)).strip("0123456789e"):
            frequency: float | None = self.by_name.get(word)
            if word.startswith("biannual"):
                raise ValueError("may be twice a year or every second year; twice a year is 2")
        else:
            frequency = self.number.read(value)
        if frequency not in self._NAMES:
            months = frequency in (3, 6) and f": every {frequency:g} months is {12 / frequency:g}"
            raise ValueError(f"must be one of 1, 2, 4, 12 payments a year{months or ''}")
        return int(frequency)


class _TriggerDays:
    """[20, 30], or the same in words."""

    _DAYS = r"(?: (?:consecutive|straight))?(?: (?:trading|business|dealing))?(?: days?)?"
    _SOME = re.compile(rf"(\d+){_DAYS} ?(?:/|of|out of|in) ?(?:any )?(\d+){_DAYS}", re.ASCII)
    _ALL = re.compile(rf"(\d+)(?= consecutive| straight){_DAYS}", re.ASCII)

    def _as_list(self, value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            return value
        text = folded(str(value))
        if match := self._SOME.fullmatch(text) or self._ALL.fullmatch(text):
            return [int(match[1]), int(match.groups()[-1])]
        days = re.fullmatch(r"(\d{1,3})(\.0)?( days)?", text, re.ASCII)
        if days is None:
            raise ValueError(f'must be [20, 30] or "20 of 30", not {describe(value)}')
        n = days[1]
        raise ValueError(
            f'may be {n} days in a row, "{n} of {n}", or {n} out of more days, "{n} of M"'
        )

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_before_validator_function(self._as_list, handler(source))


ExercisePrice = Annotated[float | Literal["accreted"], _PriceOrAccreted()]
Frequency = Annotated[int, _Frequency()]
TriggerDays = Annotated[
    list[Annotated[int, Count(1, MAX_TRIGGER_DAYS)]], list_of(2, 2), _TriggerDays()
]
