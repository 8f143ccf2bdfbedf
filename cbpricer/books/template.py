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
# Where the schema's description leans on its place in a request.
_IN_A_BOOK = {
    "market_price": "Clean, percent of face. Adds implied_volatility and cheapness.",
    "market_dirty_price": "In place of market_price, where the quote includes interest.",
    "solve_for": "The input that the market's price implies. Default: volatility.",
    "valuation_date": "The day on which the bond is priced. Required if any time is a date.",
    "call_start": "The first day on which the issuer may redeem the bond.",
    "call_end": "The last such day. Default: maturity.",
    "call_date": "In place of call_start, for a call on that day alone.",
    "put_date": "The day on which the holder may sell the bond back.",
    "put_start": "In place of put_date, the first day of a window.",
    "put_end": "The window's last day. Default: maturity.",
    "conversion_start": "The first day on which the holder may convert. Default: issue.",
    "conversion_end": "The last such day. Default: maturity.",
}
_WRAPPED = {"text_wrap": True, "valign": "top"}


def template(kind: str) -> bytes:
    rows = [list(_BONDS), *map(list, zip(*_BONDS.values(), strict=True))]
    if kind == "xlsx":
        return _workbook(rows)
    if kind not in ("csv", "tsv"):
        raise invalid("template", "must be xlsx, csv or tsv")
    lines = [*_RULES, *(f"{name}: {meaning}" for name, _, meaning in _guide())]
    remarks = [[f"# {line}"] for line in lines]
    return delimited([*(map(inert, row) for row in rows), [], *remarks], ",\t"[kind == "tsv"])


def _workbook(rows: list[list[Cell]]) -> bytes:
    stream = io.BytesIO()
    with new_workbook(stream) as workbook:
        bonds = _write_table(Grid(workbook, "Bonds"), rows)
        for column, header in enumerate(_BONDS):
            field = _field_of(header)
            tip = {"validate": "any", "input_title": header, "input_message": _meaning(field)[:255]}
            bonds.sheet.data_validation(0, column, 0, column, tip)
        for name, further in _FURTHER.items():
            _write_table(Grid(workbook, name), further)
        _write_guide(Grid(workbook, "Guide"))
    return stream.getvalue()


def _write_guide(grid: Grid) -> None:
    for number, rule in enumerate(_RULES):
        grid.put(number, 0, rule)
    top = len(_RULES) + 1
    for number, row in enumerate([("Column", "Field", "Meaning"), *_guide()], top):
        for column, cell in enumerate(row):
            grid.put(number, column, cell, **HEADER if number == top else _WRAPPED)
    grid.sheet.set_column(0, 1, 36)
    grid.sheet.set_column(2, 2, 100)


def _write_table(grid: Grid, rows: list[list[Cell]]) -> Grid:
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            grid.put(number, column, cell, **{} if number else HEADER)
    for column, header in enumerate(rows[0]):
        grid.fit(column, str(header), [row[column] for row in rows])
    grid.sheet.freeze_panes(1, 1)
    return grid


def _guide() -> Iterator[tuple[str, str, str]]:
    """The template's own columns first. An object is given by its members' columns."""
    for field in dict.fromkeys([*map(_field_of, _BONDS), *all_fields().values()]):
        if field.path[-1] != ITEM and "object" not in field.types:
            is_pillar = field.path[0] == "market" and ITEM in field.path
            if not is_pillar:
                yield usual_name(field.path), dotted(field.path), _meaning(field)


def _field_of(header: str) -> Field:
    field = field_at(path_named(split_unit(header)[0]))
    assert field
    return field


def _meaning(field: Field) -> str:
    meaning = _IN_A_BOOK.get(usual_name(field.path), field.description.replace("`", ""))
    choices = f" One of: {', '.join(field.choices)}." if len(field.choices) > 1 else ""
    return meaning + choices
