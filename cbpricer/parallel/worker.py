"""A worker's own side: it reads a job, does it and replies, until its pool hangs up.

A reply has the fields of `link.Reply`, as a plain tuple, which pickles faster.
"""

import os
import pickle
import struct
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from socket import MSG_WAITALL, socket

from solver.stopping import Stop

NUMBER = struct.Struct("<Q")  # the length of a message, or the number of a job
_FIRST_READ = 2**15
# A worker cannot grow by much in less, and asking takes a system call.
_SECONDS_BETWEEN_WEIGHINGS = 0.02

# Finding a function by its name takes longer than pickling all the rest of a job.
_pickled = lru_cache(64)(pickle.dumps)
_unpickled = lru_cache(64)(pickle.loads)


def framed(content: object) -> bytes:
    message = pickle.dumps(content, pickle.HIGHEST_PROTOCOL)
    return NUMBER.pack(len(message)) + message


def framed_job(function: Callable[..., object], arguments: tuple[object, ...]) -> bytes:
    return framed((_pickled(function), arguments))


def stack_of(error: BaseException) -> str:
    """Where an error arose, though that was in a worker. It leaves out the message."""
    local = "".join(traceback.format_tb(error.__traceback__))
    return local + str(getattr(error, "worker_stack", ""))


def serve(
    jobs: socket,
    stops: socket,
    prepare: Callable[[], object],
    is_spent: Callable[[], bool] = lambda: False,
    tidy: Callable[[], object] = lambda: None,
) -> None:
    """Do the jobs that come on one socket, and stop any whose number comes on the other.

    `tidy` is called after each reply, while that is on its way.
    """
    watch = _Watch()
    threading.Thread(target=watch.listen, args=[stops], daemon=True).start()
    with suppress(OSError), jobs:
        jobs.sendall(framed((os.getpid(), _attempt(prepare)[1], False)))
        next_weighing = 0.0
        while True:
            with watch.next_job().watching():
                if not (received := jobs.recv(_FIRST_READ)):
                    return
                value, error = _attempt(_do, jobs, received)
            is_last = False
            if (now := time.monotonic()) > next_weighing:
                is_last, next_weighing = is_spent(), now + _SECONDS_BETWEEN_WEIGHINGS
            jobs.sendall(framed((value, error, is_last)))
            del value, error  # or an idle worker would keep its last result
            tidy()


def _do(jobs: socket, received: bytes) -> object:
    """The pool sends one job at a time, so all that comes belongs to this one."""
    if len(received) < NUMBER.size:
        received += jobs.recv(NUMBER.size - len(received), MSG_WAITALL)
    message = received[NUMBER.size :]
    if missing := NUMBER.unpack_from(received)[0] - len(message):
        with jobs.makefile("rb") as incoming:
            message += incoming.read(missing)
    function, arguments = pickle.loads(message)
    del message
    return _unpickled(function)(*arguments)


def _attempt(work: Callable[..., object], *arguments: object) -> tuple[object, Exception | None]:
    try:
        return work(*arguments), None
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
