"""Curves, dividends, schedules and make-whole tables, from sheets of their own.

A sheet is named for its field. Its rows belong to the bonds with their `id`, or their `currency`.
"""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from cbpricer.books.cells import Cell, Sheet, column_letters
from cbpricer.books.columns.column_map import KEEP, ColumnMap
from cbpricer.books.columns.fields import Path, all_fields, field_at, key_of, paths_named, words_of
from cbpricer.books.columns.headers import Column
from cbpricer.books.columns.lookalikes import likely_field
from cbpricer.books.columns.units import unit_for
from cbpricer.books.limits import Limits
from cbpricer.books.table import best_header, find_table
from cbpricer.books.values.reader import Value, read_columns
from cbpricer.problems import invalid

Record = dict[str, Any]  # a row's values, by member

_MAKE_WHOLE: Path = ("bond", "make_whole")
_CURVES: Path = ("market",)  # one sheet, with a column for each curve
_NOT_DATA = (KEEP, "Guide", "Notes")  # the template's, and a result's
_KEYS: dict[str, Path] = {"id": ("id",), "currency": ("currency",)}
_OTHER_NAMES = {
    "date": ("dates", "tenor", "time", "exdate", "pillar", "maturity", "effectivedate"),
    "value": ("rate", "close", "price", "spread"),
    "share_price": ("shareprices", "stockprice", "price"),
    "shares": ("additionalshares", "extrashares"),
}


@dataclass(slots=True)
class Attachment:
    """One field's value for each id or currency."""

    sheet: str
    path: Path
    key: str  # `id` or `currency`; empty if the sheet has neither
    values: dict[str, Value] = field(default_factory=dict)


def matching_key(text: str) -> str:
    """A spreadsheet may have made a number of a code on one sheet and not on another."""
    return text.lstrip("0") or "0" if text.isdecimal() else text.casefold()


def field_of_sheet(sheet: Sheet, column_map: ColumnMap) -> Path:
    """The field that a sheet is named for, if any."""
    words = words_of(column_map.sheet_meaning(sheet.name))
    if words in (["curves"], ["curve"]):
        return _CURVES
    if words and words[-1].removesuffix("s") in ("curve", "table", "schedule"):
        words.pop()
    name = " ".join(words).removesuffix("s")
    for path in paths_named(name + "s") + paths_named(name):
        if path == _MAKE_WHOLE or (path[-1] != 1 and field_at((*path, 1))):
            return path
    return ()


def read_further(
    sheets: Sequence[Sheet], column_map: ColumnMap, limits: Limits, notes: list[str]
) -> Iterator[Attachment]:
    for sheet in sheets:
        path = field_of_sheet(sheet, column_map)
        has_key = best_header(sheet, lambda cells: _keys_in(column_map, cells))[0]
        if path and len(sheet.lines) > 1 and not has_key:
            yield Attachment(sheet.name, path, "")
        elif path and len(sheet.lines) > 1:
            yield from _Further(sheet, path, column_map, limits).attachments()
            notes += [note for note in sheet.notes if note not in notes]
        elif sheet.lines and not path and column_map.sheet_meaning(sheet.name) not in _NOT_DATA:
            likely = likely_field(sheet.name, ())
            if likely and has_key:
                remedy = f"did you mean `{likely}`? If not, rename it"
                raise invalid(
                    f'sheet "{sheet.name}"', f"is not named for a list of values; {remedy}"
                )
            notes.append(f'Sheet "{sheet.name}" was not read')


def _keys_in(column_map: ColumnMap, cells: Sequence[Cell]) -> int:
    names = (column_map.meaning(cell)[0] for cell in cells[:100] if type(cell) is str)
    return int(any(key_of(name) in _KEYS for name in names))


