"""xlsx workbooks. Formulas give their stored values: nothing is calculated, fetched or opened."""

import math
from datetime import date, datetime, time
from typing import TYPE_CHECKING, Any

from cbpricer.books.cells import Cell, Line, Sheet, unreadable
from cbpricer.books.files.package import Package
from cbpricer.books.files.survey import Findings, Survey
from cbpricer.books.limits import Limits
from cbpricer.problems import Problem

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_AS_THEY_ARE = frozenset({str, float, bool, date})


def read_workbook(data: bytes, limits: Limits) -> list[Sheet]:
    try:
        return _read(data, limits)
    except (Problem, MemoryError, ImportError):
        raise
    except BaseException as error:
        # A damaged file fails in the zip, in the XML or in Rust, whose panic is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        message = "the workbook is damaged or was cut short; open it and save it again as xlsx"
        raise unreadable(message) from error


def _read(data: bytes, limits: Limits) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    package = Package(data, limits)
    survey = Survey(package, limits)
    findings = {name: survey.of(part) for name, part in package.sheets.items()}
    sheets = []
    with CalamineWorkbook.from_filelike(package.repacked()) as workbook:
        visible = {
            each.name
            for each in workbook.sheets_metadata
            if each.visible == SheetVisibleEnum.Visible
        }
        for name, found in findings.items():
            lines = _lines(workbook.get_sheet_by_name(name), found, limits)
            sheets.append(Sheet(lines, name, hidden=name not in visible))
            if survey.is_1904:
                sheets[-1].day_zero = date(1904, 1, 1)
    return sheets


def _lines(sheet: "CalamineSheet", found: Findings, limits: Limits) -> list[Line]:
    grid: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for cells in grid:
        if not _AS_THEY_ARE.issuperset(map(type, cells)):
            cells[:] = map(_cell, cells)
    for (row, column), meaning in found.formats.items():
        if row < len(grid) and column < len(grid[row]):
            number = grid[row][column]
            if type(number) is float and math.isfinite(number):
                grid[row][column] = meaning(number)
    for (row, column), broken in found.broken.items():
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = broken
    _fill_merged(grid, sheet, limits)
    return [
        Line(number, cells) for number, cells in enumerate(grid, 1) if cells.count("") < len(cells)
    ]


def _cell(value: Any) -> Cell:
    if type(value) in _AS_THEY_ARE:
        return value  # type: ignore[no-any-return]
    if isinstance(value, datetime):
        return value.date() if value.time() == time() else value
    return float(value) if isinstance(value, int) else str(value)


def _fill_merged(grid: list[list[Any]], sheet: "CalamineSheet", limits: Limits) -> None:
    """A cell merged down a column belongs to each row that it spans."""
    filled = 0
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right:
            rows = [cells for cells in grid[top : bottom + 1] if left < len(cells)]
            filled += len(rows)
            limits.check_cells(filled)
            for cells in rows[1:]:
                cells[left] = rows[0][left]
