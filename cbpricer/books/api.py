"""`cbpricer.book`: a file or a DataFrame in, a DataFrame out."""

import functools
import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from tqdm import tqdm

from cbpricer.books.cells import Cell, Figure, as_text, for_each, is_blank
from cbpricer.books.extras import read_extras
from cbpricer.books.files.frames import python_cell, read_frame
from cbpricer.books.limits import LOCAL
from cbpricer.books.options import Options, read_options
from cbpricer.books.reading import Book, read_book, read_file
from cbpricer.books.results import PricedBook, priced
from cbpricer.books.valuation import tasks_of, value_task
from cbpricer.books.writers import format_of, save
from cbpricer.parallel import spread

if TYPE_CHECKING:
    from pandas import DataFrame

File = str | os.PathLike[str]


def book(
    source: "File | bytes | IO[bytes] | DataFrame | Mapping[str, DataFrame]",
    *,
    map: File | Mapping[str, Any] | None = None,
    sheet: str = "",
    include: str | Iterable[str] = (),
    scenarios: Iterable[str | Mapping[str, Any]] = (),
    output: File | None = None,
    **fields: object,
) -> "DataFrame":
    """Price a table with a row for each bond: CSV, xlsx, a DataFrame, or DataFrames by sheet name.

    `fields`, such as `valuation_date=date(2026, 12, 15)`, go to every row that lacks them.
    `include` takes "yields" and "endings". `output` also saves the result as CSV, xlsx or JSON.
    A row that cannot be priced has its reason in `error`; a table that cannot be read raises
    `Problem`. The result's `attrs` hold `totals` for each currency, and `notes`.
    """
    try:
        import pandas
    except ImportError:
        raise ImportError("cbpricer.book gives a DataFrame: pip install pandas") from None
    if output is not None:
        format_of(os.fspath(output))
    column_map = Path(map).read_bytes() if isinstance(map, str | os.PathLike) else map
    options = read_options([(k, python_cell(v)) for k, v in fields.items()], column_map, sheet)
    one_or_more = [scenarios] if isinstance(scenarios, str | Mapping) else scenarios
    extras = read_extras([include] if isinstance(include, str) else include, one_or_more)

    read = _read(source, options, pandas.DataFrame)
    tasks = tasks_of(read)
    valuations = spread(functools.partial(value_task, extras), tasks)
    result = priced(read, extras, list(tqdm(valuations, total=len(tasks), unit="bond", delay=2)))
    for note in result.notes:
        logging.getLogger("cbpricer").warning("%s", note)
    if output is not None:
        save(result, os.fspath(output))
    return _frame(result, source if isinstance(source, pandas.DataFrame) else None)


def _read(source: Any, options: Options, frame_class: type) -> Book:
    if isinstance(source, frame_class):
        return read_book([read_frame(source)], options, LOCAL)
    if isinstance(source, Mapping) and all(isinstance(f, frame_class) for f in source.values()):
        return read_book([read_frame(f, str(name)) for name, f in source.items()], options, LOCAL)
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as stream:
            source = stream.read(LOCAL.size + 1)
    elif hasattr(source, "read"):
        source = source.read(LOCAL.size + 1)
        source = source.encode() if isinstance(source, str) else source
    if not isinstance(source, bytes):
        raise TypeError(f"a book is a file or a DataFrame, not {type(source).__name__}")
    return read_file(source, options, LOCAL)


def _frame(result: PricedBook, given: "DataFrame | None") -> "DataFrame":
    import pandas

    rows = result.rows
    index = pandas.RangeIndex(len(rows)) if given is None else given.index
    columns: dict[str, Any] = {}
    for name, cells in result.input_columns().items():
        column = result.inputs[name][1]
        if given is None:
            columns[name] = for_each(_python_value, cells)
        elif column.index < len(given.columns):  # the others are its index
            columns[name] = given.iloc[:, column.index].array
    for name in result.styles:
        columns[name] = pandas.Series([row.results.get(name) for row in rows], dtype=float).array
    columns["warnings"] = pandas.array([row.warning or None for row in rows], dtype=object)
    columns["error"] = pandas.array([row.error or None for row in rows], dtype=object)
    frame = pandas.DataFrame(columns, index=index)
    frame.attrs["notes"] = result.notes
    frame.attrs["totals"] = {
        total.currency: total.results | {"positions": total.positions, "left_out": total.left_out}
        for total in result.totals
    }
    return frame


def _python_value(cell: Cell) -> object:
    if isinstance(cell, Figure):
        return cell.text if cell.text.endswith("%") else cell.number
    return as_text(cell) if isinstance(cell, tuple) else None if is_blank(cell) else cell
