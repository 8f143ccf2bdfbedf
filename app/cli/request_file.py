"""A request as people keep one in a file: it may have comments and trailing commas."""

import json
import re
import shlex
import sys
from pathlib import Path

from app import problems
from app.work.limits import BATCH_BODY, Tally
from cbpricer.decoding import decode
from cbpricer.problems import Problem

_TEXT = r'"(?:[^"\\\n]|\\.)*+"?'
_COMMENT = re.compile(rf"{_TEXT}|(?P<drop>(?://|#)[^\r\n]*|/\*(?s:.*?)(?:\*/|\Z))")
_TRAILING_COMMA = re.compile(rf"{_TEXT}|[\[{{]\s*+,|(?P<drop>,(?=\s*+[\]}}]))")

_TABLE_ENDINGS = {".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_request(file: str) -> object:
    """The JSON in a file, or on standard input for `-`. Raises `OSError` or `Problem`."""
    body = read_bytes(file, BATCH_BODY.size)
    try:
        Tally(BATCH_BODY).add(body)
        return _decode_leniently(body)
    except Problem:
        if _is_table(file, body):
            remedy = f"price it with `cbpricer book {shlex.quote(file)}`"
            raise problems.unreadable(f"this is a table, not JSON; {remedy}") from None
        raise


def read_bytes(file: str, limit: int) -> bytes:
    enough_to_refuse = limit + 1
    if file == "-":
        return sys.stdin.buffer.read(enough_to_refuse)
    with Path(file).open("rb") as stream:
        return stream.read(enough_to_refuse)


def _decode_leniently(body: bytes) -> object:
    try:
        return decode(body)
    except Problem as strict:
        try:
            text = body.decode(json.detect_encoding(body))
        except UnicodeDecodeError:
            raise strict from None
    for pattern in (_COMMENT, _TRAILING_COMMA):
        text = pattern.sub(_blanked, text)
    return decode(text.encode())


def _blanked(match: re.Match[str]) -> str:
    """Spaces in its place, so that a later error's line and column are still the file's."""
    return re.sub(r"[^\r\n]", " ", match[0]) if match["drop"] else match[0]


def _is_table(file: str, body: bytes) -> bool:
    if Path(file).suffix.lower() in _TABLE_ENDINGS or body.startswith(_WORKBOOK_STARTS):
        return True
    opening = body[:4096].decode(json.detect_encoding(body), "ignore")
    before_any_json = re.split(r"[\[{]", opening)[0]
    return len(re.findall(r"[,;\t]", before_any_json)) >= 3 and not opening.lstrip().startswith(
        ("/", "#")
    )
