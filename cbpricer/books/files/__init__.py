"""Bytes into sheets of cells. A file's kind is told by its content, never by its name."""

from cbpricer.books.cells import Sheet, unreadable
from cbpricer.books.files.delimited import HeaderScore, read_delimited
from cbpricer.books.files.workbook import read_workbook
from cbpricer.books.limits import Limits

_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"PAR1": "a Parquet file",
    b"<": "XML or HTML",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheets(data: bytes, limits: Limits, score: HeaderScore, encoding: str = "") -> list[Sheet]:
    limits.check_size(len(data))
    if is_workbook(data):
        return read_workbook(data, limits)
    for signature, kind in _OTHER_KINDS.items():
        if data.startswith(signature):
            raise unreadable(f"the file is {kind}; save it as xlsx, without a password, or as CSV")
    return [read_delimited(data, limits, score, encoding)]
