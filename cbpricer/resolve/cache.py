"""A cache keyed by what was sent."""

import marshal
import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from cachetools import LRUCache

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
    """Least recently used, bounded by estimated size, and safe across threads."""

    def __init__(self, capacity_bytes: int, bytes_of: Callable[[Value], int]) -> None:
        self._entries: LRUCache[bytes, tuple[Value, int]] = LRUCache(
            capacity_bytes, getsizeof=lambda entry: entry[1]
        )
        self._bytes_of = bytes_of
        self._lock = threading.Lock()

    def get(self, key: bytes | None) -> Value | None:
        if key is None:
            return None
        with self._lock:
            try:
                return self._entries[key][0]
            except KeyError:
                return None

    def put(self, key: bytes | None, value: Value) -> None:
        if key is None:
            return
        size = _BYTES_AN_ENTRY + len(key) + self._bytes_of(value)
        if size <= self._entries.maxsize:
            with self._lock:
                self._entries[key] = value, size
