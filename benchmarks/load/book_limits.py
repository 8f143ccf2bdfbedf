"""How soon books past each limit are refused, by a server whose memory is capped (Linux)."""

import io
import itertools
import zipfile
from collections.abc import Iterable, Iterator

from benchmarks.load.limits import HEADROOM
from benchmarks.load.traffic import conclude
from benchmarks.server import Connection, Server
from benchmarks.spreadsheets import random_book
from cbpricer.books.limits import MIB, OVER_HTTP

SECONDS = 3
_SHEET, _STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
_NUMBER = b"<c><v>1</v></c>"


def workbook(rows: Iterable[bytes], string: bytes = b"") -> bytes:
    """A book of one bond, with `rows` after it, and `string` first among its shared strings."""
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(random_book(1, "xlsx"))) as small,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as large,
    ):
        for name in small.namelist():
            data = small.read(name)
            with large.open(name, "w") as part:
                if name == _SHEET:
                    before, end, after = data.partition(b"</sheetData>")
                    part.writelines(itertools.chain([before], rows, [end, after]))
                else:
                    part.write(
                        data.replace(b">id<", b">id%b<" % string) if name == _STRINGS else data
                    )
    return stream.getvalue()


def rows_of(cell: bytes, width: int, count: int) -> Iterator[bytes]:
    return itertools.repeat(b"<row>%b</row>" % (cell * width), count)


def excesses() -> Iterator[tuple[str, bytes]]:
    header, row = random_book(1, "csv").splitlines(keepends=True)
    yield "size", header + b" " * OVER_HTTP.size
    yield "rows, CSV", header + row * 2 * OVER_HTTP.bonds
    yield "cells, CSV", header + b"," * 2 * OVER_HTTP.cells
    yield "columns, CSV", header + b"1," * (OVER_HTTP.cells // 2)
    yield (
        "JSON in cells",
        header.rstrip() + b",closes\n" + (row.rstrip() + b',"[%b[]]"\n' % (b"[]," * 2_000)) * 280,
    )
    yield "unpacked size", workbook(itertools.repeat(b" " * MIB, 1024))
    yield "rows, xlsx", workbook(rows_of(_NUMBER, 20, OVER_HTTP.bonds))
    yield "cells, xlsx", workbook(rows_of(_NUMBER, 400, 10_000))
    yield "a far corner", workbook([b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'])
    yield "shared text", workbook(rows_of(b'<c t="s"><v>0</v></c>', 20, 9_000), b"x" * 30_000)


def measure(server: Server) -> dict[str, bool]:
    server.cap_memory(HEADROOM)
    replies = []
    with Connection(server.port) as connection:
        for limit, body in excesses():
            replies.append(reply := connection.post("/book", body))
            print(f"{limit:14} {len(body):10,} bytes: {reply.status} in {reply.seconds:.2f} s")
        # Rows that fail at once, so that the largest book is read and written but not waited for.
        full = workbook(rows_of(b"<c><v>-1</v></c>", 99, OVER_HTTP.bonds - 1))
        largest = connection.post("/book", full)
    print(f"the largest book allowed: {largest.status} in {largest.seconds:.1f} s")
    return {
        "each was refused as past a limit": all(b"over the limit" in each.body for each in replies),
        f"each within {SECONDS} s": all(reply.seconds < SECONDS for reply in replies),
        "the largest book allowed is answered": largest.status == 200,
    }


if __name__ == "__main__":
    with Server() as pricer:
        claims = measure(pricer)
    conclude(claims)
