"""What a user says about a book besides the file: defaults, a column map and further results."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from cbpricer.books.cells import Cell, Sheet
from cbpricer.books.columns.column_map import ColumnMap, FileSettings, read_map
from cbpricer.books.columns.fields import Path
from cbpricer.books.columns.headers import Column, path_named
from cbpricer.books.columns.units import split_unit, unit_for
from cbpricer.books.values.reader import Value, read_columns
from cbpricer.problems import invalid
from cbpricer.schemas.wording import shorten


@dataclass(frozen=True, slots=True)
class Options:
    defaults: dict[Path, Value] = field(default_factory=dict)
    column_map: ColumnMap = field(default_factory=ColumnMap)
    sheet: str = ""


def read_options(
    defaults: Iterable[str | tuple[str, Cell]] = (),
    column_map: bytes | Mapping[str, Any] | None = None,
    sheet: str = "",
) -> Options:
    """A default is a name and a value, or the text `FIELD=VALUE`."""
    values = dict(_default(*_pair(each)) for each in defaults)
    ordered = dict(sorted(values.items(), key=lambda item: len(item[0])))
    return Options(ordered, read_map(column_map or {}), sheet)


def _pair(default: str | tuple[str, Cell]) -> tuple[str, Cell]:
    if not isinstance(default, str):
        return default
    name, _, value = default.partition("=")
    if not value.strip():
        raise invalid(f"set {shorten(name)}", "needs a value, as in rate=4%")
    return name, value


def _default(header: str, cell: Cell) -> tuple[Path, Value]:
    name, unit = split_unit(header)
    try:
        column = Column(header, 0, [cell], path_named(name))
        assert column.field
        column.unit = unit_for(column.field, unit)
    except ValueError as error:
        raise invalid(f"set {shorten(header)}", str(error)) from None
    # One value cannot show its decimal mark, and `2,307` may have either.
    sheet = Sheet([], decimal_mark="" if isinstance(cell, str) and "," in cell else ".")
    [value] = read_columns([column], sheet, FileSettings())[0]
    if value.fault:
        raise invalid(f"set {shorten(header)}", value.fault)
    return column.path, value
