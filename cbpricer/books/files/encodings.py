"""The text of a file that does not say how it is encoded."""

import codecs
import json
import re

from cbpricer.books.cells import unreadable

_SAMPLE = 200_000
_FOREIGN_RUN = re.compile(rb"[\x80-\xff]+")
_FOREIGN_CELL = re.compile(rb"(?<![^,;\t\r\n])[^,;\t\r\n\x80-\xff]*+[\x80-\xff][^,;\t\r\n]*")
_OTHER_SCRIPTS = ["gb18030", "cp932", "cp949", "cp950", "cp1251", "cp1252"]
_NAMES = {"gb18030": "GBK", "cp932": "Shift JIS", "cp949": "EUC-KR", "cp950": "Big5"}


def decode_text(data: bytes, encoding: str = "") -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    stated = encoding or _unicode_form(data)
    try:
        return data.decode(stated).removeprefix("\ufeff"), []
    except UnicodeDecodeError as error:
        if encoding or stated != "utf-8":
            line = data.count(b"\n", 0, error.start) + 1
            raise unreadable(f"line {line} is not valid {stated}; save the file as UTF-8") from None
    guess = _legacy_encoding(data)
    name = _NAMES.get(guess, guess.replace("cp", "Windows-"))
    note = f"Read as {name}; if names look wrong, give `encoding` in a column map"
    return data.decode(guess, "replace"), [note]


def _unicode_form(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16, codecs.BOM_UTF16_BE)):
        return json.detect_encoding(data)
    # Without a mark, UTF-16 shows as a zero beside every digit and separator.
    even, odd = data[:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(even, odd) > min(len(data), _SAMPLE) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _legacy_encoding(data: bytes) -> str:
    """A book is mostly digits, which tell a detector nothing. So the two usual cases come first."""
    sample = b" ".join(_FOREIGN_CELL.findall(data)[:2_000])
    runs = [len(run) for run in _FOREIGN_RUN.findall(sample)]
    if max(runs) <= 3 and (runs.count(2) < len(runs) or not _is_common_chinese(sample)):
        return "cp1252"  # accents come one or two at a time
    if _is_common_chinese(sample):
        return "gb18030"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "gb18030" if _decodes(data, "gb18030") else "cp1252"


def _is_common_chinese(sample: bytes) -> bool:
    """Whether it is GBK, and nearly all from the rows of the 3,755 everyday characters."""
    if not _decodes(sample, "gbk"):
        return False
    pairs = re.findall(rb"[\x81-\xfe].", sample, re.DOTALL)
    return sum(pair[0] <= 0xD7 and min(pair) >= 0xA1 for pair in pairs) > 0.7 * len(pairs)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
