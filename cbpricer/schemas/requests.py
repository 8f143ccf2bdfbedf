"""The body of each route."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field
from pydantic_core import core_schema

from cbpricer.schemas.base import RequestModel, list_of
from cbpricer.schemas.bond import Bond
from cbpricer.schemas.market import CreditModel, ImpliedMarket, Market, Numerics
from cbpricer.schemas.quantities import PercentOfFace, SharePrice
from cbpricer.schemas.readers import Choice, Count, Reader
from cbpricer.schemas.times import MarketTime

# The keys of `cbpricer.measures.MEASURES`.
MEASURE_NAMES = ("price", "greeks", "implied", "surface", "scenarios", "analysis")
MAX_BATCH = 10_000
MAX_SPOTS = 1_000
MAX_TIMES = 200
_MAX_ID_LENGTH = 256
_MAX_ID_NUMBER = 2**63 - 1

BENCHMARK_REQUEST: dict[str, Any] = {
    "bond": {
        "face_value": 100,
        "maturity": 5,
        "conversion_ratio": 1,
        "coupon": {"rate": 0.08, "frequency": 2},
        "calls": [{"start": 2, "end": 5, "price": 110}],
        "puts": [{"date": 3, "price": 105}],
    },
    "market": {"spot": 100, "volatility": 0.2, "rate": 0.05, "credit_spread": 0.02},
}


def is_id(value: object) -> bool:
    if type(value) is str:
        return len(value) <= _MAX_ID_LENGTH
    return (type(value) is int or type(value) is float) and abs(value) <= _MAX_ID_NUMBER


class _Id(Reader):
    def __init__(self) -> None:
        text = {"type": "string", "maxLength": _MAX_ID_LENGTH}
        self.json_schema = {"anyOf": [text, {"type": "number"}]}
        self.as_it_stands = core_schema.union_schema(
            [
                core_schema.str_schema(max_length=_MAX_ID_LENGTH, strict=True),
                core_schema.int_schema(ge=-_MAX_ID_NUMBER, le=_MAX_ID_NUMBER, strict=True),
            ],
            mode="left_to_right",
        )

    def read(self, value: Any) -> Any:
        if not is_id(value):
            raise ValueError(f"must be text of up to {_MAX_ID_LENGTH} characters, or a number")
        return value


Id = Annotated[str | float, _Id()]


def example(**fields: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [BENCHMARK_REQUEST | fields]})


class PricingRequest(RequestModel):
    """What all the pricing routes take."""

    id: Id | None = Field(None, description="Echoed in the response.", examples=["book-7/line-12"])
    bond: Bond
    market: ImpliedMarket
    model: CreditModel | None = Field(None, description="Default: TF.")
    numerics: Numerics | None = Field(None, description="Default: chosen by rule.")


class PriceRequest(PricingRequest):
    """A bond and its market. Bond prices are percent of face; rates are decimals."""

    model_config = example()

    market: Market


class GreeksRequest(PriceRequest):
    """A price request, with an optional ladder of spots."""

    model_config = example(spots=[80, 100, 120])

    spots: Annotated[list[SharePrice], list_of(0, MAX_SPOTS)] | None = Field(
        None, description="Share prices for the ladder, in currency.", examples=[[80, 100, 120]]
    )


QuotedPrice = Annotated[float, PercentOfFace(1e-6, 1e9)]
_UNKNOWNS = {
    "volatility": ["vol"],
    "credit_spread": ["spread"],
    "hazard_rate": ["hazard"],
    "reset_intensity": [],
}


class Target(RequestModel):
    """The price to match, and the market input that moves to match it."""

    price: QuotedPrice | None = Field(
        None,
        description="Clean, percent of face. This or `dirty_price` is required.",
        examples=[125],
    )
    dirty_price: QuotedPrice | None = Field(
        None, description="With accrued interest, percent of face.", examples=[126.5]
    )
    solve_for: Annotated[
        Literal["volatility", "credit_spread", "hazard_rate", "reset_intensity"],
        Choice(*_UNKNOWNS, aliases=_UNKNOWNS),
    ] = Field(description="`hazard_rate` needs AFV, and `reset_intensity` a revision.")


class ImpliedRequest(PricingRequest):
    """A price request, with a price to match."""

    model_config = example(target={"price": 125, "solve_for": "volatility"})

    target: Target


class SurfaceRequest(PriceRequest):
    """A price request, with an optional grid."""

    model_config = example(spots=[80, 100, 120], times=[0, 1, 2.25])

    spots: Annotated[list[SharePrice], list_of(0, MAX_SPOTS)] | None = Field(
        None,
        description="Share prices, in currency. Default: a range around the spot.",
        examples=[[80, 100, 120]],
    )
    times: Annotated[list[MarketTime], list_of(0, MAX_TIMES)] | None = Field(
        None,
        description="Dates or years, from valuation to maturity. Default: across the life.",
        examples=[[0, 1, 2.25]],
    )
    time_count: Annotated[int, Count(2, MAX_TIMES)] | None = Field(
        None,
        description="In place of `times`: so many even times, and the dates of single calls and "
        "puts. Default: 21.",
        examples=[61],
    )


class BatchRequest(RequestModel):
    """Many requests at once. Each is checked, priced and refused on its own."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"measure": "price", "requests": [BENCHMARK_REQUEST]}]}
    )

    measure: Annotated[str, Choice(*MEASURE_NAMES)] = Field(
        "price", description="The route that each request is meant for."
    )
    requests: Annotated[list[Any], list_of(0, MAX_BATCH)] = Field(
        description="Bodies as that route takes them."
    )
