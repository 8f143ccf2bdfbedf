"""Sheets into a book: a request for each row, or the reasons why it has none."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from cbpricer.books.cells import Sheet, listed
from cbpricer.books.collector import collector_paused
from cbpricer.books.columns.column_map import KEEP
from cbpricer.books.columns.fields import Path, usual_name
from cbpricer.books.columns.headers import Column, header_score, name_columns
from cbpricer.books.files import read_sheets
from cbpricer.books.further_sheets import Attachment, field_of_sheet, read_further
from cbpricer.books.limits import Limits
from cbpricer.books.options import Options
from cbpricer.books.result_columns import earlier_results
from cbpricer.books.rows import Row, RowReader
from cbpricer.books.table import Table, best_header, find_table, total_rows
from cbpricer.books.values.reader import json_weight, read_columns
from cbpricer.problems import invalid
from cbpricer.schemas.wording import shorten

_REQUIRED: tuple[Path, ...] = (("bond", "maturity"), ("market", "spot"), ("market", "rate"))


@dataclass(slots=True)
class Book:
    columns: list[Column]
    rows: list[Row]
    sources: dict[Path, str]  # where each field comes from, for messages
    notes: list[str]


@collector_paused()
def read_file(data: bytes, options: Options, limits: Limits) -> Book:
    score = functools.partial(header_score, options.column_map)
    sheets = read_sheets(data, limits, score, options.column_map.file.encoding)
    return read_book(sheets, options, limits)


def read_book(sheets: Sequence[Sheet], options: Options, limits: Limits) -> Book:
    limits.check_cells(sum(map(_json_values, sheets)))
    sheet = _sheet_of_bonds(sheets, options)
    others = [other for other in sheets if other is not sheet]
    further = list(read_further(others, options.column_map, limits, sheet.notes))
    attachments = [each for each in further if each.key]
    given = {path: f"set {usual_name(path)}" for path in options.defaults}
    given |= {each.path: f'sheet "{each.sheet}"' for each in attachments}
    table = _table_of_bonds(sheet, options, limits, given)
    sources = given | {column.path: column.name for column in table.columns if column.path}
    _check_further(further, sources, sheet.notes)
    _check_required(sources)

    values = read_columns(table.columns, sheet, options.column_map.file)
    rows = RowReader(table, values, attachments, options, limits).read()
    for column in table.columns:
        column.cells = []
    return Book(table.columns, rows, sources, sheet.notes)


def _json_values(sheet: Sheet) -> int:
    """Counted before any is decoded: `[]` then takes twenty times its size."""
    cells = set(itertools.chain.from_iterable(line.cells for line in sheet.lines))
    return sum(json_weight(cell) for cell in cells if type(cell) is str)


def _sheet_of_bonds(sheets: Sequence[Sheet], options: Options) -> Sheet:
    candidates = [
        s for s in sheets if len(sheets) == 1 or not field_of_sheet(s, options.column_map)
    ]
    if options.sheet:
        candidates = [s for s in sheets if s.name.casefold() == options.sheet.casefold()]
        if not candidates:
            names = listed([sheet.name for sheet in sheets if sheet.name]) or "none"
            raise invalid("sheet", f'"{shorten(options.sheet)}" is not there; the file has {names}')
    score = functools.partial(header_score, options.column_map)
    scores = [best_header(sheet, score)[0] for sheet in candidates]
    if not any(scores):
        raise invalid(
            "",
            "no header was found: no row near the top names fields such as maturity, "
            "conversion_ratio and spot. Rename the columns, or give a column map",
        )
    # The first that is much like the best, so that a book is not passed over for its copy.
    likely = [s for s, n in zip(candidates, scores, strict=True) if 2 * n > max(scores)]
    return min(likely, key=lambda sheet: sheet.hidden)


def _table_of_bonds(
    sheet: Sheet, options: Options, limits: Limits, given: dict[Path, str]
) -> Table:
    table = find_table(sheet, functools.partial(header_score, options.column_map), limits)
    earlier = earlier_results([column.name for column in table.columns])
    table.columns = [column for column in table.columns if column.name not in earlier]
    name_columns(table.columns, options.column_map, table.groups, table.units, given)
    if not sheet.is_frame and (totals := total_rows(table)):
        table.drop(totals)
        sheet.notes.append(f"Left out as totals: row {listed(list(map(str, sorted(totals))))}")
    limits.check_bonds(len(table.lines))
    if not (table.lines or sheet.is_frame):
        raise invalid("", "the book has a header, but no rows under it")
    if unused := options.column_map.unused([column.name for column in table.columns]):
        sheet.notes.append(f"In the column map, but not among the bonds' columns: {listed(unused)}")
    return table


def _check_required(sources: dict[Path, str]) -> None:
    for path in _REQUIRED:
        if not any(source[:2] == path[: len(source)] for source in sources):
            remedy = f"add one, name yours in a column map, or set {path[-1]}=VALUE for every row"
            raise invalid(".".join(map(str, path)), f"no column gives it; {remedy}")


def _check_further(sheets: list[Attachment], sources: dict[Path, str], notes: list[str]) -> None:
    for each in sheets:
        where = f'sheet "{each.sheet}"'
        if each.key and (each.key,) not in sources:
            raise invalid(where, f"goes by `{each.key}`, but the bonds have no such column")
        if each.key:
            continue
        # It may be the workings behind a column's formulas.
        if not any(source[: len(each.path)] == each.path for source in sources):
            remedy = f'add one or map one; to leave the sheet unread, map it to "{KEEP}"'
            raise invalid(where, f"needs a column `id`, to say whose each row is; {remedy}")
        notes.append(f'Sheet "{each.sheet}" was not read, as it has no column `id`')
