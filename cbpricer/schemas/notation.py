"""Numbers as the market writes them. What has one meaning is read; what has two is refused."""

import math
import re
import unicodedata

from cbpricer.schemas.wording import describe

PERCENT, BASIS_POINTS, MULTIPLE, CURRENCY = "%", "bp", "x", "currency"

_LONGEST = 64
_WRITTEN = re.compile(
    r"(?P<sign>[+-]?) ?(?P<currency>[a-z]{0,2}[$€£¥₩₹])? ?"
    r"(?P<digits>[.,]?\d[\d.,' ]*?(?:e[+-]?\d+)?) ?"
    r"(?:(?P<percent>%|pct|per ?cent)|(?P<points>bps?|basis points?)"
    r"|(?P<times>[x×])|(?P<coin>[€$]))?",
    re.ASCII,
)
_UNITS = {
    "currency": CURRENCY,
    "coin": CURRENCY,
    "percent": PERCENT,
    "points": BASIS_POINTS,
    "times": MULTIPLE,
}
_PLAIN = re.compile(r"\d*\.?\d*(e[+-]?\d+)?", re.ASCII)
_COMMA_EITHER_WAY = re.compile(r"[1-9]\d{0,2},\d{3}", re.ASCII)
_DECIMAL_COMMA = re.compile(r"\d*,\d+(e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"([1-9]\d{0,2}([,.' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)


class Stated(float):
    """A decimal that was written with its unit, and so is no percentage sent by mistake."""

    __slots__ = ()


def folded(text: str) -> str:
    """In lower case and single-spaced, with full-width and typographic forms as plain ones."""
    narrow = unicodedata.normalize("NFKC", text.strip()[:_LONGEST]).replace("−", "-")
    return " ".join(narrow.replace("’", "'").lower().split())


def split_unit(text: str) -> tuple[float, str]:
    """The number in `text`, and its unit or ""."""
    try:
        return float(text), ""
    except ValueError:
        match = _WRITTEN.fullmatch(folded(text)) if len(text.strip()) <= _LONGEST else None
    units = [unit for group, unit in _UNITS.items() if match and match[group]]
    digits = match and len(units) < 2 and _with_point(match["digits"], text)
    if not (match and digits):
        raise ValueError(f"must be a number, not {describe(text)}")
    return float(match["sign"] + digits), "".join(units)


def shifted(number: float, places: int) -> float:
    """The decimal point moved left: 0.38 itself from 38, which division can miss by a bit."""
    if not math.isfinite(number):
        return number
    digits, _, exponent = repr(number).partition("e")
    return float(f"{digits}e{int(exponent or 0) - places}")


def _with_point(digits: str, text: str) -> str | None:
    if _PLAIN.fullmatch(digits):
        return digits
    if _COMMA_EITHER_WAY.fullmatch(digits):
        readings = " or ".join(digits.replace(",", mark) for mark in ("", "."))
        raise ValueError(
            f"{describe(text)} may be {readings}; use a decimal point and no thousands separator"
        )
    if _DECIMAL_COMMA.fullmatch(digits):
        return digits.replace(",", ".")
    if grouped := _GROUPED.fullmatch(digits):
        return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    return None
