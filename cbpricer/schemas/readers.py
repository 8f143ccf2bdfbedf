"""Field annotations that read a value as people send it, and name the slip when they cannot."""

import copy
import math
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from cbpricer.schemas.wording import describe, shorten, suggest


class Reader:
    """Validates a field with `read`, and documents it as `json_schema`."""

    json_schema: dict[str, Any]

    def read(self, value: Any) -> Any:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: Any, _: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: Any, _: GetJsonSchemaHandler) -> dict[str, Any]:
        return copy.deepcopy(self.json_schema)


class Number(Reader):
    """A finite number in a closed range. `slip` guesses what a value outside it was meant to be."""

    def __init__(
        self, low: float, high: float, slip: Callable[[float], str] = lambda _: ""
    ) -> None:
        self.low = low
        self.high = high
        self.slip = slip
        self.json_schema = {"type": "number", "minimum": low, "maximum": high}

    def read(self, value: Any) -> float:
        number = value if type(value) is float else _as_float(value)
        if self.low <= number <= self.high:
            return number
        if not math.isfinite(number):
            raise ValueError("must be a finite number, not NaN, Infinity or one that overflows")
        limits = f"{number:.10g} is outside {self.low:g} to {self.high:g}"
        raise ValueError("; ".join(filter(None, (limits, self.slip(number)))))


class Count(Number):
    """A whole number in a closed range."""

    def __init__(self, low: int, high: int, only: Iterable[int] = ()) -> None:
        super().__init__(low, high)
        self.only = list(only)
        self.json_schema["type"] = "integer"
        if self.only:
            self.json_schema["enum"] = self.only

    def read(self, value: Any) -> int:
        if self.only and _as_float(value) not in self.only:
            raise ValueError(f"must be one of {', '.join(map(str, self.only))}")
        number = super().read(value)
        if not number.is_integer():
            raise ValueError(f"must be a whole number, not {number:.10g}")
        return int(number)


class Choice(Reader):
    """One of a few names or their aliases, in any letter case and with any spacing."""

    def __init__(self, *names: str, aliases: Mapping[str, Iterable[str]] | None = None) -> None:
        self.names = names
        self.by_spelling = {_plain(name): name for name in names}
        for name, spellings in (aliases or {}).items():
            self.by_spelling.update({_plain(spelling): name for spelling in spellings})
        self.json_schema = {"type": "string", "enum": list(names)}

    def read(self, value: Any) -> str:
        if not isinstance(value, str):
            raise ValueError(f"must be one of {', '.join(self.names)}, not {describe(value)}")
        name = self.by_spelling.get(_plain(shorten(value.strip())))
        if name is None:
            raise ValueError(f"{describe(value)} is not known; {suggest(value, self.names)}")
        return name


class OrList:
    """Lets a list field also take one number: a flat rate for a curve, say."""

    def __init__(self, single: Number) -> None:
        self.single = single

    def _read(self, value: Any, read_list: Callable[[Any], Any]) -> Any:
        return read_list(value) if type(value) is list else self.single.read(value)

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        # A plain union would report both branches' errors, under paths that name Python types.
        as_list = source.__args__[1]
        return core_schema.no_info_wrap_validator_function(self._read, handler(as_list))

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        return {"anyOf": [dict(self.single.json_schema), handler(schema)]}


def _as_float(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float, str)):
        raise ValueError(f"must be a number, not {describe(value)}")
    try:
        return float(value)
    except OverflowError:
        return math.inf
    except ValueError:
        raise ValueError(f"must be a number, not {describe(value)}{_text_slip(value)}") from None


def _text_slip(value: object) -> str:
    text = str(value)
    if "%" in text or "bp" in text:
        return "; drop the unit: rates are decimals (0.05) and prices are percent of face (110)"
    if "," in text:
        return "; use a decimal point and no thousands separator"
    return ""


def _plain(name: str) -> str:
    folded = unicodedata.normalize("NFKC", name).lower()  # full-width letters, too
    return "".join(filter(str.isalnum, folded)).replace("actual", "act")
