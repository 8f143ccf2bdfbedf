"""Small books for tests. Workbooks are made with openpyxl, which the product does not use."""

import csv
import io
import zipfile
from pathlib import Path

import openpyxl

from cbpricer.books.extras import Extras
from cbpricer.books.limits import LOCAL
from cbpricer.books.options import read_options
from cbpricer.books.reading import read_file
from cbpricer.books.results import priced
from cbpricer.books.valuation import tasks_of, value_task

EXAMPLES = Path(__file__).parents[2] / "examples"
PLAIN = {
    "maturity": 5,
    "conversion_ratio": 1,
    "spot": 100,
    "volatility": 0.2,
    "rate": 0.05,
    "credit_spread": 0.02,
}


def table_of(*changes, base=PLAIN):
    """A row for each change to `base`. A column that is None in the first is left out."""
    rows = [base | change for change in changes]
    every = dict.fromkeys(name for row in rows for name in row)
    names = [name for name in every if rows[0].get(name, "") is not None]
    return [names, *([row.get(name) for name in names] for row in rows)]


def text_of(*changes, separator=",", base=PLAIN):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator).writerows(table_of(*changes, base=base))
    return stream.getvalue()


def workbook_of(edit=None, **sheets):
    """A cell may be a pair of its value and its number format."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(number, column, value)
                written.number_format = code or written.number_format
    if edit:
        edit(workbook)
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()


def with_parts(workbook, changes):
    """`changes` has a function of the old bytes for each part to rewrite or add."""
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as old,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in dict.fromkeys([*old.namelist(), *changes]):
            data = old.read(name) if name in old.namelist() else b""
            new.writestr(name, changes.get(name, bytes)(data))
    return stream.getvalue()


def read(file, *defaults, column_map=None, sheet="", limits=LOCAL):
    data = file.encode() if isinstance(file, str) else file
    return read_file(data, read_options(defaults, column_map, sheet), limits)


def price(file, *defaults, extras=None, **options):
    book, extras = read(file, *defaults, **options), extras or Extras()
    return priced(book, extras, [value_task(extras, task) for task in tasks_of(book)])


def values(book, part, name):
    """A field of each row's request, or the row's first error."""
    return [
        row.request[part].get(name) if row.request else row.errors[0]["message"]
        for row in book.rows
    ]
