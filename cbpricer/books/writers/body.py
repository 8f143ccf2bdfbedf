"""A worksheet's rows, spliced into the workbook that XlsxWriter made around them.

XlsxWriter takes 7 µs a cell, which for a row of results is a fifth of the time to price it.
"""

import html
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import orjson

from cbpricer.books.cells import Cell, as_text, column_letters, for_each
from cbpricer.books.writers.grid import Grid, number_and_format

_SHEET = "xl/worksheets/sheet1.xml"
_STAND_IN = re.compile(rb'<row r="2".*?</row>')
_DIMENSION = re.compile(rb'<dimension ref="A1:[A-Z]+(\d+)"/>')
# What XML cannot hold, and text that would be taken for its escape.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_TEXT = 32_767


class Body:
    """The rows under the first sheet's header. Add its columns in order, then `splice`."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._styles: dict[Any, int] = {}
        # For each cell, its style's place in `_styles`, and its XML from after that attribute.
        self._columns: list[tuple[Sequence[int], Sequence[str]]] = []

    def add_cells(self, cells: Sequence[Cell], looks: Sequence[dict[str, str] | None]) -> None:
        codes, contents = zip(*for_each(_content, cells), strict=True)
        plain = {code: self._style(code, None) for code in set(codes)}
        styles = [
            self._style(code, look) if look else plain[code]
            for code, look in zip(codes, looks, strict=True)
        ]
        self._columns.append((styles, contents))

    def add_numbers(
        self, numbers: list[float | None], code: str, looks: Sequence[dict[str, str] | None]
    ) -> None:
        texts = orjson.dumps(numbers)[1:-1].decode().split(",")
        contents = ["/>" if text == "null" else f"><v>{text}</v></c>" for text in texts]
        plain = self._style(code, None)
        self._columns.append(([self._style(code, x) if x else plain for x in looks], contents))

    def splice(self, workbook: io.BytesIO) -> bytes:
        """`workbook` has been closed, so its styles have their numbers."""
        result = io.BytesIO()
        with (
            zipfile.ZipFile(workbook) as source,
            zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
        ):
            for name in source.namelist():
                with target.open(name, "w") as part:
                    data = source.read(name)
                    part.writelines(self._sheet(data) if name == _SHEET else [data])
        return result.getvalue()

    def _style(self, code: str, look: dict[str, str] | None) -> int:
        style = self._grid.style(num_format=code or "General", **look or {})
        if style not in self._styles:  # only a style that some cell has is saved
            self._grid.sheet.write_blank(1, len(self._styles), None, style)
        return self._styles.setdefault(style, len(self._styles))

    def _sheet(self, xml: bytes) -> Iterable[bytes]:
        before, after = _STAND_IN.split(xml)
        corner = column_letters(len(self._columns) - 1).encode()
        height = len(self._columns[0][0]) + 1
        yield _DIMENSION.sub(
            lambda found: b'<dimension ref="A1:%b%d"/>' % (corner, max(height, int(found[1]))),
            before,
        )
        yield from self._rows()
        yield after

    def _rows(self) -> Iterator[bytes]:
        attributes = [f'" s="{style.xf_index or 0}"' for style in self._styles]
        openings = [f'<c r="{column_letters(index)}' for index in range(len(self._columns))]
        styles, contents = zip(*self._columns, strict=True)
        by_row = zip(zip(*styles, strict=True), zip(*contents, strict=True), strict=True)
        for index, (row_styles, row_contents) in enumerate(by_row, 2):
            number = str(index)
            cells = [
                f"{opening}{number}{attributes[style]}{content}"
                for opening, style, content in zip(openings, row_styles, row_contents, strict=True)
            ]
            yield f'<row r="{number}">{"".join(cells)}</row>'.encode()


def _content(cell: Cell) -> tuple[str, str]:
    """A cell's number format, and its XML. Text is inline, where nothing can make it a formula."""
    number, code = number_and_format(cell)
    if number is not None:
        return code, f"><v>{number!r}</v></c>"
    if isinstance(cell, bool):
        return "", f' t="b"><v>{cell:d}</v></c>'
    if not (text := as_text(cell)[:_LONGEST_TEXT]):
        return "", "/>"
    text = html.escape(_UNWRITABLE.sub(lambda c: f"_x{ord(c[0]):04X}_", text), quote=False)
    return "", f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
