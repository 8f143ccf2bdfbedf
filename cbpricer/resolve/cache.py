"""A cache keyed by what was sent."""

import marshal
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")

_BYTES_AN_ENTRY = 400


def key_of(sent: Any, context: Any) -> bytes | None:
    """The JSON values exactly as sent, so that only what has passed validation can match.

    JSON would not do: it writes NaN as null. Version 2 does not depend on object identity.
    """
    if sent is None:
        return None
    try:
        return marshal.dumps((sent, context), 2)
    except ValueError:
        return None


class Cache(Generic[Value]):
    """Least recently used, bounded by estimated size, and safe across threads.

    cachetools does the same in four times as long, which shows in a price.
    """

    def __init__(self, capacity_bytes: int, bytes_of: Callable[[Value], int]) -> None:
        self._entries: OrderedDict[bytes | None, tuple[Value, int]] = OrderedDict()
        self._capacity = self._free = capacity_bytes
        self._bytes_of = bytes_of
        self._lock = threading.Lock()

    def get(self, key: bytes | None) -> Value | None:
        if (entry := self._entries.get(key)) is None:
            return None
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
        return entry[0]

    def put(self, key: bytes | None, value: Value) -> None:
        if key is None:
            return
        size = _BYTES_AN_ENTRY + len(key) + self._bytes_of(value)
        with self._lock:
            if size <= self._capacity and key not in self._entries:
                self._entries[key] = value, size
                self._free -= size
                while self._free < 0:
                    self._free += self._entries.popitem(last=False)[1][1]
