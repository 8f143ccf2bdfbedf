"""Where workers come from: forked processes on Linux, and threads where forking is not safe."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Protocol

from cbpricer.parallel import worker

_RUN_TEMPLATE = """\
import pkgutil, socket, sys
from cbpricer.parallel import template
template.run(socket.socket(fileno=3), pkgutil.resolve_name(sys.argv[1]))
"""


class Launcher(Protocol):
    def launch(self, jobs: socket.socket, stops: socket.socket) -> None:
        """Start a worker, which takes over these sockets. Does not wait for it."""

    def kill(self, pid: int) -> bool:
        """End a worker at once; False if that cannot be done."""

    def close(self) -> None:
        """End all that was started."""


def best_launcher(prepare: Callable[[], object], *, fork_now: bool = False) -> Launcher:
    """Workers for which `prepare`, a module's function, has been called.

    `fork_now` saves importing everything again. It is safe only in a process that has no other
    thread, no event loop and no open connection.
    """
    return Forks(prepare, fork_now) if sys.platform == "linux" else Threads(prepare)


class Forks:
    """Unlike `multiprocessing`, this never imports the user's script a second time."""

    def __init__(self, prepare: Callable[[], object], fork_now: bool = False) -> None:
        self._prepare = prepare
        self._template: tuple[int, socket.socket] | None = None
        if fork_now:
            self._template = self._fork_template()

    def launch(self, jobs: socket.socket, stops: socket.socket) -> None:
        with jobs, stops:
            if self._template and os.waitpid(self._template[0], os.WNOHANG)[0]:
                self._template[1].close()
                self._template = None
            self._template = self._template or self._spawn_template()
            socket.send_fds(self._template[1], [b"."], [jobs.fileno(), stops.fileno()])

    def kill(self, pid: int) -> bool:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
        return True

    def close(self) -> None:
        if self._template:
            (pid, control), self._template = self._template, None
            control.close()
            self.kill(pid)
            self.kill(-pid)  # its group: the workers, and any compilation
            with suppress(ChildProcessError):
                os.waitpid(pid, 0)

    def _fork_template(self) -> tuple[int, socket.socket]:
        from cbpricer.parallel import template  # it cannot be imported on Windows

        ours, theirs = socket.socketpair()
        with theirs:
            if (pid := os.fork()) == 0:
                os.setpgid(0, 0)
                ours.close()
                template.run(theirs, self._prepare)
        return pid, ours

    def _spawn_template(self) -> tuple[int, socket.socket]:
        prepare = f"{self._prepare.__module__}:{self._prepare.__name__}"
        ours, theirs = socket.socketpair()
        with theirs:
            pid = os.posix_spawn(
                sys.executable,
                [sys.executable, "-P", "-c", _RUN_TEMPLATE, prepare],
                os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                file_actions=[(os.POSIX_SPAWN_DUP2, theirs.fileno(), 3)],
                setpgroup=0,
            )
        return pid, ours


class Threads:
    """They overlap only inside the kernels, and cannot be killed."""

    def __init__(self, prepare: Callable[[], object]) -> None:
        self._prepare = cache(prepare)
        self._preparing = threading.Lock()

    def launch(self, jobs: socket.socket, stops: socket.socket) -> None:
        arguments = jobs, stops, self._prepare_once
        threading.Thread(target=worker.serve, args=arguments, daemon=True).start()

    def kill(self, pid: int) -> bool:
        return False

    def close(self) -> None:
        pass

    def _prepare_once(self) -> None:
        with self._preparing:
            self._prepare()
