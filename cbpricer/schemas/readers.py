"""Field annotations that read a value as people send it, and name the slip when they cannot."""

import copy
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, ClassVar

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from cbpricer.schemas.notation import folded, split_unit
from cbpricer.schemas.parsing import AS_IT_STANDS, BY_READER
from cbpricer.schemas.wording import describe, nearest


class Reader:
    """Validates a field with `read`, and documents it as `json_schema`.

    Values that `as_it_stands` accepts never reach Python, which would cost ten times as much.
    """

    json_schema: dict[str, Any]
    as_it_stands: CoreSchema | None = None

    def read(self, value: Any) -> Any:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: Any, _: GetCoreSchemaHandler) -> CoreSchema:
        by_reader = core_schema.no_info_plain_validator_function(
            self.read, serialization=core_schema.simple_ser_schema("any")
        )
        return _quick_first(self.as_it_stands, by_reader) if self.as_it_stands else by_reader

    def __get_pydantic_json_schema__(self, schema: Any, _: GetJsonSchemaHandler) -> dict[str, Any]:
        return copy.deepcopy(self.json_schema)


def _quick_first(quick: CoreSchema, by_reader: CoreSchema) -> CoreSchema:
    return core_schema.union_schema(
        [(quick, AS_IT_STANDS), (by_reader, BY_READER)],
        mode="left_to_right",
        serialization=core_schema.simple_ser_schema("any"),
    )


class Number(Reader):
    """A finite number in a closed range. Subclasses know a kind's units, words and usual slips."""

    words: ClassVar[Mapping[str, float]] = {}

    def __init__(self, low: float, high: float) -> None:
        self.low = low
        self.high = high
        self.json_schema = {"type": "number", "minimum": low, "maximum": high}
        self.as_it_stands = core_schema.float_schema(ge=low, le=high, strict=True)

    def read(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float | str):
            raise ValueError(f"must be a number, not {describe(value)}")
        if isinstance(value, str):
            return self.read_text(value)
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        return self.within(number, self.high, self.slip)

    def read_text(self, text: str) -> float:
        if self.words and (word := letters(text)) in self.words:
            return self.words[word]
        number, unit = split_unit(text)
        if not unit:
            return self.within(number, self.high, self.slip)
        read = self.with_unit(number, unit)
        if read is None:
            raise ValueError(f"{describe(text)} is in the wrong unit; {self.unit_hint()}")
        return read

    def with_unit(self, number: float, unit: str) -> float | None:
        """The value of a number written with this unit; None if the unit does not fit."""
        return None

    def unit_hint(self) -> str:
        return "this field is a plain number"

    def slip(self, value: float) -> str:
        """What a bare number outside the range may have been meant to be."""
        return ""

    def within(
        self, number: float, high: float, slip: Callable[[float], str] = lambda _: ""
    ) -> float:
        if self.low <= number <= high:
            return number
        if not math.isfinite(number):
            raise ValueError("must be a finite number, not NaN, Infinity or one that overflows")
        limits = f"{number:.10g} is outside {self.low:g} to {high:g}"
        raise ValueError("; ".join(filter(None, (limits, slip(number)))))


class Count(Number):
    """A whole number in a closed range. It is also the group in text that matches `written`."""

    def __init__(self, low: int, high: int, written: str = "") -> None:
        super().__init__(low, high)
        self.written = re.compile(written, re.ASCII) if written else None
        self.json_schema["type"] = "integer"
        self.as_it_stands = core_schema.int_schema(ge=low, le=high, strict=True)

    def read(self, value: Any) -> int:
        match = self.written and isinstance(value, str) and self.written.fullmatch(folded(value))
        number = float(super().read(match[1] if match else value))
        if not number.is_integer():
            raise ValueError(f"must be a whole number, not {number:.10g}")
        return int(number)


class _Flag(Reader):
    _WORDS: ClassVar = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(
        ("false", "no", "n", "0"), False
    )

    def __init__(self) -> None:
        self.json_schema = {"type": "boolean"}
        self.as_it_stands = core_schema.bool_schema(strict=True)

    def read(self, value: Any) -> bool:
        if isinstance(value, int | float) and value in (0, 1):
            return bool(value)
        if isinstance(value, str) and folded(value) in self._WORDS:
            return self._WORDS[folded(value)]
        raise ValueError(f"must be true or false, not {describe(value)}")


Flag = Annotated[bool, _Flag()]


class Choice(Reader):
    """One of a few names or their aliases, in any letter case and with any spacing.

    Without `guess`, no name is suggested: one that looks alike may mean something else.
    """

    def __init__(
        self, *names: str, aliases: Mapping[str, Iterable[str]] | None = None, guess: bool = True
    ) -> None:
        self.names = names
        self.guess = guess
        self.by_spelling = {letters(name): name for name in names}
        for name, spellings in (aliases or {}).items():
            self.by_spelling.update({letters(spelling): name for spelling in spellings})
        self.json_schema = {"type": "string", "enum": list(names)}
        self.as_it_stands = core_schema.literal_schema(list(names))

    def read(self, value: Any) -> str:
        listed = ", ".join(self.names)
        if not isinstance(value, str):
            raise ValueError(f"must be one of {listed}, not {describe(value)}")
        name = self.by_spelling.get(letters(value))
        if name is None:
            near = self.guess and nearest(value, self.names, likeness=0.9)
            hint = f"did you mean `{near}`?" if near else f"expected one of {listed}"
            raise ValueError(f"{describe(value)} is not known; {hint}")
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
        as_list = handler(source.__args__[1])
        by_reader = core_schema.no_info_wrap_validator_function(self._read, as_list)
        assert self.single.as_it_stands
        return _quick_first(self.single.as_it_stands, by_reader)

    def __get_pydantic_json_schema__(
        self, schema: Any, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        (_, _), (by_reader, _) = schema["choices"]
        return {"anyOf": [dict(self.single.json_schema), handler(by_reader)]}


def letters(name: str) -> str:
    """What is left of a name without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, folded(name))).replace("actual", "act")
