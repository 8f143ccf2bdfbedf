"""CSV and TSV, with whichever separator gives the best header."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator, Sequence

from cbpricer.books.cells import Cell, Line, Sheet, unreadable
from cbpricer.books.files.encodings import decode_text
from cbpricer.books.limits import Limits

HeaderScore = Callable[[Sequence[Cell]], int]

HEADER_SEARCH = 50  # rows
_OTHER_LINES = 1_000  # titles, headers and totals, beside the bonds
_SEPARATORS = ",;\t|"
_OPENING = 200_000  # characters
_REMARK = re.compile(r"#( |$)|```|sep=.?$")


def read_delimited(data: bytes, limits: Limits, score: HeaderScore, encoding: str) -> Sheet:
    text, notes = decode_text(data, encoding)
    text = text.replace("\0", "").removesuffix("\x1a")  # as fixed-width and DOS exports leave
    if not text.strip():
        raise unreadable("the file is empty; a book has a header, and then a row for each bond")
    if re.match(r'\s*(\{|\[\s*\{)\s*"', text):
        raise unreadable("the file is JSON, which `cbpricer greeks` and POST /batch take")
    separator = max(_SEPARATORS, key=lambda each: _merit(text[:_OPENING], each, score))
    limits.check_cells(text.count(separator) + max(text.count("\n"), text.count("\r")))
    lines = list(itertools.islice(_lines(text, separator), limits.bonds + _OTHER_LINES + 1))
    limits.check_bonds(len(lines) - _OTHER_LINES)
    # Where commas part the cells, they are not decimal marks.
    mark = "." if separator == "," else ""
    return Sheet(lines, separator=separator, decimal_mark=mark, notes=notes)


def _merit(opening: str, separator: str, score: HeaderScore) -> tuple[int, int]:
    try:
        rows = list(itertools.islice(_rows(opening, separator, strict=False), HEADER_SEARCH))
    except csv.Error:
        return 0, 0
    return max(map(score, rows)), sum(map(len, rows))


def _rows(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    stream = io.StringIO(text, newline="")
    return csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=strict)


def _lines(text: str, separator: str) -> Iterator[Line]:
    number = 0
    try:
        # Strictly, or one stray quote would swallow the rows after it.
        for number, cells in enumerate(_rows(text, separator, strict=True), 1):
            if "".join(cells).strip() and not (_REMARK.match(cells[0]) and not any(cells[1:])):
                yield Line(number, list(cells))
    except csv.Error as error:
        message = f"row {number + 1} cannot be split into cells ({error})"
        raise unreadable(f'{message}; close each quote, and double any inside it ("")') from None
