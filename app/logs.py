"""One JSON object a line, on standard error. Nothing from a request's body is ever logged."""

import logging
import traceback
from datetime import UTC, datetime

from app.encoding import encode

logger = logging.getLogger("cbpricer")


def log(level: int, message: str, **fields: object) -> None:
    """Log `message` with `fields` beside it."""
    if logger.isEnabledFor(level):
        # Made directly, since `logger.log` walks the stack for a caller that is never printed.
        record = logging.LogRecord(logger.name, level, "", 0, message, None, None)
        record.fields = fields
        logger.handle(record)


def log_fault(error: Exception, **fields: object) -> None:
    """Log where an unexpected error arose, without its message: that may quote bond terms."""
    stack = "".join(traceback.format_tb(error.__traceback__))
    log(logging.ERROR, "internal error", error=type(error).__name__, stack=stack, **fields)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            entry["stack"] = self.formatException(record.exc_info)
        return encode(entry).decode()


def configure(level: str) -> None:
    """Send this process's logs, uvicorn's and Python's warnings among them, through one handler."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    # The root stays at WARNING: at DEBUG, Numba prints every function that it compiles.
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    for name in (logger.name, "uvicorn"):
        logging.getLogger(name).setLevel(level.upper())
