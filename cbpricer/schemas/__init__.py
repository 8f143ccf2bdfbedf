"""Request and response models."""

from cbpricer.schemas.analysis import AnalysisRequest, AnalysisResponse
from cbpricer.schemas.batch import BatchResponse
from cbpricer.schemas.requests import (
    BENCHMARK_REQUEST,
    MAX_BATCH,
    BatchRequest,
    GreeksRequest,
    ImpliedRequest,
    PriceRequest,
    SurfaceRequest,
)
from cbpricer.schemas.responses import (
    GreeksResponse,
    ImpliedResponse,
    PriceResponse,
    SurfaceResponse,
)
from cbpricer.schemas.scenarios import ScenariosRequest, ScenariosResponse

__all__ = [
    "BENCHMARK_REQUEST",
    "MAX_BATCH",
    "AnalysisRequest",
    "AnalysisResponse",
    "BatchRequest",
    "BatchResponse",
    "GreeksRequest",
    "GreeksResponse",
    "ImpliedRequest",
    "ImpliedResponse",
    "PriceRequest",
    "PriceResponse",
    "ScenariosRequest",
    "ScenariosResponse",
    "SurfaceRequest",
    "SurfaceResponse",
]
