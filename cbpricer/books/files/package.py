"""The parts of an xlsx file, opened with care: a small zip can unpack into gigabytes."""

import io
import posixpath
import zipfile
from collections.abc import Callable, Iterable, Iterator
from xml.parsers import expat

from cbpricer.books.cells import past_limit, unreadable
from cbpricer.books.limits import MAX_SHEETS, MIB, Limits

Attributes = dict[str, str]

WORKBOOK, STYLES, STRINGS = "xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml"
_RELATIONS = "xl/_rels/workbook.xml.rels"
_MAX_PARTS = 10_000
_TAGS_A_CELL = 8


class Package:
    def __init__(self, data: bytes, limits: Limits) -> None:
        if data.count(b"PK\x01\x02") > _MAX_PARTS:
            raise past_limit(f"{_MAX_PARTS:,} parts")
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {
            part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()
        }
        if WORKBOOK not in self._parts:
            raise unreadable("the file is a zip, but not an xlsx workbook; save it as xlsx or CSV")
        limits.check_unpacked(sum(part.file_size for part in self._zip.infolist()))
        self._limits = limits
        self._size = self._tags = self._cells = 0
        self._shared = ["_rels/.rels", WORKBOOK, _RELATIONS, STYLES, STRINGS]
        self._weigh(self._shared)
        self.sheets = self._sheet_parts()
        self._weigh(self.sheets.values())

    def walk(
        self,
        part: str,
        on_tag: Callable[[str, Attributes], None],
        on_text: Callable[[str], None] | None = None,
    ) -> None:
        """Stream a part's opening tags and text. A part that is absent has none."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler = on_tag
        parser.CharacterDataHandler = on_text
        for chunk in self._chunks(part):
            parser.Parse(chunk)

    def tags(self, part: str, *names: str) -> list[tuple[str, Attributes]]:
        """A part's tags of these names, without their namespaces."""
        found = []

        def keep(tag: str, attributes: Attributes) -> None:
            if local_name(tag) in names:
                found.append((local_name(tag), {local_name(k): v for k, v in attributes.items()}))
                self._limits.check_cells(10 * len(found))

        self.walk(part, keep)
        return found

    def repacked(self) -> io.BytesIO:
        """Only the parts that were weighed, so that the next reader can meet nothing else."""
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as copy:
            for part in dict.fromkeys([*self._shared, *self.sheets.values()]):
                if part.lower() in self._parts:
                    with copy.open(part, "w") as target:
                        target.writelines(self._chunks(part))
        stream.seek(0)
        return stream

    def _chunks(self, part: str) -> Iterator[bytes]:
        if entry := self._parts.get(part.lower()):
            with self._zip.open(entry) as stream:
                while chunk := stream.read(MIB):
                    yield chunk

    def _weigh(self, parts: Iterable[str]) -> None:
        """Count without parsing, so that a refusal takes no longer than unpacking does."""
        for part in parts:
            for chunk in self._chunks(part):
                self._size += len(chunk)
                self._tags += chunk.count(b"<")
                self._cells += chunk.count(b"</c>")
                self._limits.check_unpacked(self._size)
                self._limits.check_cells(max(self._cells, self._tags // _TAGS_A_CELL))

    def _sheet_parts(self) -> dict[str, str]:
        targets = {
            relation["Id"]: posixpath.join("/xl", relation["Target"])[1:]
            for _, relation in self.tags(_RELATIONS, "Relationship")
            if relation["Type"].endswith("/worksheet")
        }
        sheets = [sheet for _, sheet in self.tags(WORKBOOK, "sheet") if sheet["id"] in targets]
        if len(sheets) > MAX_SHEETS:
            raise past_limit(f"{MAX_SHEETS} sheets", "delete the unused ones")
        return {sheet["name"]: targets[sheet["id"]] for sheet in sheets}


def local_name(tag: str) -> str:
    return tag.rpartition(":")[2]


def _refuse_doctype(*_: object) -> None:
    raise unreadable("the workbook declares XML entities, as no spreadsheet does; save it again")
