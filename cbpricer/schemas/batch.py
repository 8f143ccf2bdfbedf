"""What POST /batch returns: any measure's response, or a refusal, for each request."""

from pydantic import BaseModel, Field

from cbpricer.problems import ProblemDetails
from cbpricer.schemas.analysis import AnalysisResponse
from cbpricer.schemas.responses import (
    GreeksResponse,
    ImpliedResponse,
    PriceResponse,
    SurfaceResponse,
)
from cbpricer.schemas.scenarios import ScenariosResponse


class BatchError(BaseModel):
    """A request of the batch that was refused."""

    id: str | float | None = Field(None, description="The request's `id`, if it had one.")
    error: ProblemDetails


class BatchResponse(BaseModel):
    results: list[
        GreeksResponse
        | ImpliedResponse
        | PriceResponse
        | SurfaceResponse
        | ScenariosResponse
        | AnalysisResponse
        | BatchError
    ] = Field(description="In the order of `requests`.")
