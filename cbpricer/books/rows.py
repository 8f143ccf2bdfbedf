"""A table's rows, each with its request or the reasons why it has none."""

from collections import defaultdict
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, TypedDict

from cbpricer.books.cells import Cell, listed
from cbpricer.books.columns.fields import Path, usual_name
from cbpricer.books.columns.headers import Column
from cbpricer.books.doubts import doubted_unit, with_a_slip
from cbpricer.books.drafts import Draft, Members
from cbpricer.books.further_sheets import Attachment, matching_key
from cbpricer.books.limits import Limits
from cbpricer.books.options import Options
from cbpricer.books.table import Table, ragged_rows
from cbpricer.books.values.reader import Value
from cbpricer.problems import FieldError
from cbpricer.schemas.readers import Number

_QUANTITY = Number(-1e15, 1e15)
_SHOWN, _SENT, _FAULT, _WEIGHT = map(attrgetter, Value._fields)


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


class RowReader:
    def __init__(
        self,
        table: Table,
        values: dict[int, list[Value]],
        attachments: list[Attachment],
        options: Options,
        limits: Limits,
    ) -> None:
        self._table, self._attachments, self._limits = table, attachments, limits
        self._defaults, self._values = options.defaults, values
        self._objects = _objects(table.columns, values)
        self._shown = [
            list(map(_SHOWN, values[column.index])) if column.path else column.cells
            for column in table.columns
        ]
        self._weight = sum(sum(map(_WEIGHT, column)) for column in values.values())
        self._faults = _faults(table.columns, values)
        self._owners: set[tuple[str, str]] = set()
        self._without: dict[str, dict[int, tuple[Row, str]]] = defaultdict(dict)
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
        for column in self._table.columns:
            places, message = doubted_unit(column, self._values.get(column.index, []))
            self._table.sheet.notes += [message] if message else []
            for place in places:
                rows[place].warnings.append({"code": "column_unit", "message": message})
        return rows

    def _fill(self, row: Row, place: int) -> None:
        draft = Draft()
        draft.errors += self._faults.get(place, ())
        for path, by_row in self._objects:
            if members := by_row[place]:
                draft.put(path, members)
        for attachment in self._attachments:
            default = self._defaults.get((attachment.key,))
            owner = matching_key(draft.get(attachment.key) or (default and default.sent) or "")
            if value := attachment.values.get(owner):
                self._owners.add((attachment.sheet, owner))
                self._attach(draft, attachment.path, value)
            else:
                self._without[attachment.sheet][row.number] = row, owner
        if self._defaults:
            self._fill_gaps(draft)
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

    def _fill_gaps(self, draft: Draft) -> None:
        for path, value in self._defaults.items():
            self._weight += value.weight + 1
            if value.sent is not None:
                draft.put_default(path, value.sent)
        dropped = draft.drop_unanchored()
        self._never_used = {p for p in self._never_used if any(p[: len(d)] == d for d in dropped)}

    def _attach(self, draft: Draft, path: Path, value: Value) -> None:
        self._weight += value.weight
        if value.sent is not None:
            draft.put(path[:-1], {path[-1]: value.sent})
        elif value.fault:
            draft.errors.append({"field": ".".join(map(str, path)), "message": value.fault})

    def _note_unused(self) -> None:
        notes = self._table.sheet.notes
        for each in self._attachments:
            strays = [owner for owner in each.values if (each.sheet, owner) not in self._owners]
            note = f'Sheet "{each.sheet}" has rows for no bond of the book: {listed(strays)}'
            if strays and note not in notes:
                notes.append(note)
                self._warn_of_strays(each, strays)
        if self._never_used and self._table.lines:
            names = listed(sorted(map(usual_name, self._never_used)))
            notes.append(f"Set for no row, as none has the clause that it belongs to: {names}")

    def _warn_of_strays(self, attachment: Attachment, strays: list[str]) -> None:
        """Rows of a further sheet that found no bond may be those of a bond that found none."""
        message = (
            f'sheet "{attachment.sheet}" has nothing for this {attachment.key}, but has rows for '
            f"{listed(strays, most=3)}, which no bond has; check the spelling"
        )
        alike = {near for stray in strays for near in with_a_slip(stray)}
        for row, owner in self._without[attachment.sheet].values():
            if not owner or not alike.isdisjoint(with_a_slip(owner)):
                row.warnings.append({"code": "unmatched_rows", "message": message})


def _objects(
    columns: list[Column], values: dict[int, list[Value]]
) -> list[tuple[Path, list[Members]]]:
    """Each object's members in each row. JSON comes before the columns that add to it."""
    by_parent: dict[Path, dict[str | int, list[Any]]] = defaultdict(dict)
    for column in sorted((c for c in columns if c.path), key=lambda column: len(column.path)):
        by_parent[column.path[:-1]][column.path[-1]] = list(map(_SENT, values[column.index]))
    return [
        (
            parent,
            [
                {name: sent for name, sent in zip(members, row, strict=False) if sent is not None}
                for row in zip(*members.values(), strict=True)
            ],
        )
        for parent, members in by_parent.items()
    ]


def _faults(columns: list[Column], values: dict[int, list[Value]]) -> dict[int, list[FieldError]]:
    faults: dict[int, list[FieldError]] = defaultdict(list)
    for column in columns:
        if column.path and any(map(_FAULT, values[column.index])):
            name = ".".join(map(str, column.path))
            for place, value in enumerate(values[column.index]):
                if value.fault:
                    faults[place].append({"field": name, "message": value.fault})
    return faults
