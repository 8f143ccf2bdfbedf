"""Every field that a column can hold, drawn from the request's schema, and the names for each."""

import functools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from cbpricer.schemas import ImpliedRequest

Schema = dict[str, Any]
Path = tuple[str | int, ...]

ITEM = 0  # stands in a field's path for a list's index
SHORT_NAMES = {
    "coupon": "bond.coupon.rate",
    "call_days": "bond.calls.trigger_days",
    "put_days": "bond.puts.trigger_days",
    "model": "model.name",
    "market_price": "target.price",
    "market_dirty_price": "target.dirty_price",
    "ccy": "currency",
    "qty": "quantity",
}
_OWN_FIELDS: dict[str, Schema] = {
    "id": {"type": "string", "description": "Names the row, and ties further sheets to it."},
    "currency": {"type": "string", "description": "The bond's. Each currency has its own totals."},
    "quantity": {"type": "number", "description": "Bonds held; negative if short."},
}
_MAX_INDEX_DIGITS = 3


@dataclass(frozen=True, slots=True)
class Field:
    path: Path
    types: frozenset[str]  # JSON's, and "date"
    description: str
    choices: tuple[str, ...]
    maximum: float
    required: tuple[str, ...]  # the members that an object must have

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(part for part in self.path if isinstance(part, str))

    @property
    def is_number(self) -> bool:
        return not self.types.isdisjoint(("number", "integer"))

    @property
    def is_amount(self) -> bool:
        """Currency or shares, as against a rate or a percent of face."""
        return "number" in self.types and self.maximum > 1e9


@functools.cache
def all_fields() -> dict[Path, Field]:
    request = ImpliedRequest.model_json_schema()
    members = request["properties"] | _OWN_FIELDS
    return {
        field.path: field
        for name, schema in members.items()
        for field in _walk((name,), schema, request["$defs"])
    }


def field_at(path: Path) -> Field | None:
    return all_fields().get(tuple(part if isinstance(part, str) else ITEM for part in path))


def dotted(path: Path) -> str:
    return ".".join(str(part or 1) for part in path)


def words_of(text: str) -> list[str]:
    """Runs of letters and of digits, whatever their case, width and spacing."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def key_of(text: str) -> str:
    return "".join(words_of(text))


@functools.cache
def spellings() -> dict[str, list[Field]]:
    """Each name in snake case: every ending of a path, with its lists in the singular too."""
    fields = defaultdict(list)
    for field in all_fields().values():
        names = field.names
        for start in range(len(names)):
            plural = "_".join(names[start:])
            singular = "_".join(_singular(field, name) for name in names[start:])
            for spelling in {plural, singular}:
                fields[spelling].append(field)
    for spelling, target in SHORT_NAMES.items():
        fields[spelling] = [f for f in all_fields().values() if ".".join(f.names) == target]
    return dict(fields)


def paths_named(name: str) -> list[Path]:
    """The paths that a name may mean; the shortest win, so `rate` is the market's."""
    words = words_of(name)
    numbers = [word for word in words if word.isdecimal()]
    if any(len(number) > _MAX_INDEX_DIGITS for number in numbers):
        return []
    named = _by_key().get("".join(word for word in words if not word.isdecimal()), [])
    fields = [field for field in named if field.path.count(ITEM) == len(numbers)]
    if not numbers:  # `call_price` is the first call's
        fields += [f for f in named if f.path.count(ITEM) == 1 and f.path[-1] != ITEM]
    shortest = min((len(field.names) for field in fields), default=0)
    return [_numbered(f.path, numbers) for f in fields if len(f.names) == shortest]


@functools.lru_cache(1024)
def usual_name(path: Path) -> str:
    """The shortest name that means this path alone, and would not be taken for something else."""
    field = field_at(path)
    numbers = "".join(f"_{part}" for part in path if isinstance(part, int) and part > 1)
    wanted = [tuple(part or 1 for part in path)]
    names = [
        name + numbers
        for name, fields in spellings().items()
        if field in fields and _is_plain(name, path) and paths_named(name + numbers) == wanted
    ]
    return min(names, key=len, default=dotted(path))


def _is_plain(name: str, path: Path) -> bool:
    """A member of a clause is named with its clause, and a target by its short name."""
    parents = [part for part in path[1:-1] if isinstance(part, str)]
    if name in SHORT_NAMES or name in ("frequency", "day_count", "solve_for"):
        return name not in ("ccy", "qty")
    if path[0] in ("target", "numerics"):
        return name.startswith("numerics")
    return name != "name" and (not parents or name.startswith(parents[-1].removesuffix("s")))


@functools.cache
def _by_key() -> dict[str, list[Field]]:
    fields: dict[str, list[Field]] = defaultdict(list)
    for spelling, named in spellings().items():
        fields[key_of(spelling)] += named
    return dict(fields)


def _singular(field: Field, name: str) -> str:
    following = field.path[field.path.index(name) + 1 :]
    return name.removesuffix("s") if following[:1] == (ITEM,) else name


def _numbered(path: Path, numbers: list[str]) -> Path:
    remaining = iter(numbers)
    return tuple(int(next(remaining, 1)) if part == ITEM else part for part in path)


def _walk(path: Path, schema: Schema, definitions: Schema) -> Iterator[Field]:
    branches = list(_branches(schema, definitions))
    numbers = [each for each in branches if each.get("type") in ("number", "integer")]
    yield Field(
        path,
        frozenset(str(each.get("format", each.get("type"))) for each in branches) - {"null"},
        schema.get("description", ""),
        tuple(str(choice) for each in branches for choice in each.get("enum", ())),
        max((each.get("maximum", float("inf")) for each in numbers), default=0),
        tuple(name for each in branches for name in each.get("required", ())),
    )
    for branch in branches:
        for name, member in branch.get("properties", {}).items():
            yield from _walk((*path, name), member, definitions)
        if "items" in branch:
            yield from _walk((*path, ITEM), branch["items"], definitions)


def _branches(schema: Schema, definitions: Schema) -> Iterator[Schema]:
    if "$ref" in schema:
        yield from _branches(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    elif "anyOf" in schema:
        for branch in schema["anyOf"]:
            yield from _branches(branch, definitions)
    else:
        yield schema
