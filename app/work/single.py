"""One request into its response's bytes, the same for a route, a batch and a command."""

from app.to_json import encode
from app.work.limits import check_work
from cbpricer.decoding import Decoded, decode
from cbpricer.measures import MEASURES
from cbpricer.measures.cost import grid_work


def answer(measure: str, document: object) -> bytes:
    """The result of one of `MEASURES`, as JSON, for what `decode` gave. Raises `Problem`."""
    if type(document) is dict:
        document = Decoded(document)
    check_work(grid_work(measure, document), "numerics", "use a coarser grid")
    return encode(MEASURES[measure].run(document))


def answer_body(measure: str, body: bytes) -> bytes:
    return answer(measure, decode(body))
