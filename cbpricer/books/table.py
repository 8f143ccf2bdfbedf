"""The table within a sheet: its header, its rows, and what lies around them."""

import math
import re
from collections import Counter
from dataclasses import dataclass

from cbpricer.books.cells import Cell, Line, Sheet, as_text, column_letters, is_blank, past_limit
from cbpricer.books.columns.headers import Column
from cbpricer.books.columns.units import known_unit
from cbpricer.books.files.delimited import HEADER_SEARCH, HeaderScore
from cbpricer.books.limits import MAX_COLUMNS, Limits

_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|totale|sum|summe|gesamt|合计|总计|合計)( \(?\w{3}\)?)?:?",
    re.IGNORECASE,
)


@dataclass(slots=True)
class Table:
    sheet: Sheet
    columns: list[Column]
    lines: list[Line]
    groups: list[str]  # for each cell of the header, the heading over it
    units: list[str]  # and the unit under it
    header_length: int

    def drop(self, numbers: set[int]) -> None:
        kept = [line.number not in numbers for line in self.lines]
        self.lines = [line for line, keep in zip(self.lines, kept, strict=True) if keep]
        for column in self.columns:
            column.cells = [cell for cell, keep in zip(column.cells, kept, strict=True) if keep]


def best_header(sheet: Sheet, score: HeaderScore) -> tuple[int, int]:
    """The score of the likeliest header, and its place among the lines."""
    scores = [score(line.cells) for line in sheet.lines[: 1 if sheet.is_frame else HEADER_SEARCH]]
    best = max(scores, default=0)
    return best, scores.index(best) if scores else 0


def find_table(sheet: Sheet, score: HeaderScore, limits: Limits) -> Table:
    place = best_header(sheet, score)[1]
    header = sheet.lines[place].cells
    lines = [line for line in sheet.lines[place + 1 :] if sheet.is_frame or line.cells != header]
    width = max(len(line.cells) for line in sheet.lines[place:])
    if width > MAX_COLUMNS:
        raise past_limit(f"{MAX_COLUMNS:,} columns", "delete the unused ones")
    limits.check_cells(width * len(lines))

    units = [""] * width
    if lines and not sheet.is_frame and _are_units(lines[0].cells):
        units = [as_text(cell) for cell in _padded(lines.pop(0).cells, width)]
    above = _padded(sheet.lines[place - 1].cells if place else [], width)[:width]
    by_column = zip(
        _padded(header, width), *(_padded(line.cells, width) for line in lines), strict=True
    )
    columns = []
    for index, (title, *cells) in enumerate(by_column):
        name = as_text(above[index] if is_blank(title) and _are_groups(above) else title).strip()
        if name or not all(map(is_blank, cells)):
            columns.append(Column(name or f"column {column_letters(index)}", index, cells))
    return Table(sheet, columns, lines, _groups(above), units, len(header))


def total_rows(table: Table) -> set[int]:
    """Rows that add up the others. A bond of the company Total has a maturity of its own."""
    found = set()
    maturities = next((c.cells for c in table.columns if c.path == ("bond", "maturity")), None)
    for place, line in enumerate(table.lines):
        label = next((cell for cell in line.cells if not is_blank(cell)), None)
        if type(label) is str and _TOTAL.fullmatch(label.strip()):
            maturity = maturities[place] if maturities else None
            if is_blank(maturity) or maturity is label or _is_sum(maturities or [], place):
                found.add(line.number)
    return found


def ragged_rows(table: Table) -> tuple[set[int], set[int]]:
    """The rows of a text file with more cells than the header, and those with fewer."""
    if not table.sheet.separator:
        return set(), set()
    length = table.header_length
    lengths = Counter(len(line.cells) for line in table.lines)
    if lengths.keys() == {length + 1} and all(is_blank(line.cells[-1]) for line in table.lines):
        return set(), set()  # every row ends in a separator
    long = {line.number for line in table.lines if len(line.cells) > length}
    short = {line.number for line in table.lines if len(line.cells) < length}
    return long, short if lengths[length] > len(short) else set()


def _padded(cells: list[Cell], width: int) -> list[Cell]:
    return cells + [None] * (width - len(cells)) if len(cells) < width else cells


def _are_units(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    known = [cell for cell in filled if type(cell) is str and known_unit(cell) is not None]
    has_digits = any(re.search(r"\d", as_text(cell)) for cell in filled)
    return 2 * len(known) > len(filled) and not has_digits


def _are_groups(cells: list[Cell]) -> bool:
    """As against a title, which is one cell."""
    return sum(not is_blank(cell) for cell in cells) > 1 or is_blank(cells[0])


def _groups(above: list[Cell]) -> list[str]:
    groups = [""]
    for cell in above:
        groups.append(groups[-1] if is_blank(cell) else as_text(cell)[:50])
    return groups[1:] if _are_groups(above) else [""] * len(above)


def _is_sum(cells: list[Cell], place: int) -> bool:
    if place != len(cells) - 1 or place < 2:
        return False
    try:
        *parts, whole = (float(as_text(cell).replace(",", ".")) for cell in cells)
    except ValueError:
        return False
    return math.isclose(sum(parts), whole)
