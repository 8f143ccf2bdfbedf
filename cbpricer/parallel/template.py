"""The process that loads the kernels once, then forks a worker whenever it is asked to.

A forked worker is ready in milliseconds and shares the template's memory, so it is cheap to kill.
"""

import gc
import os
import resource
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from cbpricer.parallel import worker

# A worker that has grown by this much is replaced, since Python seldom gives memory back.
_GROWTH_KIB = 192 * 1024


def run(control: socket.socket, prepare: Callable[[], object]) -> NoReturn:
    """Fork a worker for each pair of sockets that comes on `control`, until it is closed."""
    try:
        # A supervisor may signal every process at once; these must outlast the pool's drain.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: None)
        with suppress(Exception):  # each worker calls it too, and reports any failure
            prepare()
        # Collections would stall on Numba's many objects, and unshare their pages.
        gc.freeze()
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        while descriptors := socket.recv_fds(control, 1, 2)[1]:
            jobs, stops = (socket.socket(fileno=descriptor) for descriptor in descriptors)
            with suppress(OSError), jobs, stops:
                if os.fork() == 0:
                    control.close()
                    _work(jobs, stops, prepare)
    finally:
        os._exit(0)


def _work(jobs: socket.socket, stops: socket.socket, prepare: Callable[[], object]) -> NoReturn:
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        most = _peak_kib() + _GROWTH_KIB
        worker.serve(jobs, stops, prepare, lambda: _peak_kib() > most, _collect_young)
    finally:
        os._exit(0)


def _collect_young() -> None:
    """Or what the caches keep would pile up, for a collection that stalls a later job by 10 ms."""
    gc.collect(1)


def _peak_kib() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
