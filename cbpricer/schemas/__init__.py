"""Request and response models."""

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
    BatchResponse,
    GreeksResponse,
    ImpliedResponse,
    PriceResponse,
    SurfaceResponse,
)

__all__ = [
    "BENCHMARK_REQUEST",
    "MAX_BATCH",
    "BatchRequest",
    "BatchResponse",
    "GreeksRequest",
    "GreeksResponse",
    "ImpliedRequest",
    "ImpliedResponse",
    "PriceRequest",
    "PriceResponse",
    "SurfaceRequest",
    "SurfaceResponse",
]
