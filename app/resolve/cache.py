"""Remembers resolved bonds: a trading system sends the same terms on every tick."""

import marshal
import threading

from cachetools import LRUCache

from app.resolve.bond import ResolvedBond
from solver.terms import Curve

CAPACITY_BYTES = 64 * 2**20
# Generous estimates, which take in the timeline that the solver keeps on each bond.
_BYTES_A_BOND = 4_000
_BYTES_AN_EVENT = 600
_BYTES_A_TABLE_ENTRY = 64


def bond_key(bond_document: object, valuation_date: object) -> bytes | None:
    """The terms exactly as sent, so that only a document that has passed validation can match.

    JSON would not do: it writes NaN as null. Version 2 does not depend on object identity.
    """
    try:
        return marshal.dumps((bond_document, valuation_date), 2)
    except ValueError:
        return None


class BondCache:
    """Least recently used, bounded by estimated size, and safe across threads."""

    def __init__(self, capacity_bytes: int = CAPACITY_BYTES) -> None:
        self._entries: LRUCache[bytes, tuple[ResolvedBond, int]] = LRUCache(
            capacity_bytes, getsizeof=lambda entry: entry[1]
        )
        self._lock = threading.Lock()

    def get(self, key: bytes) -> ResolvedBond | None:
        with self._lock:
            try:
                return self._entries[key][0]
            except KeyError:
                return None

    def put(self, key: bytes, resolved: ResolvedBond) -> None:
        size = len(key) + _estimated_bytes(resolved)
        if size <= self._entries.maxsize:
            with self._lock:
                self._entries[key] = resolved, size


def _estimated_bytes(resolved: ResolvedBond) -> int:
    bond = resolved.bond
    prices = [right.price for right in (*bond.calls, *bond.puts)]
    events = len(bond.coupons) + sum(len(p.times) if isinstance(p, Curve) else 1 for p in prices)
    table = sum(map(len, bond.make_whole.shares)) if bond.make_whole else 0
    return _BYTES_A_BOND + events * _BYTES_AN_EVENT + table * _BYTES_A_TABLE_ENTRY
