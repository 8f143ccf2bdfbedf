"""A column's cells into a request's values.

Only what depends on the file is settled here. Notation such as `38%` or `20 of 30` goes on as
text, so that the schema reads a book's values as it does any other request's.
"""

import json
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from cbpricer.books.cells import Broken, Cell, Figure, Sheet, as_text, for_each
from cbpricer.books.columns.column_map import FileSettings
from cbpricer.books.columns.headers import Column
from cbpricer.books.columns.units import DATE_ORDERS, SCALES
from cbpricer.books.values import dates
from cbpricer.books.values.numbers import Written, marks_shown, settled_mark, written_number
from cbpricer.decoding import decode
from cbpricer.problems import Problem
from cbpricer.schemas.wording import shorten

_TYPOGRAPHY = str.maketrans(dict.fromkeys("−–—‐", "-") | dict.fromkeys("\u200b\u200e\u200f\ufeff"))
_AS_TYPED = str.maketrans("“”\xa0", '"" ')  # JSON that a word processor has touched
_MISSING = re.compile(r"-+|n[/.]?a\.?|nan|nat|null|nil|#.+", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"-?\d{1,15}|-?0\.\d{1,30}|-?\d{1,15}\.(\d\d?|\d{4,30})", re.ASCII)


class Value(NamedTuple):
    """A cell as it was understood, and as the request gets it; or else what is wrong with it."""

    shown: Cell
    sent: Any = None
    fault: str = ""
    weight: int = 0  # the values in its JSON


_ABSENT = Value(None)


def json_weight(text: str) -> int:
    """At most how many values a cell's JSON holds; 0 if it is not JSON."""
    return sum(map(text.count, ",[{")) if text.lstrip().startswith(("[", "{")) else 0


def read_columns(
    columns: Sequence[Column], sheet: Sheet, settings: FileSettings
) -> dict[int, list[Value]]:
    """The values of each column that holds a field, by its index."""
    readers = [_Reader(column, sheet, settings) for column in columns if column.path]
    marks = sum((reader.marks for reader in readers), Counter[str]())
    if not marks:  # the user's own columns may show it
        own = (cell for column in columns if not column.path for cell in column.cells[:1000])
        marks = marks_shown(written_number(cell) for cell in own if type(cell) is str)
    marks.update(sheet.decimal_mark)
    orders = set(DATE_ORDERS).intersection(*(reader.orders for reader in readers))
    return {reader.column.index: reader.read_all(marks, orders) for reader in readers}


