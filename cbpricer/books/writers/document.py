"""JSON: each row with its results and the request that it became, the totals and the notes."""

import json
from typing import Any

import orjson

from cbpricer.books.cells import Cell, Figure, as_text, is_blank
from cbpricer.books.columns.fields import dotted
from cbpricer.books.results import PricedBook, PricedRow


def write_json(book: PricedBook) -> bytes:
    document = {
        "columns": _columns(book),
        "rows": [_row(row, book) for row in book.rows],
        "totals": [total._asdict() for total in book.totals],
        "notes": book.notes,
    }
    try:
        return orjson.dumps(document, default=str, option=orjson.OPT_APPEND_NEWLINE)
    except TypeError:  # JSON in a cell may hold an integer past 64 bits
        return json.dumps(document, default=str).encode() + b"\n"


def _columns(book: PricedBook) -> list[dict[str, Any]]:
    inputs = [
        {"name": name, "role": "field" if column.path else "other"}
        | {"field": dotted(column.path) or None, "decimals": None, "percent": False}
        for name, (_, column) in book.inputs.items()
    ]
    return inputs + [
        {"name": name, "role": "result", "field": None, **style._asdict()}
        for name, style in book.styles.items()
    ]


def _row(priced: PricedRow, book: PricedBook) -> dict[str, Any]:
    row = priced.row
    target = row.target
    return {
        "row": row.number,
        "cells": {name: _value(row.cells[place]) for name, (place, _) in book.inputs.items()},
        "results": {name: priced.results.get(name) for name in book.styles},
        "warnings": priced.warnings,
        "error": priced.error or None,
        "errors": priced.faults,
        "request": row.request,
        "target": {"solve_for": "volatility"} | target if isinstance(target, dict) else None,
    }


def _value(cell: Cell) -> str | float | None:
    if isinstance(cell, Figure) and not cell.text.endswith("%"):
        return cell.number
    if type(cell) is float:
        return cell
    return None if is_blank(cell) else as_text(cell)
