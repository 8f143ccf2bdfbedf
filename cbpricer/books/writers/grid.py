"""Cells into a worksheet, each as what it is: a number, a date, or text that is never a formula."""

import functools
import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any

from cbpricer.books.cells import Cell, Figure, as_text

HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#44546A", "valign": "vcenter"}
_WIDEST = 36  # characters
_DAY_ZERO = date(1899, 12, 30).toordinal()
_FIRST_TRUE_DAY = 61  # Excel counts a 29 February 1900


class Grid:
    def __init__(self, workbook: Any, name: str) -> None:
        self.sheet = workbook.add_worksheet(name)
        self._workbook = workbook
        self.style = functools.cache(self._style)

    def _style(self, **properties: object) -> Any:
        return self._workbook.add_format(properties)

    def put(self, row: int, column: int, cell: Cell, **look: object) -> None:
        """`look` has XlsxWriter's format properties."""
        number, code = number_and_format(cell)
        if code:
            look["num_format"] = code
        style = self.style(**look) if look else None
        if number is not None:
            self.sheet.write_number(row, column, number, style)
        elif isinstance(cell, bool):
            self.sheet.write_boolean(row, column, cell, style)
        elif text := as_text(cell):
            # XlsxWriter would take text in <r> tags for its own rich-text XML.
            text += " " if text.startswith("<r>") else ""
            self.sheet.write_string(row, column, text, style)
        elif style:
            self.sheet.write_blank(row, column, None, style)

    def fit(self, column: int, header: str, cells: Sequence[Cell]) -> None:
        """Wide enough for the header with its filter button, and for the first cells."""
        lengths = (_width(cell) + 2 for cell in cells[:200])
        self.sheet.set_column(column, column, min(_WIDEST, max([len(header) + 5, *lengths])))


@contextmanager
def new_workbook(stream: io.BytesIO) -> Iterator[Any]:
    """Kept in memory, as a service may have no folder to write in."""
    import xlsxwriter  # late, as most callers of the package write no workbook

    workbook = xlsxwriter.Workbook(stream, {"in_memory": True})
    yield workbook
    workbook.close()


def number_and_format(cell: Cell) -> tuple[float | None, str]:
    if type(cell) is float:
        return cell if math.isfinite(cell) else None, ""
    if type(cell) is Figure and math.isfinite(cell.number):
        decimals = min(len(cell.text.partition(".")[2].rstrip("%")), 6)
        return cell.number, f"0.{'0' * max(decimals, 2)}%" if cell.text.endswith("%") else ""
    if isinstance(cell, date) and (days := cell.toordinal() - _DAY_ZERO) >= _FIRST_TRUE_DAY:
        if isinstance(cell, datetime):
            seconds = 3600 * cell.hour + 60 * cell.minute + cell.second
            return days + seconds / 86_400, "yyyy-mm-dd hh:mm:ss"
        return days, "yyyy-mm-dd"
    return None, ""


def _width(cell: Cell) -> int:
    text = as_text(cell)[:100]
    return min(len(text), 11) if type(cell) is float else len(text.encode("gb18030", "replace"))
