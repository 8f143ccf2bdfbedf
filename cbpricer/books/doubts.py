"""Signs that a book which reads without error is not the one that was meant."""

from cbpricer.books.cells import Figure
from cbpricer.books.columns.fields import key_of
from cbpricer.books.columns.headers import Column
from cbpricer.books.columns.units import SCALES
from cbpricer.books.values.reader import Value

_LARGEST_DECIMAL = 3  # of the fields that are rates
_LARGEST_DOUBTED = 0.1  # as a percentage, or as basis points


def doubted_unit(column: Column, values: list[Value]) -> tuple[list[int], str]:
    """The rows whose bare numbers seem to be in another unit than the header's, and why."""
    most = column.field.maximum if column.field else 0
    if not 0 < most <= _LARGEST_DECIMAL:
        return [], ""
    bare = {place: number for place, value in enumerate(values) if (number := _bare(value))}
    if column.unit in SCALES:  # pandas drops a percent format, and leaves its header
        if len(set(bare.values())) > 1 and max(map(abs, bare.values())) < _LARGEST_DOUBTED:
            remedy = "if it holds decimals, drop the unit from its header"
            return list(bare), f'All of "{column.name}" is under {_LARGEST_DOUBTED}; {remedy}'
        return [], ""
    # Among coupons of 2.25 and 4.5, which are refused, 0.125 would be priced as 12.5%.
    accepted = [place for place, number in bare.items() if number <= most]
    if 2 * len(accepted) < len(bare):
        remedy = "if it is in percent or basis points, add (%) or (bp) to its header"
        return accepted, f'Most of "{column.name}" is too large to be decimals; {remedy}'
    return [], ""


def with_a_slip(owner: str) -> set[str]:
    """Two ids share one of these if they differ by punctuation and about one character."""
    key = key_of(owner[:40])
    return {key[:place] + key[place + 1 :] for place in range(len(key) + 1)}


def _bare(value: Value) -> float:
    shown = value.shown
    if type(shown) is Figure:
        return 0 if shown.text.endswith("%") else shown.number
    return shown if type(shown) is float and not value.fault else 0
