"""`cbpricer serve`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace, _SubParsersAction
from contextlib import closing

from app.runtime import logs
from app.runtime.settings import Settings
from app.work.warm_up import warm_up
from cbpricer.parallel.launchers import best_launcher


def register(commands: _SubParsersAction[ArgumentParser]) -> None:
    command = commands.add_parser("serve", help="run the HTTP service")
    command.add_argument("--host", help="address to listen on (default: 127.0.0.1)")
    command.add_argument("--port", help="port to listen on (default: 8000)")
    command.set_defaults(run=_run)


def _run(_: Namespace, settings: Settings) -> int:
    logs.configure(settings.log_level)
    # Forked first, so that the kernels load while the web framework is imported.
    with closing(best_launcher(warm_up, fork_now=True)) as launcher:
        from app.server import serve

        serve(settings, launcher)
    return 0
