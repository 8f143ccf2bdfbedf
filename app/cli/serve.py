"""`cbpricer serve`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace, _SubParsersAction

from app.runtime.settings import Settings


def register(commands: _SubParsersAction[ArgumentParser]) -> None:
    command = commands.add_parser("serve", help="run the HTTP service")
    command.add_argument("--host", help="address to listen on (default: 127.0.0.1)")
    command.add_argument("--port", help="port to listen on (default: 8000)")
    command.set_defaults(run=_run)


def _run(_: Namespace, settings: Settings) -> int:
    from app.server import serve

    serve(settings)
    return 0
