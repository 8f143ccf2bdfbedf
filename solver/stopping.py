"""Stops a measure from another thread, inside a solve too."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar, Token

import numpy as np


class Stopped(Exception):
    """The work was abandoned, because its `Stop` was set."""


class Stop:
    """Work done inside `with stop.watching():` raises `Stopped` soon after `stop.set()`.

    Several threads may watch one `Stop`.
    """

    __slots__ = ("flag",)

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.int64)  # the kernels read it at every step

    def set(self) -> None:
        self.flag[0] = 1

    def watching(self) -> "_Watch":
        return _Watch(self)


class _Watch:
    __slots__ = ("_stop", "_token")
    _token: Token[Stop]

    def __init__(self, stop: Stop) -> None:
        self._stop = stop

    def __enter__(self) -> None:
        self._token = _watched.set(self._stop)

    def __exit__(self, *_: object) -> None:
        _watched.reset(self._token)


_NEVER = Stop()
_watched = ContextVar("stop", default=_NEVER)


def watched() -> Stop | None:
    return None if (stop := _watched.get()) is _NEVER else stop


def raise_if_stopped() -> None:
    """For any loop in Python that can run for more than a few milliseconds."""
    if _watched.get().flag[0]:
        raise Stopped


def run_stoppably(kernel: Callable[..., int], arguments: tuple[object, ...], is_brief: bool) -> int:
    """Call a kernel whose last argument is a flag that stops it.

    Python handles Ctrl-C only between its own instructions, so the main thread hands a long call
    to another and waits.
    """
    stop = _watched.get()
    if is_brief or stop is not _NEVER or threading.current_thread() is not threading.main_thread():
        status = kernel(*arguments, stop.flag)
        raise_if_stopped()
        return status
    stop = Stop()
    with ThreadPoolExecutor(1) as thread:
        try:
            return thread.submit(kernel, *arguments, stop.flag).result()
        finally:
            stop.set()
