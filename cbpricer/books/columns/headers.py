"""A header row into columns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from cbpricer.books.cells import Cell, as_text, column_letters, is_blank
from cbpricer.books.columns.column_map import KEEP, ColumnMap
from cbpricer.books.columns.fields import (
    Field,
    Path,
    dotted,
    field_at,
    key_of,
    paths_named,
    usual_name,
)
from cbpricer.books.columns.lookalikes import VAGUE, likely_field
from cbpricer.books.columns.units import unit_for
from cbpricer.books.limits import MAX_COLUMNS
from cbpricer.problems import FieldError, Problem
from cbpricer.schemas.parsing import MAX_ERRORS
from cbpricer.schemas.wording import shorten

# Results whose names are also a field's last name.
_RESULTS = frozenset({"theta", "dirtyprice"})
# Last names that a desk mostly uses for something else.
_CONTESTED = {
    "spread": ("credit_spread",),
    "floor": ("reset_floor_price",),
    "cap": ("make_whole_max_ratio",),
    "call": ("call_start", "call_price"),
    "put": ("put_date", "put_price"),
}
_KEEP_IT = f'to pass it through, rename it or map it to "{KEEP}"'


@dataclass(slots=True)
class Column:
    """A column with no `path` is the user's own."""

    name: str
    index: int
    cells: list[Cell]
    path: Path = ()
    unit: str = ""

    @property
    def field(self) -> Field | None:
        return field_at(self.path)

    @property
    def label(self) -> str:
        return f'column {column_letters(self.index)}, "{shorten(self.name)}"'


def header_score(column_map: ColumnMap, cells: Sequence[Cell]) -> int:
    """How many fields a row names."""
    texts = {cell for cell in cells[:MAX_COLUMNS] if type(cell) is str and cell}
    names = {column_map.meaning(text)[0] for text in texts}
    return sum(key_of(name) not in VAGUE and bool(paths_named(name)) for name in names)


def path_named(name: str) -> Path:
    """The one field that `name` means. Raises ValueError, with the remedy."""
    paths = paths_named(name)
    if len(paths) == 1 and key_of(name) not in _CONTESTED:
        return paths[0]
    if paths:
        readings = [*_CONTESTED.get(key_of(name), ()), *map(usual_name, paths)]
        raise ValueError(f"could mean {' or '.join(f'`{each}`' for each in readings)}; say which")
    likely = likely_field(name, ())
    remedy = f"did you mean `{likely}`?" if likely else "`cbpricer book --template` lists them"
    raise ValueError(f"`{shorten(name)}` is not a field; {remedy}")


def name_columns(
    columns: list[Column],
    column_map: ColumnMap,
    groups: Sequence[str],
    units: Sequence[str],
    given: Collection[Path],
) -> None:
    """Give each column its path and unit. `given` are the fields that come from elsewhere."""
    faults: dict[int, str] = {}
    unknown = []
    for column in columns:
        name, unit, is_mapped = column_map.meaning(column.name)
        try:
            if is_mapped:
                column.path = () if name in (KEEP, "") else path_named(name)
            elif not (path := _own_path(name, groups[column.index], column.cells)):
                unknown.append((column, name))
            else:
                column.path = path
            if column.field:
                column.unit = unit_for(column.field, unit or units[column.index])
        except ValueError as error:
            faults[column.index] = str(error) if is_mapped else f"{error}; or, {_KEEP_IT}"
    present = {field_at(path) for path in given} | {column.field for column in columns}
    for column, name in unknown:
        if fault := _lookalike(name, present):
            faults[column.index] = f"{fault} Or, {_KEEP_IT}"
    faults |= _repeats(columns)
    errors: list[FieldError] = [
        {"field": column.label, "message": faults[column.index]}
        for column in columns
        if column.index in faults
    ]
    if errors:
        raise Problem(422, "invalid_request", "Invalid request", errors[:MAX_ERRORS])


def _own_path(name: str, group: str, cells: list[Cell]) -> Path:
    key, paths = key_of(name), paths_named(name)
    if key in VAGUE or key in _CONTESTED or len(paths) != 1:  # `Price`, under a heading `Put`
        grouped = (
            paths_named(f"{group} {name}") if key and key_of(group) not in ("", *VAGUE) else []
        )
        if len(grouped) == 1:
            return grouped[0]
    if key in VAGUE:
        return paths[0] if len(paths) == 1 and _holds_only(paths[0], cells) else ()
    if not paths or key in _RESULTS:
        return ()
    if key in ("coupon", "model") and _first_letters(cells) == {"{"}:  # the whole object, as JSON
        return paths[0][:-1]
    return path_named(name)


def _first_letters(cells: list[Cell]) -> set[str]:
    return {as_text(cell).lstrip()[:1] for cell in set(cells)} - {""}


def _holds_only(path: Path, cells: list[Cell]) -> bool:
    """Whether the cells show that a vague header means its field: `style` over `ratio`."""
    field = field_at(path)
    texts = {as_text(cell).strip() for cell in cells if not is_blank(cell)}
    if not (field and texts):
        return False
    if field.choices:
        return set(map(key_of, texts)) <= set(map(key_of, field.choices))
    return not field.is_number and _first_letters(cells) <= {"[", "{"}


def _lookalike(name: str, present: Collection[Field | None]) -> str:
    if key_of(name) in VAGUE | _RESULTS:
        return ""
    if likely := likely_field(name, present):
        return f"is not a field; did you mean `{likely}`?"
    if name.lower().startswith(("bond.", "market.", "model.", "numerics.", "target.")):
        return "is not a field's path; `cbpricer book --template` lists them."
    return ""


def _repeats(columns: list[Column]) -> dict[int, str]:
    first: dict[Path, Column] = {}
    faults = {}
    for column in columns:
        if column.path and (other := first.setdefault(column.path, column)) is not column:
            remedy = "keep one, or number the items of a list from 1"
            faults[column.index] = f"gives {dotted(column.path)}, as {other.label} does; {remedy}"
    return faults
