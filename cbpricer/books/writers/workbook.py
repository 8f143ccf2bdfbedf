"""xlsx, as a desk would keep it."""

import io
import re
from collections.abc import Sequence

from cbpricer.books.cells import Cell, is_blank
from cbpricer.books.result_columns import REMARKS, Style
from cbpricer.books.results import PricedBook
from cbpricer.books.writers.body import Body
from cbpricer.books.writers.grid import HEADER, Grid, new_workbook

_RESULT_HEADER = HEADER | {"bg_color": "#1F6F5C"}
_OVER_FIGURES = {"align": "right", "indent": 2}  # clear of the filter's button
_FAILED = {"bg_color": "#FFC7CE", "font_color": "#9C0006"}
_WARNED = {"bg_color": "#FFEB9C", "font_color": "#7F6000"}
_TOTAL = {"bold": True, "top": 1}
_DECIMAL = re.compile(r"-?(0|[1-9]\d{0,11})(\.\d{1,17})?", re.ASCII)


def write_workbook(book: PricedBook) -> bytes:
    stream = io.BytesIO()
    with new_workbook(stream) as workbook:
        grid = Grid(workbook, "Book")
        _write_header(grid, book)
        body = _body(grid, book) if book.rows else None
        _write_totals(grid, book)
        if book.notes:
            notes = Grid(workbook, "Notes")
            notes.sheet.set_column(0, 0, 120)
            for number, note in enumerate(book.notes):
                notes.put(number, 0, note)
    return body.splice(stream) if body else stream.getvalue()


def _write_header(grid: Grid, book: PricedBook) -> None:
    names = [*book.inputs, *book.styles, *REMARKS]
    for column, name in enumerate(names):
        look = HEADER if name in book.inputs else _RESULT_HEADER
        field = book.inputs[name][1].field if name in book.inputs else None
        is_figure = name in book.styles or (field and (field.is_number or "date" in field.types))
        grid.put(0, column, name, **look | _OVER_FIGURES if is_figure else look)
    grid.sheet.set_row(0, 22)
    grid.sheet.freeze_panes(1, 1)
    grid.sheet.autofilter(0, 0, len(book.rows), len(names) - 1)
    grid.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    grid.sheet.repeat_rows(0)
    grid.sheet.set_landscape()


def _body(grid: Grid, book: PricedBook) -> Body:
    body = Body(grid)
    looks = [_FAILED if row.faults else None for row in book.rows]
    for column, (name, cells) in enumerate(book.input_columns().items()):
        cells = cells if book.inputs[name][1].path else _typed(cells)
        grid.fit(column, name, cells)
        body.add_cells(cells, looks)
    for column, (name, style) in enumerate(book.styles.items(), len(book.inputs)):
        values = [row.results.get(name) for row in book.rows]
        totals = [total.results.get(name) for total in book.totals]
        largest = max(map(abs, filter(None, values + totals)), default=0)
        grid.fit(column, name, [f"{-largest:,.{style.decimals}f}"])
        body.add_numbers(values, _code(style), looks)
    warned = [_FAILED if row.faults else _WARNED if row.warnings else None for row in book.rows]
    body.add_cells([row.warning for row in book.rows], warned)
    body.add_cells([row.error for row in book.rows], looks)
    column = len(book.inputs) + len(book.styles)
    grid.sheet.set_column(column, column + 1, 60)
    return body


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


def _typed(cells: Sequence[Cell]) -> Sequence[Cell]:
    """A text file's own column of decimals, as numbers. Whole numbers alone may be codes."""
    texts = {cell for cell in set(cells) if not is_blank(cell)}
    if all(type(text) is str and _DECIMAL.fullmatch(text) for text in texts) and any(
        "." in str(text) for text in texts
    ):
        return [float(str(cell)) if cell in texts else None for cell in cells]
    return cells
