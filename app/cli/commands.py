"""Reads the arguments and the settings, and runs a command.

Each module in `_COMMANDS` has `register(commands)`, which adds its parser and sets `run`.
"""

import argparse
from collections.abc import Sequence
from importlib.metadata import version

from pydantic import ValidationError

from app.cli import book, measure, serve
from app.cli.terminal import say
from app.runtime.settings import ENV_PREFIX, Settings, unknown_variables

_COMMANDS = (serve, book, measure)
_USAGE_ERROR = 2


def run(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    flags = {name: getattr(options, name, None) for name in ("host", "port")}
    flags = {name: value for name, value in flags.items() if value is not None}
    try:
        settings = Settings(**flags)
    except ValidationError as invalid:
        for error in invalid.errors():
            name = str(error["loc"][0])
            say(f"{f'--{name}' if name in flags else ENV_PREFIX + name.upper()}: {error['msg']}")
        return _USAGE_ERROR
    if options.command != "serve":  # which logs them
        for warning in unknown_variables():
            say(warning)
    return int(options.run(options, settings))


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
