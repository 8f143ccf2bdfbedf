"""A column map: a TOML file that says what a user's own headers mean."""

import codecs
import functools
import tomllib
from collections.abc import Mapping
from typing import Any, Literal

from pydantic import field_validator

from cbpricer.books.columns.fields import key_of
from cbpricer.books.columns.units import known_unit, split_unit
from cbpricer.books.files.encodings import decode_text
from cbpricer.problems import Problem, invalid
from cbpricer.schemas.base import RequestModel
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.wording import shorten

KEEP = "keep"


class Mapped(RequestModel):
    field: str
    unit: str = ""


class FileSettings(RequestModel):
    """What is otherwise settled from the file itself."""

    decimal: Literal[".", ",", ""] = ""
    dates: Literal["day-first", "month-first", "year-first", ""] = ""
    encoding: str = ""
    blank: tuple[str, ...] = ()

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, name: str) -> str:
        try:
            b"a".decode(codecs.lookup(name).name, "ignore")
        except (LookupError, ValueError):
            raise ValueError("is not an encoding; try utf-8, windows-1252 or gbk") from None
        return name


class ColumnMap(RequestModel):
    columns: dict[str, Mapped] = {}  # noqa: RUF012 (Pydantic copies it)
    sheets: dict[str, str] = {}  # noqa: RUF012
    file: FileSettings = FileSettings()

    @field_validator("columns", mode="before")
    @classmethod
    def _spelt_out(cls, columns: Any) -> Any:
        """`"Vol" = "volatility (%)"` is short for a table of `field` and `unit`."""
        if not isinstance(columns, dict):
            return columns
        return {
            header: dict(zip(("field", "unit"), split_unit(meaning), strict=True))
            if isinstance(meaning, str)
            else meaning
            for header, meaning in columns.items()
        }

    @functools.cached_property
    def _by_key(self) -> dict[str, Mapped]:
        return {_key(header): mapped for header, mapped in self.columns.items()}

    def meaning(self, header: str) -> tuple[str, str, bool]:
        """A header's name and unit, and whether they come from this map."""
        name, unit = split_unit(header)
        if mapped := self._by_key.get(_key(header)) or self._by_key.get(_key(name)):
            return mapped.field, mapped.unit or (unit if known_unit(unit) else ""), True
        return name, unit, False

    def unused(self, headers: list[str]) -> list[str]:
        keys = {_key(text) for header in headers for text in (header, split_unit(header)[0])}
        return [shorten(header) for header in self.columns if _key(header) not in keys]

    def sheet_meaning(self, name: str) -> str:
        return next((to for own, to in self.sheets.items() if _key(own) == _key(name)), name)


def read_map(source: bytes | Mapping[str, Any]) -> ColumnMap:
    try:
        if isinstance(source, bytes):
            source = tomllib.loads(decode_text(source)[0])
        return parse(ColumnMap, dict(source))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise invalid("map", f"is not valid TOML: {error}") from None
    except Problem as problem:
        example = 'headers go under [columns], as "Vol" = "volatility (%)"'
        raise invalid("map", f"{problem} ({example})") from None


def _key(header: str) -> str:
    return key_of(header[:200]) + "%" * ("%" in header)
