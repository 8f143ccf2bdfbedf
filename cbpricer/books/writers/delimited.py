"""CSV and TSV: UTF-8, decimal points and ISO dates, whatever the input had."""

import csv
import io
import re
from collections.abc import Iterable, Iterator

import orjson

from cbpricer.books.cells import Cell, as_text, for_each
from cbpricer.books.result_columns import REMARKS
from cbpricer.books.results import PricedBook

# A signed number is harmless, and must stay a number.
_FORMULA = re.compile(r"(?![-+][\d.,' ]*(e[-+]?\d+)?(%|bps?)?\Z)(\s*[=+\-@＝＋－＠]|[\t\r])", re.I)


def write_csv(book: PricedBook) -> bytes:
    return delimited(_rows(book), ",")


def write_tsv(book: PricedBook) -> bytes:
    return delimited(_rows(book), "\t")


def delimited(rows: Iterable[Iterable[object]], separator: str) -> bytes:
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator).writerows(rows)
    return stream.getvalue().encode(errors="replace")


def inert(cell: Cell) -> str:
    """Text that a spreadsheet would run gets an apostrophe."""
    text = as_text(cell)
    return f"'{text}" if _FORMULA.match(text) else text


def _rows(book: PricedBook) -> Iterator[list[str]]:
    yield [inert(name) for name in (*book.inputs, *book.styles, *REMARKS)]
    inputs = zip(*(for_each(inert, cells) for cells in book.input_columns().values()), strict=True)
    for cells, row in zip(inputs, book.rows, strict=True):
        # orjson spells floats as shortly as `repr` does, in a tenth of the time.
        numbers = orjson.dumps([*map(row.results.get, book.styles)])[1:-1].replace(b"null", b"")
        yield [*cells, *numbers.decode().split(","), row.warning, inert(row.error)]
