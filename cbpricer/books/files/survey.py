"""What calamine leaves out of a workbook, found in one pass before it loads any sheet.

It drops number formats, which hold a cell's unit, and gives an error as a blank. It also fills a
sheet's whole rectangle and copies a shared string into every cell, so both are bounded here.
"""

import functools
import re
from collections.abc import Callable
from typing import NamedTuple

from cbpricer.books.cells import Broken, Cell, Figure, as_text, percentage
from cbpricer.books.files.package import (
    STRINGS,
    STYLES,
    WORKBOOK,
    Attributes,
    Package,
    local_name,
)
from cbpricer.books.limits import Limits

Place = tuple[int, int]  # row and column, from 0
Format = Callable[[float], Cell]

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_UNCALCULATED = Broken(
    "#UNCALCULATED", "is a formula with no stored value; open the workbook, recalculate and save it"
)


class Findings(NamedTuple):
    formats: dict[Place, Format]
    broken: dict[Place, Broken]


class Survey:
    def __init__(self, package: Package, limits: Limits) -> None:
        self._package = package
        self._limits = limits
        self._formats = _formats(package)
        self._lengths = _string_lengths(package, limits)
        settings = {
            name: value.lower() in ("1", "true")
            for _, attributes in package.tags(WORKBOOK, "workbookPr", "calcPr")
            for name, value in attributes.items()
        }
        self.is_1904 = settings.get("date1904", False)
        # Programs that cannot calculate store 0 for each formula, and ask for this.
        self._not_stored = ("", "0") if settings.get("fullCalcOnLoad") else ("",)
        self._area = self._characters = 0

    def of(self, part: str) -> Findings:
        found = Findings({}, {})
        formats, lengths = self._formats, self._lengths
        row = column = -1
        height = width = 0
        kind = value = inside = ""
        has_formula = False

        def end_cell() -> None:
            nonlocal kind, has_formula
            if kind == "s" and value:
                self._characters += lengths[int(value)]
            elif kind == "e":
                reason = f"holds the spreadsheet error {value[:20]}; mend it, or clear the cell"
                found.broken[row, column] = Broken(value, reason)
            elif has_formula and value in self._not_stored and kind not in ("str", "inlineStr"):
                found.broken[row, column] = _UNCALCULATED
            kind, has_formula = "", False

        def on_tag(tag: str, attributes: Attributes) -> None:
            nonlocal row, column, height, width, kind, value, inside, has_formula
            inside = tag if len(tag) == 1 else local_name(tag)
            if inside == "c":
                if kind or has_formula:
                    end_cell()
                if address := attributes.get("r"):
                    letters = address.rstrip("0123456789")
                    row, column = int(address[len(letters) :]) - 1, _column_index(letters)
                else:
                    column += 1
                kind, value = attributes.get("t", ""), ""
                if (style := attributes.get("s")) in formats:
                    found.formats[row, column] = formats[style]
            elif inside in ("v", "f", "is"):
                has_formula |= inside == "f"
                height = height if height > row else row + 1
                width = width if width > column else column + 1
            elif inside == "row":
                end_cell()
                self._check(height * width)
                row, column = int(attributes.get("r", row + 2)) - 1, -1

        def on_text(text: str) -> None:
            nonlocal value
            if inside == "v" and len(value) < 20:
                value += text.strip()

        self._package.walk(part, on_tag, on_text)
        end_cell()
        self._check(height * width)
        self._area += height * width
        return found

    def _check(self, area: int) -> None:
        self._limits.check_cells(self._area + area)
        self._limits.check_unpacked(self._characters)


@functools.lru_cache(1024)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("a cell has no valid address")
    return functools.reduce(lambda index, c: 26 * index + ord(c) - 64, letters.upper(), 0) - 1


def _string_lengths(package: Package, limits: Limits) -> list[int]:
    lengths: list[int] = []

    def on_tag(tag: str, attributes: Attributes) -> None:
        if local_name(tag) == "si":
            lengths.append(0)
        limits.check_cells(max(len(lengths), int(attributes.get("uniqueCount", 0))))

    def on_text(text: str) -> None:
        if lengths:
            lengths[-1] += len(text)

    package.walk(STRINGS, on_tag, on_text)
    return lengths


def _formats(package: Package) -> dict[str | None, Format]:
    """The styles that change what a number means, by their index."""
    codes, styles, section = dict(_BUILT_IN_FORMATS), [], ""
    for tag, attributes in package.tags(STYLES, "numFmts", "numFmt", "cellXfs", "xf", *_OTHERS):
        if tag == "numFmt" and section == "numFmts":
            codes[attributes["numFmtId"]] = attributes["formatCode"]
        elif tag == "xf" and section == "cellXfs":
            styles.append(attributes.get("numFmtId", "0"))
        elif tag not in ("numFmt", "xf"):
            section = tag
    meanings = {number: _meaning(code[:255]) for number, code in codes.items()}
    return {
        str(index): meaning
        for index, style in enumerate(styles)
        if (meaning := meanings.get(style))
    }


_OTHERS = ("cellStyleXfs", "dxfs")  # sections that hold the same tags


def _meaning(code: str) -> Format | None:
    code = code.partition(";")[0]
    pattern = _LITERAL.sub("", code)
    written = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(code)).strip()
    if "%" in pattern:
        return percentage
    if written == "%":  # shown beside the number, without scaling it
        return lambda number: Figure(number / 100, f"{as_text(number)}%")
    if written.lower() in ("bp", "bps"):
        return lambda number: f"{as_text(number)}bp"
    if re.fullmatch("00+", code):  # a code with leading zeros
        return lambda number: as_text(number).zfill(len(code)) if number % 1 == 0 else number
    return None
