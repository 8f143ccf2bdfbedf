"""What a file holds, before anything is known of its columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from cbpricer.problems import Problem, invalid
from cbpricer.schemas.wording import shorten

Result = TypeVar("Result")


class Figure(NamedTuple):
    """A number that keeps its spelling, such as `0.20` or `38%`."""

    number: float
    text: str


class Broken(NamedTuple):
    """A cell with no value to trust, such as `#DIV/0!`. It is never taken for a blank."""

    text: str
    reason: str


Cell = str | float | bool | date | Figure | Broken | None


class Line(NamedTuple):
    """A row that is not empty, with the number that a spreadsheet shows beside it."""

    number: int
    cells: list[Cell]


@dataclass(slots=True)
class Sheet:
    lines: list[Line]
    name: str = ""
    hidden: bool = False
    is_frame: bool = False  # its first line is the header, and every other a bond
    separator: str = ""  # of a text file, whose rows may be ragged
    decimal_mark: str = ""  # where the kind of file suggests one
    day_zero: date = date(1899, 12, 30)  # of date serial numbers
    notes: list[str] = field(default_factory=list)


def is_blank(cell: Cell) -> bool:
    return cell is None or (type(cell) is str and not cell.strip())


def as_text(cell: Cell) -> str:
    if type(cell) is str:
        return cell
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, Figure | Broken):
        return cell.text
    if isinstance(cell, bool):
        return str(cell).upper()
    return "" if cell is None else str(cell)


def for_each(function: Callable[[Cell], Result], cells: Sequence[Cell]) -> list[Result]:
    """`function` of each cell. Columns repeat themselves, so each distinct cell is done once."""
    if bool in set(map(type, cells)):  # TRUE equals 1
        return list(map(function, cells))
    return list(map({cell: function(cell) for cell in set(cells)}.__getitem__, cells))


def percentage(fraction: float) -> Figure:
    """Scaled in decimal, so that 0.07 is 7% and not 7.000000000000001%."""
    return Figure(fraction, f"{Decimal(repr(fraction)).scaleb(2):f}%")


def column_letters(index: int) -> str:
    """A, B, … AA, for an index from 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def listed(names: list[str], most: int = 20) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shorten, names[:most])) + more


def unreadable(message: str) -> Problem:
    return Problem(400, "unreadable_body", "Unreadable body", [{"field": "", "message": message}])


def past_limit(what: str, remedy: str = "split the book") -> Problem:
    return invalid("", f"the book is over the limit of {what}; {remedy}", "limit_exceeded")
