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


Members = dict[str | int, Any]  # an object's, or a list's by their numbers


class Draft:
    """JSON from a cell is shared between rows, so it is copied before anything is added to it."""

    def __init__(self) -> None:
        self.errors: list[FieldError] = []
        # Where blank cells closed up a list: the number that each of its items has in the header.
        self.numbers: dict[str, list[int]] = {}
        self._root: dict[Any, Any] = {"bond": {}, "market": {}}
        self._own: dict[Path, Members] = {(): self._root}
        self._lists: list[Path] = []
        self._by_default: list[Path] = []

    def put(self, path: Path, members: Members) -> None:
        node = self._node(path, isinstance(next(iter(members)), int), None)
        if node is not None and (not node or node.keys().isdisjoint(members)):
            node.update(members)
            return
        for name, value in members.items():
            if node is None or node.get(name, {}) != {}:
                self._fail((*path, name), "is also given by another column or sheet; keep one")
            else:
                node[name] = value

    def put_default(self, path: Path, value: Any) -> None:
        node = self._node(path[:-1], isinstance(path[-1], int), self._by_default)
        if node is not None and _ALTERNATIVES.get(str(path[-1])) not in node:
            node.setdefault(path[-1], value)

    def drop_unanchored(self) -> list[Path]:
        """A default `frequency` gives no coupon to a bond that has none. Returns what went."""
        dropped = []
        for path in reversed(self._by_default):
            anchors, node = _anchors(path), self._own[path]
            if not node or (anchors and node.keys().isdisjoint(anchors)):
                del self._own[path[:-1]][path[-1]]
                self._lists = [each for each in self._lists if each[: len(path)] != path]
                dropped.append(path)
        return dropped

    def get(self, name: str) -> Any:
        return self._root.get(name)

    def finish(self) -> dict[str, Any]:
        for path in reversed(self._lists):
            self._own[path[:-1]][path[-1]] = self._items(path)
        if (bond := self._node(("bond",), False, None)) is not None:
            if _is_no_coupon(bond.get("coupon")):
                del bond["coupon"]
            self._check_dates("call", "start", bond.get("calls"))
            self._check_dates("put", "date", bond.get("puts"))
        return self._root

    def _node(self, path: Path, is_list: bool, created: list[Path] | None) -> Members | None:
        """None if something else is in its place."""
        if path in self._own:
            return self._own[path]
        parent = self._node(path[:-1], isinstance(path[-1], int), created)
        if parent is None:
            return None
        there = parent.get(path[-1])
        if there is not None and not isinstance(there, list if is_list else dict):
            return None
        if there is None and created is not None:
            created.append(path)
        if is_list:
            self._lists.append(path)
        node: Members = dict(enumerate(there, 1) if is_list else there) if there else {}
        parent[path[-1]] = self._own[path] = node
        return node

    def _items(self, path: Path) -> list[Any]:
        members = self._own[path]
        numbers = sorted(map(int, members))
        items = [members[number] for number in numbers]
        if numbers and (numbers[0] != 1 or numbers[-1] != len(numbers)):
            self.numbers[".".join(map(str, path))] = numbers
            has_gap = numbers != list(range(min(numbers[0], 1), numbers[-1] + 1))
            if has_gap and not isinstance(items[0], dict):
                self._fail(
                    path, "has a blank among its numbered columns, which would move the rest"
                )
        return items

    def _check_dates(self, kind: str, member: str, rights: object) -> None:
        for index, right in enumerate(rights if isinstance(rights, list) else ()):
            if isinstance(right, dict) and not any(right.get(k) not in (None, "") for k in _WHEN):
                message = (
                    f"this {kind} has no date; give one, or clear its other cells "
                    "(for the bond's whole life, give a start)"
                )
                self._fail(("bond", f"{kind}s[{index}]", member), message)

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
