"""Numbers as any locale writes them. `1,234` is read only where the decimal mark is known."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from cbpricer.books.columns.units import CURRENCY

# Currencies go by case: GBp is pence.
_NUMBER = re.compile(
    rf"(?P<sign>[-+(]?) ?(?P<before>(?-i:{CURRENCY}))? ?(?P<inner_sign>[-(]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)(?P<exponent>e[-+]?\d{1,3})?"
    rf" ?(?P<scale>%|bps?)? ?(?P<after>(?-i:{CURRENCY}))?(?P<last>[-)]?)",
    re.ASCII | re.IGNORECASE,
)
_WITH_MARK = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<group>[{group} '’])(\d{{2,3}}(?P=group))*\d{{3}})([{mark}]\d*)?"
    )
    for mark, group in (".,", ",.")
}
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}
_MAX_LENGTH = 60


class Written(NamedTuple):
    """A number's text with a decimal point, under each decimal mark that it could have."""

    readings: dict[str, str]
    scale: str
    has_currency: bool

    def digits(self, mark: str) -> str:
        readings = set(self.readings.values())
        if len(readings) == 1:
            return readings.pop()
        if not mark:
            raise ValueError(
                f"could be {' or '.join(sorted(readings))}, and the other numbers do not show "
                "which; drop the thousands separator, add a decimal, or give `decimal` in a "
                "column map"
            )
        return self.readings[mark]


def written_number(text: str) -> Written | None:
    match = _NUMBER.fullmatch(text) if len(text) <= _MAX_LENGTH else None
    if (
        not match
        or (sign := _SIGNS.get(match["sign"] + match["inner_sign"] + match["last"])) is None
    ):
        return None
    digits, exponent = match["digits"], match["exponent"] or ""
    readings = {
        mark: sign + re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + exponent
        for mark, pattern in _WITH_MARK.items()
        if pattern.fullmatch(digits)
    }
    scale = (match["scale"] or "").lower().removesuffix("s")
    return Written(readings, scale, bool(match["before"] or match["after"])) if readings else None


def marks_shown(numbers: Iterable[Written | None]) -> Counter[str]:
    """How many of these numbers must have each decimal mark."""
    sure = (each for each in numbers if each and len(each.readings) == 1)
    return Counter(mark for each in sure for mark in each.readings)


def settled_mark(column: Counter[str], sheet: Counter[str]) -> str:
    """A column's decimal mark, or "". One slip neither decides it nor puts it in doubt."""
    usual = {mark for mark, other in (".,", ",.") if sheet[mark] > 3 * sheet[other]}
    marks = usual | (set(column) if len(column) == 1 else set())
    return marks.pop() if len(marks) == 1 else ""
