"""Reads request bodies, within a bound on each and on all that are held at once."""

import asyncio

from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope

from app import refusals
from app.limits import BodyLimit
from app.wire import header


class Intake:
    """The room that the bodies of one kind of route share. Only the event loop uses it."""

    def __init__(self, limit: BodyLimit, room: int, seconds: float) -> None:
        self._limit = limit
        self._room = room
        self._seconds = seconds

    async def read(self, scope: Scope, receive: Receive) -> bytes:
        """The body, which takes up room until it is given to `release`."""
        if announced := header(scope, b"content-length"):
            self._limit.check_size(int(announced))
        chunks: list[bytes] = []
        size, more = 0, True
        try:
            async with asyncio.timeout(self._seconds):
                while more:
                    message = await receive()
                    if message["type"] == "http.disconnect":
                        raise ClientDisconnect
                    chunk, more = message.get("body", b""), message.get("more_body", False)
                    chunks.append(chunk)
                    size += len(chunk)
                    self._room -= len(chunk)
                    self._limit.check_size(size)
                    if self._room < 0:
                        raise refusals.overloaded()
        except BaseException as error:
            self._room += size
            if isinstance(error, TimeoutError):
                raise refusals.incomplete_body(self._seconds) from None
            raise
        return b"".join(chunks)

    def release(self, body: bytes) -> None:
        self._room += len(body)
