"""A batch in its stages: read it, answer each item in some worker, join the answers."""

import pickle
from collections.abc import Iterable
from typing import NamedTuple

from app import problems
from app.runtime.logs import log_fault
from app.to_json import encode
from app.work.limits import check_batch
from app.work.single import answer
from cbpricer.decoding import decode
from cbpricer.measures import echoed_id
from cbpricer.problems import Problem
from cbpricer.schemas import BatchRequest
from cbpricer.schemas.parsing import parse
from solver.stopping import Stopped


class Outcome(NamedTuple):
    json: bytes
    failure: str | None = None


def read_batch(body: bytes) -> tuple[str, list[bytes]]:
    batch = parse(BatchRequest, decode(body))
    return batch.measure, items_of(batch.measure, batch.requests)


def items_of(measure: str, requests: list[object]) -> list[bytes]:
    """Each request pickled, so that the process which hands them out need not build them again."""
    check_batch(measure, requests)
    return [pickle.dumps(request) for request in requests]


def answer_item(measure: str, item: bytes) -> Outcome:
    try:
        return Outcome(answer(measure, pickle.loads(item)))
    except Problem as problem:
        return _refused(item, problem)
    except Stopped:
        raise
    except Exception as error:
        log_fault(error)
        return faulty(item)


def faulty(item: bytes) -> Outcome:
    return _refused(item, problems.fault())


def joined(outcomes: Iterable[Outcome]) -> bytes:
    return b'{"results":[%b]}' % b",".join(outcome.json for outcome in outcomes)


def _refused(item: bytes, problem: Problem) -> Outcome:
    result = {"id": echoed_id(pickle.loads(item)), "error": problem.body()}
    return Outcome(encode(result), str(problem))
