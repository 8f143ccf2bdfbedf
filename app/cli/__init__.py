"""The `cbpricer` command."""

import gc
import os
import sys
from collections.abc import Sequence

from app.cli.signals import exiting_on_sigterm

_INTERRUPTED, _TERMINATED = 130, 143


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    # The work is spread over processes; OpenBLAS would add a thread for each core of the node.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        with exiting_on_sigterm(0 if arguments[:1] == ["serve"] else _TERMINATED):
            gc.disable()  # imports leave no garbage, and collections would add a tenth to them
            try:
                from app.cli.commands import run  # it takes a second, in which a signal may come
            finally:
                gc.freeze()
                gc.enable()
            return run(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # as under `| head`; Python would fail again flushing at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
