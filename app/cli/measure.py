"""`cbpricer price` and its like: one command for each measure."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace, _SubParsersAction

from app.runtime.settings import Settings


def register(commands: _SubParsersAction[ArgumentParser]) -> None:
    for measure in ("price", "greeks"):
        command = commands.add_parser(
            measure,
            help=f"print what POST /{measure} or POST /batch would",
            epilog="Exits with 1 if the request or any item of the batch was refused.",
        )
        command.add_argument("file", metavar="FILE", help="a request or a batch; - is stdin")
        command.set_defaults(run=_run)


def _run(options: Namespace, settings: Settings) -> int:
    from app.cli.answer_file import print_result

    return print_result(options.command, options.file, settings.workers)
