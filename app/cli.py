"""The `cbpricer` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from pydantic import ValidationError

from app.settings import ENV_PREFIX, Settings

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
        return _run(options, settings)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # as under `| head`; Python would fail again flushing at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _run(options: argparse.Namespace, settings: Settings) -> int:
    # Imported late, so that --help does not wait for Numba.
    if options.command == "serve":
        from app.server import serve

        serve(settings)
        return 0
    from app.offline import print_result

    return print_result(options.command, options.file, settings.workers)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cbpricer",
        description="Price convertible bonds by finite elements.",
        epilog=f"Settings come from {ENV_PREFIX}* variables.",
    )
    parser.add_argument("--version", action="version", version=version("convertible-pricer"))
    commands = parser.add_subparsers(dest="command", required=True)
    serve = commands.add_parser("serve", help="run the HTTP service")
    serve.add_argument("--host", help="address to listen on (default: 127.0.0.1)")
    serve.add_argument("--port", help="port to listen on (default: 8000)")
    for measure in ("price", "greeks"):
        command = commands.add_parser(
            measure,
            help=f"print what POST /{measure} or POST /batch would",
            epilog="Exits with 1 if the request or any item of the batch was refused.",
        )
        command.add_argument("file", metavar="FILE", help="a request or a batch; - is stdin")
    return parser


if __name__ == "__main__":
    sys.exit(main())
