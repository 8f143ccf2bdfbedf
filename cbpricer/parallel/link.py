"""The pool's end of the sockets to one worker."""

import asyncio
import pickle
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, cast

from cbpricer.parallel.launchers import Launcher
from cbpricer.parallel.worker import NUMBER

# A solve stops sooner than this. Validation, which looks at no `Stop`, may not.
_SECONDS_TO_STOP = 0.03


class Reply(NamedTuple):
    """What a job returned or raised. A worker's first reply is its process id, once it is warm."""

    value: Any
    error: Exception | None = None
    is_last: bool = False


class WorkerLost(Exception):
    """The worker's process ended: it crashed, was killed, or could not be started."""


class Link(asyncio.Protocol):
    """Calls `on_reply` for each reply. If the worker is lost, that is its last reply."""

    def __init__(self, launcher: Launcher, on_reply: Callable[["Link", Reply], None]) -> None:
        self._launcher = launcher
        self._on_reply = on_reply
        self._received = bytearray()
        self._sent = self._pid = 0
        self._ended = False
        self._killing: asyncio.TimerHandle | None = None
        self._transport: asyncio.Transport | None = None
        self._opening = asyncio.create_task(self._open())

    async def _open(self) -> None:
        try:
            jobs, their_jobs = socket.socketpair()
            self._stops, their_stops = socket.socketpair()
            await asyncio.get_running_loop().create_connection(lambda: self, sock=jobs)
            self._launcher.launch(their_jobs, their_stops)
        except OSError:
            self.connection_lost(None)

    def send(self, message: bytes) -> None:
        assert self._transport
        self._sent += 1
        # If it has just died, `connection_lost` is about to say so.
        if not self._transport.is_closing():
            self._transport.write(message)

    def stop(self) -> None:
        """Have the worker abandon its job, and kill it if it does not. A reply follows."""
        if not self._killing:
            with suppress(OSError):
                self._stops.send(NUMBER.pack(self._sent))
            self._killing = asyncio.get_running_loop().call_later(_SECONDS_TO_STOP, self._kill)

    @property
    def is_stopping(self) -> bool:
        return self._killing is not None

    def close(self) -> None:
        """Hang up, which ends the worker. No reply follows."""
        self._ended = True
        self._opening.cancel()
        self._spare()
        if self._transport:
            self._transport.abort()
            self._stops.close()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        received = self._received
        received += data
        if len(received) < NUMBER.size + int.from_bytes(received[: NUMBER.size], "little"):
            return
        self._received = bytearray()
        reply = Reply(*pickle.loads(memoryview(received)[NUMBER.size :]))
        self._pid = self._pid or reply.value
        self._spare()
        self._report(reply)

    def connection_lost(self, exc: Exception | None) -> None:
        self._report(Reply(None, WorkerLost(), is_last=True))

    def _report(self, reply: Reply) -> None:
        if not self._ended:
            if reply.is_last:
                self.close()
            self._on_reply(self, reply)

    def _kill(self) -> None:
        if self._launcher.kill(self._pid):
            self.connection_lost(None)  # now, lest a last reply put a dead worker back to work

    def _spare(self) -> None:
        if self._killing:
            self._killing.cancel()
            self._killing = None