class _Further:
    def __init__(self, sheet: Sheet, path: Path, column_map: ColumnMap, limits: Limits) -> None:
        self._where = f'sheet "{sheet.name}"'
        self._sheet, self._path, self._map = sheet, path, column_map
        self._table = find_table(sheet, lambda cells: _keys_in(column_map, cells), limits)
        self._columns = self._name_columns()
        for column in self._table.columns:  # a grid's header holds its share prices
            is_price = (
                column.path == (*_MAKE_WHOLE, "shares", 1, 1) and "shares" not in self._columns
            )
            column.cells.append(column.name if is_price else None)
        self._values = read_columns(self._table.columns, sheet, column_map.file)

    def attachments(self) -> Iterator[Attachment]:
        key = "id" if "id" in self._columns else "currency"
        places = defaultdict(list)
        for place, line in enumerate(self._table.lines):
            if not (owner := self._values[self._columns[key].index][place].sent):
                raise invalid(
                    f"{self._where}, row {line.number}", f"has no {key}; give every row one"
                )
            places[matching_key(owner)].append(place)
        curves = [name for name in self._columns if name not in (*_KEYS, "date")]
        for curve in curves if self._path == _CURVES else [""]:
            path = (*self._path, curve) if curve else self._path
            values = {owner: self._gather(rows, curve) for owner, rows in places.items()}
            yield Attachment(self._sheet.name, path, key, values)

    def _members(self) -> dict[str, Path]:
        if self._path == _MAKE_WHOLE:
            tails = {"date": ("dates", 1), "share_price": ("share_prices", 1)}
            others = {"shares": ("shares", 1, 1), "max_ratio": ("max_ratio",)}
            return {name: (*self._path, *tail) for name, tail in (tails | others).items()}
        if self._path == _CURVES:
            pillars = [p for p in all_fields() if len(p) == 4 and p[::3] == ("market", "value")]
            return {"date": (*pillars[0][:3], "date")} | {str(p[1]): p for p in pillars}
        item = (*self._path, 0)
        members = {str(path[-1]): path for path in all_fields() if path[:-1] == item}
        return members or {"value": item, "date": ("bond", "maturity")}

    def _name_columns(self) -> dict[str, Column]:
        members = _KEYS | self._members()
        names = {other: m for m in members for other in _OTHER_NAMES.get(m, ())}
        own = key_of(str(self._path[-1]))
        names |= {own + key_of(m): m for m in members} | {own[:-1] + key_of(m): m for m in members}
        if main := next((member for member in ("value", "amount") if member in members), None):
            names |= dict.fromkeys((own, own.removesuffix("s"), key_of(self._sheet.name)), main)
        names |= {key_of(member): member for member in members}
        columns: dict[str, Column] = {}
        for column in self._table.columns:
            name, unit, _ = self._map.meaning(column.name)
            where = f"{self._where}, {column.label}"
            if member := names.get(key_of(name)):
                if columns.setdefault(member, column) is not column:
                    raise invalid(where, f"gives `{member}` a second time; keep one")
                column.path = members[member]
                try:
                    assert column.field
                    column.unit = unit_for(column.field, unit or self._table.units[column.index])
                except ValueError as error:
                    raise invalid(where, str(error)) from None
            elif near := difflib.get_close_matches(key_of(name), names, n=1, cutoff=0.75):
                raise invalid(where, f"is not a field; did you mean `{names[near[0]]}`?")
        for column in self._table.columns:
            if column.path:
                continue
            is_grid = self._path == _MAKE_WHOLE and "shares" not in columns
            if is_grid and re.search(r"\d|^column [A-Z]+$", column.name):
                column.path = members["shares"]
            else:
                self._sheet.notes.append(f"Not read: {self._where}, {column.label}")
        return columns

    def _gather(self, places: list[int], curve: str) -> Value:
        """One bond's rows, as its field's value."""
        weight = len(places) * len(self._values)
        for index, values in self._values.items():
            for place in places:
                if fault := values[place].fault:
                    address = f"{column_letters(index)}{self._table.lines[place].number}"
                    return Value(None, fault=f"cell {address}: {fault}")
                weight += values[place].weight
        records = [self._record(place) for place in places]
        try:
            return Value(None, self._assemble(records, places, curve), weight=weight)
        except ValueError as error:
            return Value(None, fault=str(error))

    def _record(self, place: int) -> Record:
        cells = {name: self._values[c.index][place].sent for name, c in self._columns.items()}
        return {
            name: sent for name, sent in cells.items() if sent is not None and name not in _KEYS
        }

    def _assemble(self, records: list[Record], places: list[int], curve: str) -> Any:
        if curve:
            return [
                {"date": r.get("date"), "value": r[curve]} for r in records if curve in r
            ] or None
        if self._path == _MAKE_WHOLE:
            table = (
                _from_cells(records) if "shares" in self._columns else self._grid(records, places)
            )
            caps = [record["max_ratio"] for record in records if "max_ratio" in record]
            if any(cap != caps[0] for cap in caps):
                raise ValueError("gives more than one `max_ratio`")
            return table | {"max_ratio": caps.pop()} if caps else table
        if self._members().get("value") != (*self._path, 0):
            return records
        if "date" in self._columns:
            records = _by_date(records)
        return [record.get("value") for record in records]

    def _grid(self, records: list[Record], places: list[int]) -> Record:
        """As a prospectus prints it. The share prices head it, or fill a row that has no date."""
        named = {column.index for column in self._columns.values()}
        grid = [values for index, values in self._values.items() if index not in named]
        undated = [place for place, r in zip(places, records, strict=True) if "date" not in r]
        if len(undated) > 1:
            raise ValueError("has several rows with no date; only that of share prices has none")
        head = undated[0] if undated else -1
        rows = [place for place in places if place != head]
        grid = [values for values in grid if any(values[row].sent is not None for row in rows)]
        if fault := next((values[head].fault for values in grid if values[head].fault), ""):
            raise ValueError(f"the share price {fault}")
        return {
            "dates": [record["date"] for record in records if "date" in record],
            "share_prices": [values[head].sent for values in grid],
            "shares": [[values[row].sent for values in grid] for row in rows],
        }


def _by_date(records: list[Record]) -> list[Record]:
    times = [record.get("date") for record in records]
    are_dates = all(isinstance(time, str) and time[4:5] == "-" for time in times)
    if not (are_dates or all(type(time) is float for time in times)):
        raise ValueError("needs a date in every row, as YYYY-MM-DD, to put them in order")
    return sorted(records, key=lambda record: record["date"])


def _from_cells(records: list[Record]) -> Record:
    """A table from a row for each date and share price."""
    if any(not isinstance(record.get("share_price"), float) for record in records):
        raise ValueError("needs a number for `share_price` in every row")
    shares = {(r["date"], r["share_price"]): r.get("shares") for r in _by_date(records)}
    dates = list(dict.fromkeys(day for day, _ in shares))
    prices = sorted({price for _, price in shares})
    if not len(records) == len(shares) == len(dates) * len(prices):
        raise ValueError("needs one row for each date and share price")
    table = [[shares[day, price] for price in prices] for day in dates]
    return {"dates": dates, "share_prices": prices, "shares": table}
