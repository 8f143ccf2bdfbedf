"""SIGTERM from the first moment: a container's process 1 ignores signals that have no handler."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def exiting_on_sigterm(status: int) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # Not an exception, which an import in progress might swallow.
    before = signal.signal(signal.SIGTERM, lambda *_: os._exit(status))
    if hasattr(signal, "pthread_sigmask"):
        # The image's entry point holds the signal back until there is a handler.
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
