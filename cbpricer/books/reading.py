"""Sheets into a book: a request for each row, or the reasons why it has none."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypedDict

from cbpricer.books.cells import Cell, Sheet, as_text, listed
from cbpricer.books.columns.fields import Path, usual_name
from cbpricer.books.columns.headers import Column, header_score, name_columns
from cbpricer.books.drafts import Draft
from cbpricer.books.files import read_sheets
from cbpricer.books.further_sheets import Attachment, field_of_sheet, matching_key, read_further
from cbpricer.books.limits import Limits
from cbpricer.books.options import Options
from cbpricer.books.table import Table, best_header, find_table, ragged_rows, total_rows
from cbpricer.books.values.reader import Value, read_columns
from cbpricer.problems import FieldError, invalid
from cbpricer.schemas.readers import Number
from cbpricer.schemas.wording import shorten

_REQUIRED: tuple[Path, ...] = (("bond", "maturity"), ("market", "spot"), ("market", "rate"))
_QUANTITY = Number(-1e15, 1e15)


class Notice(TypedDict):
    code: str
    message: str


@dataclass(slots=True)
class Row:
    number: int
    cells: list[Cell]
    request: dict[str, Any] | None = None
    target: Any = None
    quantity: float | None = None
    currency: str = ""
    list_numbers: dict[str, list[int]] = field(default_factory=dict)
    errors: list[FieldError] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


@dataclass(slots=True)
class Book:
    columns: list[Column]
    rows: list[Row]
    sources: dict[Path, str]  # where each field comes from, for messages
    notes: list[str]


def read_file(data: bytes, options: Options, limits: Limits) -> Book:
    score = functools.partial(header_score, options.column_map)
    sheets = read_sheets(data, limits, score, options.column_map.file.encoding)
    return read_book(sheets, options, limits)


def read_book(sheets: Sequence[Sheet], options: Options, limits: Limits) -> Book:
    sheet = _sheet_of_bonds(sheets, options)
    others = [other for other in sheets if other is not sheet]
    attachments = list(read_further(others, options.column_map, limits, sheet.notes))
    given = {path: f"set {usual_name(path)}" for path in options.defaults}
    given |= {each.path: f'sheet "{each.sheet}"' for each in attachments}
    table = _table_of_bonds(sheet, options, limits, given)
    sources = given | {column.path: column.name for column in table.columns if column.path}
    _check_required(sources, attachments)

    values = read_columns(table.columns, sheet, options.column_map.file, limits.cells)
    rows = _Rows(table, values, attachments, options, limits).read()
    _warn_of_lost_units(table.columns, values, rows)
    for column in table.columns:
        column.cells = []
    return Book(table.columns, rows, sources, sheet.notes)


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


def _check_required(sources: dict[Path, str], attachments: list[Attachment]) -> None:
    for path in _REQUIRED:
        if not any(source[:2] == path[: len(source)] for source in sources):
            remedy = f"add one, name yours in a column map, or set {path[-1]}=VALUE for every row"
            raise invalid(".".join(map(str, path)), f"no column gives it; {remedy}")
    for attachment in attachments:
        if (attachment.key,) not in sources:
            message = f"goes by `{attachment.key}`, but the bonds have no such column"
            raise invalid(f'sheet "{attachment.sheet}"', message)


class _Rows:
    def __init__(
        self,
        table: Table,
        values: dict[int, list[Value]],
        attachments: list[Attachment],
        options: Options,
        limits: Limits,
    ) -> None:
        self._table, self._attachments, self._limits = table, attachments, limits
        self._defaults = options.defaults
        # An object as JSON comes before the columns that add to it.
        columns = sorted((c for c in table.columns if c.path), key=lambda column: len(column.path))
        self._fields = [(column.path, values[column.index]) for column in columns]
        self._shown = [
            [value.shown for value in values[column.index]] if column.path else column.cells
            for column in table.columns
        ]
        self._weight = 0
        self._owners: set[tuple[str, str]] = set()
        self._never_used = set(self._defaults)

    def read(self) -> list[Row]:
        long, short = ragged_rows(self._table)
        rows = []
        for place, cells in enumerate(zip(*self._shown, strict=True)):
            row = Row(self._table.lines[place].number, list(cells))
            self._fill(row, place)
            if row.number in long:
                cause = f'quote any cell that holds "{self._table.sheet.separator}"'
                row.errors = [{"field": "", "message": f"has more cells than the header; {cause}"}]
            elif row.number in short:
                message = "has fewer cells than the header; check that none is missing or shifted"
                row.warnings.append({"code": "short_row", "message": message})
            if row.errors:
                row.request = None
            rows.append(row)
        self._note_unused()
        return rows

    def _fill(self, row: Row, place: int) -> None:
        draft = Draft()
        for path, values in self._fields:
            self._put(draft, path, values[place])
        for attachment in self._attachments:
            default = self._defaults.get((attachment.key,))
            owner = matching_key(draft.get(attachment.key) or (default and default.sent) or "")
            if value := attachment.values.get(owner):
                self._owners.add((attachment.sheet, owner))
                self._put(draft, attachment.path, value)
        for path, value in self._defaults.items():
            self._weight += value.weight + 1
            if value.sent is not None:
                draft.put_default(path, value.sent)
        dropped = draft.drop_unanchored()
        self._never_used = {p for p in self._never_used if any(p[: len(d)] == d for d in dropped)}
        self._limits.check_cells(self._weight)

        cells_failed = bool(draft.errors)
        row.errors = list(draft.errors)
        row.request = request = draft.finish()
        if not cells_failed:  # or a date that could not be read would be reported as missing too
            row.errors = draft.errors
        request.pop("id", None)
        row.target, row.list_numbers = request.pop("target", None), draft.numbers
        row.currency = request.pop("currency", "").upper()
        if (quantity := request.pop("quantity", None)) is not None:
            try:
                row.quantity = _QUANTITY.read(quantity)
            except ValueError as error:
                row.errors.append({"field": "quantity", "message": str(error)})

    def _put(self, draft: Draft, path: Path, value: Value) -> None:
        self._weight += value.weight
        if value.sent is not None:
            draft.put(path, value.sent)
        elif value.fault:
            draft.errors.append({"field": ".".join(map(str, path)), "message": value.fault})

    def _note_unused(self) -> None:
        notes = self._table.sheet.notes
        for each in self._attachments:
            strays = [owner for owner in each.values if (each.sheet, owner) not in self._owners]
            note = f'Sheet "{each.sheet}" has rows for no bond of the book: {listed(strays)}'
            if strays and note not in notes:
                notes.append(note)
        if self._never_used and self._table.lines:
            names = listed(sorted(map(usual_name, self._never_used)))
            notes.append(f"Set for no row, as none has the clause that it belongs to: {names}")


def _warn_of_lost_units(
    columns: list[Column], values: dict[int, list[Value]], rows: list[Row]
) -> None:
    """Among coupons of 2.25 and 4.5, which are refused, 0.125 would be priced as 12.5%."""
    for column in columns:
        if column.field and not column.unit and 0 < (most := column.field.maximum) <= 3:
            bare = [
                (row, value.sent)
                for row, value in zip(rows, values[column.index], strict=True)
                if type(value.sent) is float and value.sent
            ]
            if 2 * sum(number > most for _, number in bare) > len(bare):
                for row, number in (each for each in bare if each[1] <= most):
                    message = (
                        f"{column.name}: {as_text(number)} was read as a decimal, but most of "
                        "the column cannot be; add (%) or (bp) to its header"
                    )
                    row.warnings.append({"code": "column_unit", "message": message})
