"""`cbpricer price` and its like: a command for each measure, which answers as its route would."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace, _SubParsersAction
from functools import partial

from tqdm import tqdm

from app.cli.request_file import read_request
from app.cli.terminal import load_kernels, say
from app.runtime.settings import Settings
from app.to_json import encode
from app.work import batch
from app.work.single import answer
from cbpricer.measures import MEASURES
from cbpricer.parallel import spread
from cbpricer.problems import Problem, invalid
from cbpricer.schemas import BatchRequest
from cbpricer.schemas.parsing import parse

_REFUSED = 1
_NO_FILE = 2
_MAX_COMPLAINTS = 10


def register(commands: _SubParsersAction[ArgumentParser]) -> None:
    for name, measure in MEASURES.items():
        command = commands.add_parser(
            name,
            help=measure.summary[0].lower() + measure.summary[1:],
            description=f"Prints what POST /{name} or POST /batch would.",
            epilog="Exits with 1 if the request or any item of the batch was refused.",
        )
        command.add_argument("file", metavar="FILE", help="a JSON request or batch; - is stdin")
        command.set_defaults(run=_run)


def _run(options: Namespace, settings: Settings) -> int:
    try:
        try:
            document = read_request(options.file)
        except OSError as error:
            say(f"cannot read {options.file}: {error.strerror}")
            return _NO_FILE
        response, complaints = _respond(options.command, document, settings.workers)
    except Problem as problem:
        response, complaints = encode(problem.body()), [str(problem)]
    sys.stdout.buffer.write(response + b"\n")
    sys.stdout.flush()
    for complaint in complaints:
        say(complaint)
    return _REFUSED if complaints else 0


def _respond(measure: str, document: object, workers: int) -> tuple[bytes, list[str]]:
    load_kernels()
    if not (isinstance(document, dict) and document.keys() & {"requests", "measure"}):
        return answer(measure, document), []
    request = parse(BatchRequest, document)
    measure = _agreed(measure, request.measure)
    items = batch.items_of(measure, request.requests)
    answers = spread(partial(batch.answer_item, measure), items, workers)
    # `disable=None` shows the bar on a terminal only.
    outcomes = list(tqdm(answers, total=len(items), unit="bond", disable=None))
    failures = [f"requests[{n}]: {o.failure}" for n, o in enumerate(outcomes) if o.failure]
    total = [f"{len(failures)} of {len(items)} requests failed"] if failures else []
    return batch.joined(outcomes), failures[:_MAX_COMPLAINTS] + total


def _agreed(commanded: str, in_file: str) -> str:
    """`price` is the default of both, so it gives way to any other measure."""
    others = {commanded, in_file} - {"price"}
    if len(others) > 1:
        raise invalid("measure", f'is "{in_file}"; run `cbpricer {in_file}`, or leave it out')
    return others.pop() if others else "price"
