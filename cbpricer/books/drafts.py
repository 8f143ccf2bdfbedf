"""One row's values, put together as a request."""

from typing import Any

from cbpricer.books.columns.fields import Path, field_at
from cbpricer.problems import FieldError

_WHEN = ("date", "start", "end")
# What a row must give for a clause to be there. For other clauses it is the first required member.
_ANCHORS = {
    "coupon": ("rate", "floating"),
    "calls": _WHEN,
    "puts": _WHEN,
    "resets": _WHEN,
    "target": ("price", "dirty_price"),
}
_ALTERNATIVES = {"credit_spread": "hazard_rate", "hazard_rate": "credit_spread"}


class _Node(dict[str | int, Any]):
    """An object, or a list by its numbers, that this row alone holds and so may change."""


class Draft:
    def __init__(self) -> None:
        self.errors: list[FieldError] = []
        # Where blank cells closed up a list: the number that each of its items has in the header.
        self.numbers: dict[str, list[int]] = {}
        self._root = _Node(bond=_Node(), market=_Node())
        self._by_default: list[tuple[_Node, Path]] = []

    def put(self, path: Path, value: Any) -> None:
        parent = self._parent(path, None)
        if parent is None or path[-1] in parent:
            self._fail(path, "is also given by another column or sheet; keep one")
        else:
            parent[path[-1]] = value

    def put_default(self, path: Path, value: Any) -> None:
        parent = self._parent(path, self._by_default)
        if parent is not None and _ALTERNATIVES.get(str(path[-1])) not in parent:
            parent.setdefault(path[-1], value)

    def drop_unanchored(self) -> list[Path]:
        """A default `frequency` gives no coupon to a bond that has none. Returns what went."""
        dropped = []
        for parent, path in reversed(self._by_default):
            anchors = _anchors(path)
            if not parent[path[-1]] or (anchors and parent[path[-1]].keys().isdisjoint(anchors)):
                del parent[path[-1]]
                dropped.append(path)
        return dropped

    def get(self, name: str) -> Any:
        return self._root.get(name)

    def finish(self) -> dict[str, Any]:
        request: dict[str, Any] = self._closed(self._root, ())
        bond = request["bond"] if isinstance(request["bond"], dict) else {}
        if _is_no_coupon(bond.get("coupon")):
            del bond["coupon"]
        for kind in ("calls", "puts"):
            for index, right in enumerate(bond[kind] if isinstance(bond.get(kind), list) else ()):
                if isinstance(right, dict) and all(right.get(key) in (None, "") for key in _WHEN):
                    member = "start" if kind == "calls" else "date"
                    message = (
                        f"this {kind[:-1]} has no date; give one, or clear its other cells. "
                        "For the bond's whole life, give a start"
                    )
                    self.errors.append(
                        {"field": f"bond.{kind}[{index}].{member}", "message": message}
                    )
        return request

    def _parent(self, path: Path, created: list[tuple[_Node, Path]] | None) -> _Node | None:
        node = self._root
        for depth, part in enumerate(path[:-1], 1):
            child = node.get(part)
            if type(child) is not _Node:
                if child is None and created is not None:
                    created.append((node, path[:depth]))
                is_list = isinstance(path[depth], int)
                if not isinstance(child, (list if is_list else dict) | None):
                    return None
                child = node[part] = _Node(enumerate(child or (), 1) if is_list else child or ())
            node = child
        return node

    def _closed(self, node: _Node, path: Path) -> Any:
        members = {
            key: self._closed(value, (*path, key)) if type(value) is _Node else value
            for key, value in node.items()
        }
        if not isinstance(next(iter(members), ""), int):
            return members
        numbers = sorted(key for key in members if isinstance(key, int))
        items = [members[number] for number in numbers]
        if numbers != list(range(1, len(numbers) + 1)):
            self.numbers[".".join(map(str, path))] = numbers
            has_gap = numbers != list(range(min(numbers[0], 1), numbers[-1] + 1))
            if has_gap and not isinstance(items[0], dict):
                self._fail(
                    path, "has a blank among its numbered columns, which would move the rest"
                )
        return items

    def _fail(self, path: Path, message: str) -> None:
        self.errors.append({"field": ".".join(map(str, path)), "message": message})


def _anchors(path: Path) -> tuple[str, ...]:
    field = field_at(path)
    if not field or "object" not in field.types:
        return ()
    return _ANCHORS.get(field.names[-1], field.required[:1])


def _is_no_coupon(coupon: object) -> bool:
    """Beside a coupon of 0, the frequency is often blank or 0."""
    if not isinstance(coupon, dict) or coupon.get("frequency") or "floating" in coupon:
        return False
    rate = coupon.get("rate")
    return rate == 0 or (isinstance(rate, str) and "0" in rate and not rate.strip("0.%bp"))
