"""A priced book: its columns, each row's results, positions, and totals."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

from cbpricer.books.cells import Cell, listed
from cbpricer.books.collector import collector_paused
from cbpricer.books.columns.fields import Path, usual_name
from cbpricer.books.columns.headers import Column
from cbpricer.books.extras import Extras
from cbpricer.books.reading import Book
from cbpricer.books.result_columns import POINT_RISKS, REMARKS, Style, result_styles
from cbpricer.books.rows import Notice, Row
from cbpricer.books.valuation import Valuation
from cbpricer.problems import FieldError

Results = dict[str, float | None]


class Fault(TypedDict):
    column: str
    field: str
    message: str


@dataclass(slots=True)
class PricedRow:
    row: Row
    results: Results
    warnings: list[Notice]
    faults: list[Fault]

    @property
    def error(self) -> str:
        return "; ".join([f"{e['column']}: {e['message']}".removeprefix(": ") for e in self.faults])

    @property
    def warning(self) -> str:
        return "; ".join(f"{notice['code']}: {notice['message']}" for notice in self.warnings)


class Total(NamedTuple):
    currency: str
    positions: int
    left_out: int  # rows that could not be priced
    results: dict[str, float]

    def __str__(self) -> str:
        missing = f"; leaves out {self.left_out:,} not priced" if self.left_out else ""
        return f"{self.positions:,} position{'s' * (self.positions != 1)}{missing}"


@dataclass(slots=True)
class PricedBook:
    inputs: dict[str, tuple[int, Column]]  # by a name that is unique, with its place in a row
    styles: dict[str, Style]  # of the results, in order
    rows: list[PricedRow]
    totals: list[Total]
    notes: list[str]

    def input_columns(self) -> dict[str, Sequence[Cell]]:
        columns = list(zip(*(each.row.cells for each in self.rows), strict=True))
        return {name: columns[place] if columns else () for name, (place, _) in self.inputs.items()}


@collector_paused()
def priced(book: Book, extras: Extras, valuations: list[Valuation]) -> PricedBook:
    """`valuations` are those of `tasks_of(book)`, in order."""
    rest, rows = iter(valuations), []
    for row in book.rows:
        valuation = next(rest) if row.request else Valuation(errors=row.errors)
        if row.quantity is not None and not valuation.errors:
            valuation.results |= _position(row.quantity, valuation.results, extras)
        faults = [_located(error, row, book.sources) for error in valuation.errors]
        rows.append(PricedRow(row, valuation.results, row.warnings + valuation.warnings, faults))
    styles = result_styles(book.sources, extras, {name for row in rows for name in row.results})
    notes = list(book.notes)
    inputs = dict(_inputs(book.columns, {*styles, *REMARKS}, notes))
    summed = [name for name in styles if name.startswith("position_")]
    return PricedBook(inputs, styles, rows, _totals(rows, summed) if summed else [], notes)


def _position(quantity: float, results: Results, extras: Extras) -> Results:
    """In the bond's currency. Parity stands in for ratio × spot, whatever the share's currency."""
    found = {name: value for name, value in results.items() if value is not None}
    value, parity = quantity * found["value"], found["parity"]
    a_point = value / found["dirty_price"] if found["dirty_price"] else 0.0
    return {
        "position_value": value,
        "shares_to_hedge": quantity * found["delta"],
        "position_delta": a_point * found["parity_delta"] * parity,
        "position_gamma": a_point * found["parity_gamma"] * parity**2 / 100,
        **{
            f"position_{n}": a_point * found[n]
            for n in (*POINT_RISKS, *extras.profits)
            if n in found
        },
    }


def _inputs(
    columns: list[Column], results: set[str], notes: list[str]
) -> Iterator[tuple[str, tuple[int, Column]]]:
    taken, own = set(results), []
    for place, column in enumerate(columns):
        name = f"{column.name} (input)" if column.name in results else column.name
        name = f"{name} ({place + 1})" if name in taken else name
        taken.add(name)
        own += [] if column.path else [column.name]
        yield name, (place, column)
    if own:
        notes.append(f"Passed through: {listed(own, most=100)}")
    if "price" in map(str.lower, own) and "cheapness" not in results:
        notes.append("To compare the model with the column of prices, name it market_price")


def _totals(rows: list[PricedRow], names: list[str]) -> list[Total]:
    by_currency = defaultdict(list)
    for row in rows:
        if row.row.quantity is not None or row.faults:
            by_currency[row.row.currency].append(row)
    totals = []
    for currency, held in sorted(by_currency.items()):
        good = [row.results for row in held if not row.faults]
        sums = {
            name: math.fsum(results.get(name) or 0 for results in good)
            for name in names
            # A scenario that failed for one bond has no total; only some bonds have an FX risk.
            if name == "position_fx_delta" or all(name in results for results in good)
        }
        totals.append(Total(currency, len(good), len(held) - len(good), sums))
    return totals


def _located(error: FieldError, row: Row, sources: dict[Path, str]) -> Fault:
    """An error, under the header of the column to change or to add."""
    path: Path = ()
    for index, part in re.findall(r"\[(\d+)\]|([^.\[\]]+)", error["field"]):
        if index:  # as the request counts
            numbers = row.list_numbers.get(".".join(map(str, path)), [])
            path += (numbers[int(index)] if int(index) < len(numbers) else int(index) + 1,)
        else:
            path += (int(part) if part.isdecimal() else part,)
    return {"column": _source(path, sources), "field": error["field"], "message": error["message"]}


def _source(path: Path, sources: dict[Path, str]) -> str:
    for depth in range(len(path), 0, -1):
        if source := sources.get(path[:depth]):
            within = (f"item {part}" if isinstance(part, int) else part for part in path[depth:])
            return ", ".join([source, *within])
    members = [source for each, source in sources.items() if each[: len(path)] == path]
    if len(path) > 1 and members:
        return ", ".join(members[:4])
    return usual_name(path) if path else ""
