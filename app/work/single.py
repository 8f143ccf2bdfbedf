"""One request's document into its response's bytes, the same for a route, a batch and a command."""

from app.to_json import encode
from app.work.limits import check_work, requested_work
from cbpricer.measures import pricing

MEASURES = ("price", "greeks", "implied", "surface")


def answer(measure: str, document: object) -> bytes:
    """The result of one of `MEASURES`, as JSON. Raises `Problem`."""
    check_work(requested_work(document, measure), "numerics", "use a coarser grid")
    return encode(getattr(pricing, measure)(document))
