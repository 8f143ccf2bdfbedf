"""Reads request bodies, within a bound on each and on all that are held at once."""

import asyncio
from dataclasses import dataclass
from typing import Self

from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope

from app import problems
from app.http.messages import header
from app.work.limits import BodyLimit, Tally


@dataclass(slots=True)
class Room:
    """The memory that the bodies of one kind of route share. Only the event loop uses it."""

    limit: BodyLimit
    free: int


class Intake:
    """One request's share of a room, taken as its body is read and given back on exit."""

    def __init__(self, room: Room) -> None:
        self._room = room
        self._taken = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._room.free += self._taken

    async def read(self, scope: Scope, receive: Receive, seconds: float) -> bytes:
        if announced := header(scope, b"content-length"):
            self._room.limit.check_size(int(announced))
        tally = Tally(self._room.limit)
        chunks = []
        try:
            async with asyncio.timeout(seconds):
                while (message := await receive())["type"] == "http.request":
                    chunks.append(message.get("body", b""))
                    tally.add(chunks[-1])
                    self._take(tally.memory - self._taken)
                    if not message.get("more_body"):
                        return b"".join(chunks)
        except TimeoutError:
            raise problems.incomplete_body(seconds) from None
        raise ClientDisconnect

    def _take(self, memory: int) -> None:
        if memory > self._room.free:
            raise problems.overloaded()
        self._room.free -= memory
        self._taken += memory
