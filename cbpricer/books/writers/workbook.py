"""xlsx, as a desk would keep it."""

import io
import re

from cbpricer.books.cells import Cell, is_blank
from cbpricer.books.columns.headers import Column
from cbpricer.books.results import REMARKS, PricedBook, PricedRow, Style
from cbpricer.books.writers.grid import HEADER, Grid, new_workbook

_RESULT_HEADER = HEADER | {"bg_color": "#1F6F5C"}
_FAILED = {"bg_color": "#FFC7CE", "font_color": "#9C0006"}
_WARNED = {"bg_color": "#FFEB9C", "font_color": "#7F6000"}
_TOTAL = {"bold": True, "top": 1}
_DECIMAL = re.compile(r"-?(0|[1-9]\d{0,11})(\.\d{1,17})?", re.ASCII)


def write_workbook(book: PricedBook) -> bytes:
    stream = io.BytesIO()
    with new_workbook(stream) as workbook:
        grid = Grid(workbook, "Book")
        _write_header(grid, book)
        for column, (name, (place, source)) in enumerate(book.inputs.items()):
            cells = _typed(source, [row.row.cells[place] for row in book.rows])
            grid.fit(column, name, cells)
            for number, (row, cell) in enumerate(zip(book.rows, cells, strict=True), 1):
                grid.put(number, column, cell, **_FAILED if row.faults else {})
        _write_results(grid, book)
        _write_totals(grid, book)
        if book.notes:
            notes = Grid(workbook, "Notes")
            notes.sheet.set_column(0, 0, 120)
            for number, note in enumerate(book.notes):
                notes.put(number, 0, note)
    return stream.getvalue()


def _write_header(grid: Grid, book: PricedBook) -> None:
    names = [*book.inputs, *book.styles, *REMARKS]
    for column, name in enumerate(names):
        grid.put(0, column, name, **HEADER if column < len(book.inputs) else _RESULT_HEADER)
    grid.sheet.set_row(0, 22)
    grid.sheet.freeze_panes(1, 1)
    grid.sheet.autofilter(0, 0, len(book.rows), len(names) - 1)
    grid.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    grid.sheet.repeat_rows(0)
    grid.sheet.set_landscape()


def _write_results(grid: Grid, book: PricedBook) -> None:
    write = grid.sheet.write_number
    for column, (name, style) in enumerate(book.styles.items(), len(book.inputs)):
        values = [row.results.get(name) for row in book.rows]
        largest = max((abs(value) for value in values if value), default=0) * 10
        grid.fit(column, name, [f"{-largest:,.{style.decimals}f}"])
        look, failed = grid.style(num_format=_code(style)), grid.style(**_FAILED)
        for number, value in enumerate(values, 1):
            if value is not None:
                write(number, column, value, look)
            elif book.rows[number - 1].faults:
                grid.sheet.write_blank(number, column, None, failed)
    column = len(book.inputs) + len(book.styles)
    grid.sheet.set_column(column, column + 1, 60)
    for number, row in enumerate(book.rows, 1):
        _write_remarks(grid, number, column, row)


def _write_remarks(grid: Grid, number: int, column: int, row: PricedRow) -> None:
    if row.faults:
        grid.put(number, column, row.warning, **_FAILED)
        grid.put(number, column + 1, row.error, **_FAILED)
    elif row.warnings:
        grid.put(number, column, row.warning, **_WARNED)


def _write_totals(grid: Grid, book: PricedBook) -> None:
    """After an empty row, so that sorting and filtering leave them alone."""
    for number, total in enumerate(book.totals, len(book.rows) + 2):
        grid.put(number, 0, f"Total {total.currency}".strip(), **_TOTAL)
        for column, (_, source) in enumerate(list(book.inputs.values())[1:], 1):
            grid.put(
                number, column, total.currency if source.path == ("currency",) else "", **_TOTAL
            )
        for column, (name, style) in enumerate(book.styles.items(), len(book.inputs)):
            grid.put(number, column, total.results.get(name), num_format=_code(style), **_TOTAL)
        look = _TOTAL | _FAILED if total.left_out else _TOTAL
        grid.put(number, len(book.inputs) + len(book.styles), str(total), **look)


def _code(style: Style) -> str:
    digits = f"#,##0.{'0' * style.decimals}".removesuffix(".")
    return f"{digits}%" if style.percent else digits


def _typed(column: Column, cells: list[Cell]) -> list[Cell]:
    """A text file's own column of decimals, as numbers. Whole numbers alone may be codes."""
    texts = [cell for cell in cells if not is_blank(cell)]
    if column.path or not all(type(text) is str and _DECIMAL.fullmatch(text) for text in texts):
        return cells
    if not any("." in str(text) for text in texts):
        return cells
    return [None if is_blank(cell) else float(str(cell)) for cell in cells]
