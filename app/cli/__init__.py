"""The `cbpricer` command.

Each module in `_COMMANDS` has `register(commands)`, which adds its parser and sets `run`. They
import the pricer inside `run`, so that --help does not wait for Numba.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from pydantic import ValidationError

from app.cli import measure, serve
from app.runtime.settings import ENV_PREFIX, Settings

_COMMANDS = (serve, measure)
_USAGE_ERROR = 2
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    flags = {name: getattr(options, name, None) for name in ("host", "port")}
    flags = {name: value for name, value in flags.items() if value is not None}
    try:
        settings = Settings(**flags)
    except ValidationError as invalid:
        for error in invalid.errors():
            name = str(error["loc"][0])
            source = f"--{name}" if name in flags else ENV_PREFIX + name.upper()
            print(f"cbpricer: {source}: {error['msg']}", file=sys.stderr)
        return _USAGE_ERROR
    try:
        return int(options.run(options, settings))
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # as under `| head`; Python would fail again flushing at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cbpricer",
        description="Price convertible bonds by finite elements.",
        epilog=f"Settings come from {ENV_PREFIX}* variables.",
    )
    parser.add_argument("--version", action="version", version=version("convertible-pricer"))
    commands = parser.add_subparsers(dest="command", required=True)
    for module in _COMMANDS:
        module.register(commands)
    return parser
