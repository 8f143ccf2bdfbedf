"""What a command says on standard error."""

import sys
import threading
import time

import solver
from app.runtime.lifecycle import PROGRESS_SECONDS, compiling


def say(message: str) -> None:
    """A message may quote a user's file, whose control codes must not reach the terminal."""
    printable = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in message)
    print(f"cbpricer: {printable}", file=sys.stderr, flush=True)


def load_kernels() -> None:
    """Silent, unless they have to be compiled."""
    loaded, began = threading.Event(), time.monotonic()

    def show_progress() -> None:
        while not loaded.wait(PROGRESS_SECONDS):
            say(compiling(time.monotonic() - began))

    threading.Thread(target=show_progress, daemon=True).start()
    try:
        solver.warm_up()
    finally:
        loaded.set()
