"""The request and the response of POST /scenarios."""

from typing import Annotated

from pydantic import BaseModel, Field

from cbpricer.schemas.base import RequestModel, list_of
from cbpricer.schemas.quantities import AnnualRate, Proportion, calendar_days
from cbpricer.schemas.requests import Id, PriceRequest, example
from cbpricer.schemas.responses import PriceResponse, about
from cbpricer.schemas.times import MAX_YEARS

MAX_SCENARIOS = 2_000


class _Relative(Proportion):
    """A change in a price, as a share of that price."""

    def slip(self, value: float) -> str:
        if value == -1:
            return "no price is left after a fall of 100%; send -0.99"
        return "; ".join(filter(None, ("this is a change, not a price", super().slip(value))))


class Scenario(RequestModel):
    """`days` pass with the share at today's price, and then the other shifts strike together."""

    name: Id | None = Field(None, description="Echoed in the result.", examples=["crash"])
    spot: Annotated[float, _Relative(-0.9999, 4)] = Field(
        0.0, description="Relative: -0.2 is a fall of 20%.", examples=[-0.2]
    )
    volatility: Annotated[float, Proportion(-1.5, 1.5)] = Field(
        0.0, description="Added to the share's volatility, a decimal.", examples=[0.05]
    )
    credit: Annotated[float, AnnualRate(-1.5, 1.5, stated_high=50)] = Field(
        0.0, description="Added to the spread or the hazard rate, as sent.", examples=[0.01]
    )
    rate: Annotated[float, AnnualRate(-0.75, 0.75)] = Field(
        0.0, description="Added to the risk-free rate, a decimal.", examples=[0.005]
    )
    fx: Annotated[float, _Relative(-0.99, 4)] = Field(
        0.0, description="Relative, on `market.fx.spot`.", examples=[0.1]
    )
    days: Annotated[int, calendar_days(365 * MAX_YEARS)] = Field(
        0, description="Calendar days for which the bond is held.", examples=[30]
    )
    takeover: Annotated[float, _Relative(-0.99, 4)] | None = Field(
        None, description="A cash bid at this premium over the share price.", examples=[0.3]
    )


class ScenariosRequest(PriceRequest):
    """A price request, with the shifts to reprice it under."""

    model_config = example(
        scenarios=[{"spot": -0.2, "volatility": 0.05}, {"days": 30}, {"takeover": 0.3}]
    )

    scenarios: Annotated[list[Scenario], list_of(0, MAX_SCENARIOS)] = Field(
        description="Those that differ only in `spot` share a solve."
    )


class ScenarioResult(BaseModel):
    """One bond, bought today at the model's price and held through the scenario."""

    name: str | int | float | None = Field(None, description="The scenario's, if it had one.")
    spot: float = about("The share price in the scenario; in a takeover, the bid.", 80)
    price: float = about("Clean, percent of face.", 115.2)
    accrued: float = about("Interest accrued then, percent of face.", 0)
    delta: float = about("Shares per bond.", 0.39)
    income: float = about("Coupons and dividends passed through meanwhile, in points.", 0)
    pnl: float = about("The change in the dirty price, plus `income`, in points.", -8.7)
    hedged_pnl: float = about("`pnl` with today's `delta` sold short, in points.", 3.9)


class ScenariosResponse(PriceResponse):
    """Today's price, and a result for each scenario."""

    results: list[ScenarioResult] = Field(description="In the order of `scenarios`.")
