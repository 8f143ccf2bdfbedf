"""Logs and counts finished requests, many at a time.

One at a time, with the processor's caches cold, that would take a twentieth of a price's time.
"""

import asyncio
import logging
from collections.abc import Callable
from datetime import UTC, datetime

from app.runtime.logs import log

# When it ended, its id, method, route and status, and the seconds that it took.
Entry = tuple[float, bytes, str, str, int, float]

_DELAY_SECONDS = 0.02
_POLLED_ROUTES = frozenset({"/healthz", "/readyz", "/metrics"})


class Journal:
    def __init__(self, count: Callable[[str, int, float], None]) -> None:
        self._count = count
        self._entries: list[Entry] = []

    def note(self, entry: Entry) -> None:
        if not self._entries:
            asyncio.get_running_loop().call_later(_DELAY_SECONDS, self.flush)
        self._entries.append(entry)

    def flush(self) -> None:
        entries, self._entries = self._entries, []
        for ended, request_id, method, route, status, seconds in entries:
            self._count(route, status, seconds)
            log(
                logging.DEBUG if route in _POLLED_ROUTES else logging.INFO,
                "request",
                time=datetime.fromtimestamp(ended, UTC),
                request_id=request_id.decode(),
                method=method,
                route=route,
                status=status,
                milliseconds=round(1000 * seconds, 3),
            )
