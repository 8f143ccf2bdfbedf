"""A worker's own side: it reads a job, does it and replies, until its pool hangs up.

A reply has the fields of `link.Reply`, as a plain tuple, which pickles faster.
"""

import os
import pickle
import struct
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from socket import socket

from solver.stopping import Stop

NUMBER = struct.Struct("<Q")  # the length of a message, or the number of a job


def framed(content: object) -> bytes:
    message = pickle.dumps(content, pickle.HIGHEST_PROTOCOL)
    return NUMBER.pack(len(message)) + message


def stack_of(error: BaseException) -> str:
    """Where an error arose, though that was in a worker. It leaves out the message."""
    local = "".join(traceback.format_tb(error.__traceback__))
    return local + str(getattr(error, "worker_stack", ""))


def serve(
    jobs: socket, stops: socket, prepare: Callable[[], object], is_spent: Callable[[], bool]
) -> None:
    """Do the jobs that come on one socket, and stop any whose number comes on the other."""
    watch = _Watch()
    threading.Thread(target=watch.listen, args=[stops], daemon=True).start()
    with suppress(OSError), jobs, jobs.makefile("rb") as incoming:
        jobs.sendall(framed((os.getpid(), _attempt(prepare)[1], False)))
        while length := incoming.read(NUMBER.size):
            with watch.next_job().watching():
                reply = _attempt(lambda: _call(incoming.read(*NUMBER.unpack(length))))
            jobs.sendall(framed((*reply, is_spent())))
            del reply  # or an idle worker would keep its last result


def _call(message: bytes) -> object:
    function, arguments = pickle.loads(message)
    return function(*arguments)


def _attempt(work: Callable[[], object]) -> tuple[object, Exception | None]:
    try:
        return work(), None
    except Exception as error:
        return None, _portable(error)


def _portable(error: Exception) -> Exception:
    """A copy that can cross to the pool, with the stack that pickling drops."""
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(repr(error))
    vars(copy)["worker_stack"] = stack_of(error)
    return copy


class _Watch:
    """A stop names its job, since it may come before that job has begun or after it has ended."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._begun = self._unwanted = 0
        self._stop = Stop()

    def next_job(self) -> Stop:
        with self._lock:
            self._begun += 1
            if self._stop.flag[0]:
                self._stop = Stop()
            if self._unwanted == self._begun:
                self._stop.set()
            return self._stop

    def listen(self, stops: socket) -> None:
        with suppress(OSError), stops, stops.makefile("rb") as incoming:
            while number := incoming.read(NUMBER.size):
                with self._lock:
                    (self._unwanted,) = NUMBER.unpack(number)
                    if self._unwanted == self._begun:
                        self._stop.set()
        self._stop.set()  # the pool is gone
