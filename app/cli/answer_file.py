"""`cbpricer price` and `cbpricer greeks`: the routes' answers, without a server."""

import sys
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from tqdm import tqdm

from app.to_json import encode
from app.work.batch import Batch
from app.work.limits import BATCH_BODY, Tally
from app.work.single import answer
from cbpricer.decoding import decode
from cbpricer.problems import Problem
from cbpricer.schemas import BatchRequest
from cbpricer.schemas.parsing import parse

_REFUSED = 1
_NO_FILE = 2
_MAX_COMPLAINTS = 10


def print_result(measure: str, file: str, workers: int) -> int:
    """Print JSON on standard output and refusals on standard error; return the exit status."""
    try:
        body = _read(file)
    except OSError as error:
        print(f"cbpricer: cannot read {file}: {error.strerror}", file=sys.stderr)
        return _NO_FILE
    try:
        Tally(BATCH_BODY).add(body)
        response, complaints = _respond(measure, decode(body), workers)
    except Problem as problem:
        response, complaints = encode(problem.body()), [str(problem)]
    sys.stdout.buffer.write(response + b"\n")
    sys.stdout.flush()
    for complaint in complaints:
        printable = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in complaint)
        print(f"cbpricer: {printable}", file=sys.stderr)
    return _REFUSED if complaints else 0


def _read(file: str) -> bytes:
    enough_to_refuse = BATCH_BODY.size + 1
    if file == "-":
        return sys.stdin.buffer.read(enough_to_refuse)
    with Path(file).open("rb") as stream:
        return stream.read(enough_to_refuse)


def _respond(measure: str, document: object, workers: int) -> tuple[bytes, list[str]]:
    if not (isinstance(document, dict) and document.keys() & {"requests", "measure"}):
        return answer(measure, document), []
    request = parse(BatchRequest, document)
    # Greeks include the price, so they satisfy both when the command and the file differ.
    batch = Batch("greeks" if measure == "greeks" else request.measure, request.requests)
    _work_through(batch, workers)
    failures = sorted(batch.failures.items())
    complaints = [f"requests[{index}]: {why}" for index, why in failures[:_MAX_COMPLAINTS]]
    if failures:
        complaints.append(f"{len(failures)} of {batch.size} requests failed")
    return batch.response(), complaints


def _work_through(batch: Batch, workers: int) -> None:
    def take_turns() -> None:
        while batch.pending:
            batch.take_turn()

    # `disable=None` shows the bar on a terminal only.
    bar = tqdm(total=batch.size, unit="bond", disable=None)
    with bar, ThreadPoolExecutor(workers) as threads:
        busy = {threads.submit(take_turns) for _ in range(workers)}
        try:
            while busy:
                busy = wait(busy, timeout=0.1).not_done
                bar.update(batch.size - len(batch.pending) - bar.n)
        finally:
            batch.pending.clear()  # so that Ctrl-C stops the threads
