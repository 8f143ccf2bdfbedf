"""How a result prints: a line for each figure, and a small table for each list of records."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

_MOST_ROWS = 12
_MOST_ITEMS = 6
_LAST = ("numerics", "warnings")


class Printable(BaseModel):
    def to_dict(self) -> dict[str, Any]:
        """The result as the service sends it."""
        return self.model_dump(mode="json", exclude_unset=True)

    def __repr__(self) -> str:
        shown = {name: value for name, value in self if value is not None and value != []}
        width = max(map(len, shown))
        lines = [type(self).__name__]
        for name in sorted(shown, key=_LAST.__contains__):
            for row, text in enumerate(_lines(name, shown[name])):
                lines.append(f"  {'' if row else name:{width}}  {text}")
        return "\n".join(lines)

    __str__ = __repr__


def _lines(name: str, value: Any) -> Iterator[str]:
    if name == "warnings":
        yield from (f"{warning.code}: {warning.message}" for warning in value)
    elif name == "numerics":
        yield f"{value.method}, {value.elements} elements × {value.steps} steps"
    elif isinstance(value, list) and isinstance(value[0], BaseModel):
        yield from _table(value)
    elif isinstance(value, list) and isinstance(value[0], list):
        yield f"{len(value)} rows of {len(value[0])}"
    else:
        yield _text(value)


def _table(records: list[BaseModel]) -> Iterator[str]:
    shown = records[:_MOST_ROWS]
    rows = [[name for name, _ in shown[0]], *([_text(v) for _, v in record] for record in shown)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.rjust, row, widths))
    if len(records) > len(shown):
        yield f"… and {len(records) - len(shown)} more"


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.4f}" if abs(value) >= 1 else f"{value:.4g}"
    if isinstance(value, BaseModel):
        return ", ".join(f"{name} {_text(item)}" for name, item in value if item is not None)
    if isinstance(value, list):
        if len(value) > _MOST_ITEMS:
            return f"{len(value)} from {_text(value[0])} to {_text(value[-1])}"
        return ", ".join(map(_text, value))
    return "-" if value is None else str(value)
