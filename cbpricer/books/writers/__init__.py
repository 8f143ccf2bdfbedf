"""A priced book as a file."""

import codecs
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from cbpricer.books.collector import collector_paused
from cbpricer.books.results import PricedBook
from cbpricer.books.writers.delimited import write_csv, write_tsv
from cbpricer.books.writers.document import write_json
from cbpricer.books.writers.workbook import write_workbook
from cbpricer.problems import invalid


class Format(NamedTuple):
    write: Callable[[PricedBook], bytes]
    media_type: str


FORMATS = {
    "csv": Format(write_csv, "text/csv"),
    "tsv": Format(write_tsv, "text/tab-separated-values"),
    "xlsx": Format(
        write_workbook, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    ),
    "json": Format(write_json, "application/json"),
}


def format_of(file: str) -> str:
    ending = Path(file).suffix.lower()[1:]
    if ending not in FORMATS:
        raise invalid("output", "its name must end in .csv, .tsv, .xlsx or .json")
    return ending


@collector_paused()
def as_file(book: PricedBook, kind: str) -> bytes:
    """Excel takes a text file for UTF-8 only if it is marked so."""
    data = FORMATS[kind].write(book)
    return codecs.BOM_UTF8 + data if kind in ("csv", "tsv") and not data.isascii() else data


def save(book: PricedBook, file: str) -> None:
    Path(file).write_bytes(as_file(book, format_of(file)))
