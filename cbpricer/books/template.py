"""A book to start from: a few made-up bonds, and every column explained."""

import io
from collections.abc import Iterator
from datetime import date

from cbpricer.books.cells import Cell, percentage
from cbpricer.books.columns.fields import ITEM, Field, all_fields, dotted, field_at, usual_name
from cbpricer.books.columns.headers import path_named
from cbpricer.books.columns.units import split_unit
from cbpricer.books.writers.delimited import delimited, inert
from cbpricer.books.writers.grid import HEADER, Grid, new_workbook
from cbpricer.problems import invalid

_TODAY = date(2026, 12, 15)
_BONDS: dict[str, tuple[Cell, Cell, Cell]] = {
    "id": ("US-1", "EU-1", "CN-1"),
    "currency": ("USD", "EUR", "CNY"),
    "quantity": (2000.0, 20.0, 50_000.0),
    "market_price": (108.5, 101.25, 118.0),
    "valuation_date": (_TODAY, _TODAY, _TODAY),
    "spot": (41.5, 28.0, 9.8),
    "volatility": (percentage(0.38), percentage(0.27), percentage(0.35)),
    "rate": (percentage(0.04), percentage(0.024), percentage(0.018)),
    "credit_spread (bp)": (300.0, 120.0, 250.0),
    "dividend_yield": (None, percentage(0.03), percentage(0.01)),
    "face_value": (1000.0, 100_000.0, 100.0),
    "issue_date": (date(2025, 6, 1), date(2025, 5, 20), date(2024, 3, 18)),
    "maturity": (date(2030, 6, 1), date(2032, 5, 20), date(2030, 3, 18)),
    "conversion_ratio": (20.0, None, None),
    "conversion_price": (None, 35.0, 10.5),
    "redemption": (None, None, 110.0),
    "coupon": (percentage(0.0225), percentage(0.00875), '["0.3%","0.5%","1%","1.5%","1.8%","2%"]'),
    "frequency": (2.0, 2.0, 1.0),
    "day_count": ("30/360", "ACT/ACT", "ACT/365F"),
    "call_start": (date(2028, 6, 6), date(2030, 6, 10), date(2024, 9, 23)),
    "call_price": (100.0, 100.0, 100.0),
    "call_trigger": (percentage(1.3), percentage(1.3), percentage(1.3)),
    "call_days": ("20 of 30", "20 of 30", "15 of 30"),
    "put_date": (None, date(2030, 5, 20), None),
    "put_price": (None, 100.0, None),
}
_FURTHER: dict[str, list[list[Cell]]] = {
    "dividends": [
        ["id", "date", "amount"],
        ["US-1", date(2027, 9, 15), 0.4],
        ["US-1", date(2028, 9, 15), 0.4],
        ["US-1", date(2029, 9, 15), 0.45],
    ],
    "make_whole": [
        ["id", "date"],
        ["US-1", None, 40.0, 50.0, 65.0, 100.0, 200.0],
        ["US-1", date(2025, 6, 1), 5.0, 3.2, 1.8, 0.6, 0.0],
        ["US-1", date(2028, 6, 1), 5.0, 2.4, 1.0, 0.2, 0.0],
        ["US-1", date(2030, 6, 1), 5.0, 0.0, 0.0, 0.0, 0.0],
    ],
}
_RULES = (
    "A row is a bond. A blank cell is an absent field. Add any column below, or delete one.",
    "Rates are decimals, unless the cell or the header has % or bp. Prices are percent of face.",
    "Number a second call or put as in put_date_2. A list or a table may be JSON in a cell.",
    "In a workbook, a sheet named for a list gives it to each id: dividends, rate, make_whole.",
    "Other columns pass through to the result.",
)


def template(kind: str) -> bytes:
    rows = [list(_BONDS), *map(list, zip(*_BONDS.values(), strict=True))]
    if kind == "xlsx":
        return _workbook(rows)
    if kind not in ("csv", "tsv"):
        raise invalid("template", "must be xlsx, csv or tsv")
    lines = [*_RULES, *(f"{name}: {meaning}" for name, meaning, _ in _guide())]
    remarks = [[f"# {line}"] for line in lines]
    return delimited([*(map(inert, row) for row in rows), [], *remarks], ",\t"[kind == "tsv"])


def _workbook(rows: list[list[Cell]]) -> bytes:
    stream = io.BytesIO()
    with new_workbook(stream) as workbook:
        bonds = _write_table(Grid(workbook, "Bonds"), rows)
        for column, header in enumerate(_BONDS):
            field = field_at(path_named(split_unit(header)[0]))
            assert field
            tip = {"validate": "any", "input_title": header, "input_message": _meaning(field)[:255]}
            bonds.sheet.data_validation(0, column, 0, column, tip)
        for name, further in _FURTHER.items():
            _write_table(Grid(workbook, name), further)
        guide = Grid(workbook, "Guide")
        table: list[list[Cell]] = [["Column", "Meaning", "Field"]]
        table += [list(entry) for entry in _guide()]
        _write_table(guide, table, widest=120)
        for number, rule in enumerate(_RULES, len(table) + 1):
            guide.put(number, 0, rule, italic=True)
    return stream.getvalue()


def _write_table(grid: Grid, rows: list[list[Cell]], widest: int = 36) -> Grid:
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            grid.put(number, column, cell, **{} if number else HEADER)
    for column, header in enumerate(rows[0]):
        grid.fit(column, str(header), [row[column] for row in rows], widest)
    grid.sheet.freeze_panes(1, 1)
    return grid


def _guide() -> Iterator[tuple[str, str, str]]:
    """The template's own columns first. An object is given by its members' columns."""
    used = [field_at(path_named(split_unit(header)[0])) for header in _BONDS]
    for field in dict.fromkeys([*used, *all_fields().values()]):
        if field and field.path[-1] != ITEM and "object" not in field.types:
            is_pillar = field.path[0] == "market" and ITEM in field.path
            if not is_pillar:
                yield usual_name(field.path), _meaning(field), dotted(field.path)


def _meaning(field: Field) -> str:
    meaning = field.description.replace("`", "")
    if field.path[0] == "target" and field.is_number:
        meaning += " The market's price: adds implied_volatility and cheapness."
    choices = f" One of: {', '.join(field.choices)}." if len(field.choices) > 1 else ""
    return meaning + choices
