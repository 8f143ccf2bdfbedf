"""One JSON object a line, on standard error. Nothing from a request's body is ever logged."""

import logging
import sys
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime

from app.to_json import encode
from cbpricer.parallel.worker import stack_of

logger = logging.getLogger("cbpricer")


def log(level: int, message: str, **fields: object) -> None:
    """Log `message` with `fields` beside it."""
    if logger.isEnabledFor(level):
        # Written directly: a LogRecord and a handler would add a twentieth to a price's time.
        with suppress(OSError):
            sys.stderr.write(_line(level, message, fields) + "\n")


def log_fault(error: Exception, **fields: object) -> None:
    """Log where an unexpected error arose, without its message: that may quote bond terms."""
    log(
        logging.ERROR, "internal error", error=type(error).__name__, stack=stack_of(error), **fields
    )


def _line(level: int, message: str, fields: Mapping[str, object]) -> str:
    name = logging.getLevelName(level).lower()
    return encode({"time": datetime.now(UTC), "level": name, "message": message, **fields}).decode()


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = {"stack": self.formatException(record.exc_info)} if record.exc_info else {}
        return _line(record.levelno, record.getMessage(), fields)


def configure(level: str) -> None:
    """Set the level, and give uvicorn's logs and Python's warnings the same form as ours."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter())
    # The root stays at WARNING: at DEBUG, Numba prints every function that it compiles.
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    for name in (logger.name, "uvicorn"):
        logging.getLogger(name).setLevel(level.upper())
