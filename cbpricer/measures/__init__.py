"""One module a measure, and the table through which Python, the service and books reach them."""

from collections.abc import Callable
from typing import NamedTuple

from cbpricer import schemas
from cbpricer.measures import analysis, greeks, implied, price, scenarios, surface
from cbpricer.measures.common import Report
from cbpricer.schemas.requests import PricingRequest, is_id
from cbpricer.schemas.responses import Response

__all__ = ["MEASURES", "Measure", "Report", "echoed_id"]


class Measure(NamedTuple):
    """`run` takes decoded JSON and gives a JSON-ready report. It refuses with a `Problem`."""

    run: Callable[[object], Report]
    request: type[PricingRequest]
    response: type[Response]
    summary: str


MEASURES = {
    "price": Measure(
        price.run, schemas.PriceRequest, schemas.PriceResponse, "Price, delta and gamma"
    ),
    "greeks": Measure(
        greeks.run, schemas.GreeksRequest, schemas.GreeksResponse, "Every Greek, and a ladder"
    ),
    "implied": Measure(
        implied.run, schemas.ImpliedRequest, schemas.ImpliedResponse, "A market input from a price"
    ),
    "surface": Measure(
        surface.run, schemas.SurfaceRequest, schemas.SurfaceResponse, "Values over spot and time"
    ),
    "scenarios": Measure(
        scenarios.run, schemas.ScenariosRequest, schemas.ScenariosResponse, "Profit under shifts"
    ),
    "analysis": Measure(
        analysis.run, schemas.AnalysisRequest, schemas.AnalysisResponse, "Yields, life and endings"
    ),
}


def echoed_id(document: object) -> str | float | None:
    """The `id` of a request that may be invalid, if it is fit to send back."""
    sent = document.get("id") if isinstance(document, dict) else None
    return sent if is_id(sent) else None