class _Reader:
    def __init__(self, column: Column, sheet: Sheet, settings: FileSettings) -> None:
        assert column.field
        self.column, self._field = column, column.field
        self._sheet, self._settings = sheet, settings
        self._is_time = "date" in self._field.types
        self._blanks = {"", *(_tidy(text).casefold() for text in settings.blank)}
        self._texts = {cell: _tidy(cell) for cell in set(column.cells) if type(cell) is str}
        self._dates: dict[str, dates.Readings | None] = {}
        self._numbers: dict[str, Written | None] = {}
        self.marks = Counter[str]()
        self._mark = ""
        for text in self._texts.values():
            self._look_at(text)
        self.marks += marks_shown(self._numbers.values())
        self.orders = dates.orders_left(self._dates.values())
        self._is_half_converted = self._is_time and self._was_opened_in_another_locale()

    def _look_at(self, text: str) -> None:
        if self._is_time and (readings := dates.readings_of(text)) is not None:
            self._dates[text] = readings
        elif _PLAIN_NUMBER.fullmatch(text):  # most cells, and quicker to see
            self.marks["."] += "." in text
        elif self._field.is_number or self._is_time:
            self._numbers[text] = written_number(text)

    def _was_opened_in_another_locale(self) -> bool:
        """Excel then swaps day and month where it can, and leaves the other dates as text."""
        days = [cell.day for cell in self.column.cells if isinstance(cell, date)]
        left = [readings for readings in self._dates.values() if readings]
        stuck = not any("dmy" in readings and "mdy" in readings for readings in left)
        return bool(days and left) and stuck and max(days) <= 12

    def read_all(self, file_marks: Counter[str], file_orders: set[str]) -> list[Value]:
        self._mark = self._settings.decimal or settled_mark(self.marks, file_marks)
        self._settle_order(file_orders)
        return for_each(self._checked, self.column.cells)

    def _settle_order(self, file_orders: set[str]) -> None:
        stated = {
            order for order, name in dates.ORDER_NAMES.items() if name == self._settings.dates
        }
        if stated := {self.column.unit} & set(DATE_ORDERS) or stated:
            self.orders = stated
        elif self._dates:
            self.orders = file_orders or self.orders
            if len(self.orders) == 1:
                self._note(f"Dates were read {dates.ORDER_NAMES[min(self.orders)]}")

    def _note(self, note: str) -> None:
        if note not in self._sheet.notes:
            self._sheet.notes.append(note)

    def _checked(self, cell: Cell) -> Value:
        try:
            return self._read(cell)
        except ValueError as error:
            quoted = json.dumps(shorten(as_text(cell)), ensure_ascii=False)
            return Value(cell, fault=f"{quoted} {error}")

    def _read(self, cell: Cell) -> Value:
        if isinstance(cell, Broken):
            is_blank = cell.text.casefold() in self._blanks
            return Value(cell) if is_blank else Value(cell, fault=cell.reason)
        if cell is None:
            return _ABSENT
        if self._field.path in (("id",), ("currency",)):
            return Value(cell, _tidy(as_text(cell)) or None)
        if isinstance(cell, str):
            return self._read_text(cell, self._texts[cell])
        if isinstance(cell, date):
            return self._read_day(cell)
        if isinstance(cell, Figure):
            return Value(cell, cell.text)
        return Value(cell, cell) if isinstance(cell, bool) else self._read_number(cell, cell)

    def _read_text(self, cell: str, text: str) -> Value:
        if text.casefold() in self._blanks:
            return Value(cell) if text else _ABSENT
        if _PLAIN_NUMBER.fullmatch(text):
            return self._read_number(float(text), Figure(float(text), text))
        if weight := json_weight(cell):
            return self._read_json(cell, weight)
        if _MISSING.fullmatch(text):
            raise ValueError("is no value; clear the cell if the field does not apply")
        if (readings := self._dates.get(text)) is not None:
            return _day(dates.settled(readings, self.orders))
        if self._is_time and (day := dates.plain_date(text)):
            return _day(day)
        if written := self._numbers.get(text):
            return self._read_written(written)
        return Value(cell, text)

    def _read_written(self, written: Written) -> Value:
        digits = written.digits(self._mark)
        number = float(digits)
        if written.has_currency and not self._field.is_amount:
            raise ValueError(
                "is in currency, but prices are percent of face and rates are decimals"
            )
        if not written.scale:
            return self._read_number(number, Figure(number, digits))
        text = digits + written.scale
        return Value(Figure(float(Decimal(digits) / 100), text) if "%" in text else text, text)

    def _read_number(self, number: float, shown: Cell) -> Value:
        if not math.isfinite(number):
            raise ValueError("is not a finite number")
        if self._is_time and (day := dates.numbered_date(number, self._sheet.day_zero)):
            if dates.is_serial(number):
                self._note(f"Dates given as numbers were read as days from {self._sheet.day_zero}")
            return _day(day)
        return Value(shown, self._in_unit(number))

    def _read_day(self, day: date) -> Value:
        if not self._is_time:
            raise ValueError("is a date, which the spreadsheet may have made of what was typed")
        if self._is_half_converted and day.day != day.month:
            raise ValueError(
                "may have its day and month swapped: the spreadsheet took only some of this "
                "column for dates; enter the others as dates too"
            )
        return _day(day.date() if isinstance(day, datetime) else day)

    def _read_json(self, cell: str, weight: int) -> Value:
        try:
            document = decode(cell.translate(_AS_TYPED).encode(errors="replace"))
        except Problem as problem:
            return Value(cell, fault=str(problem))
        return Value(cell, self._in_unit(document), weight=weight)

    def _in_unit(self, sent: Any) -> Any:
        """A header's unit is for bare numbers, in a list or a curve too."""
        if self.column.unit not in SCALES:
            return sent
        if type(sent) in (float, int):
            return as_text(float(sent)) + self.column.unit
        if isinstance(sent, list):
            return [self._in_unit(item) for item in sent]
        if isinstance(sent, dict):
            return {k: self._in_unit(v) if k in ("value", "rate") else v for k, v in sent.items()}
        return sent


def _day(day: date) -> Value:
    return Value(day, day.isoformat())


def _tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    text = text.strip()
    # Exports write ="000301" to keep Excel from converting a cell.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
