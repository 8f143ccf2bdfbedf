"""Lets requests in, within bounds on each body and on all that is held at once."""

from dataclasses import dataclass
from typing import Self

from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope

from app import problems
from app.http.messages import header
from app.work.limits import BodyLimit, Tally, check_answer


@dataclass(slots=True)
class Room:
    """The memory and the places that one kind of route shares. Only the event loop uses it."""

    limit: BodyLimit
    free: int
    places: int
    admitted: int = 0


class Intake:
    """One request's share of a room, taken as its body is read and given back on exit."""

    def __init__(self, room: Room) -> None:
        self._room = room
        self._tally = Tally(room.limit)
        self._taken = self._answer = self._places = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.leave()

    def leave(self) -> None:
        self._room.free += self._taken
        self._room.admitted -= self._places

    async def read(self, scope: Scope, receive: Receive) -> bytes:
        if announced := header(scope, b"content-length"):
            self._room.limit.check_size(int(announced))
        chunks = []
        while (message := await receive())["type"] == "http.request":
            chunks.append(message.get("body", b""))
            self.add(chunks[-1])
            if not message.get("more_body"):
                return b"".join(chunks)
        raise ClientDisconnect

    def add(self, chunk: bytes) -> None:
        """Make room for one more part of the body."""
        self._tally.add(chunk)
        self._take(self._tally.memory - self._taken)

    def admit(self) -> None:
        """Take a place in the queue, or be refused."""
        if self._room.admitted >= self._room.places:
            raise problems.overloaded()
        self._places = 1
        self._room.admitted += 1

    def hold_answer(self, size: int) -> None:
        """Make room for one more part of the answer."""
        self._answer += size
        check_answer(self._answer)
        self._take(size)

    def _take(self, memory: int) -> None:
        if memory > self._room.free:
            raise problems.overloaded()
        self._room.free -= memory
        self._taken += memory
