"""The request and the response of POST /analysis."""

import datetime

from pydantic import BaseModel, Field

from cbpricer.schemas.requests import PriceRequest, QuotedPrice, example
from cbpricer.schemas.responses import Response, about


class AnalysisRequest(PriceRequest):
    """A price request, with an optional price at which to take the yields."""

    model_config = example(price=120)

    price: QuotedPrice | None = Field(
        None, description="Clean, percent of face. Default: the model's.", examples=[120]
    )
    dirty_price: QuotedPrice | None = Field(
        None, description="In place of `price`: with accrued interest.", examples=[121.5]
    )


class Endings(BaseModel):
    """The model's risk-neutral chances of each way in which the bond can end. They sum to 1."""

    converted: float = about("Of the holder's own will, or at maturity.", 0.01)
    called: float = about("By the issuer, whether the holder then takes cash or shares.", 0.8)
    put: float = about("By the holder.", 0.05)
    redeemed: float = about("For cash, at maturity.", 0.14)
    defaulted: float = about("Always 0 under TF, which has no default event.", 0)


class AnalysisResponse(Response):
    """Yields are decimals, compounded as the coupon is paid, or twice a year with none."""

    price: float = about("The clean price analysed, percent of face.", 120)
    dirty_price: float = about("That price plus accrued interest.", 120)
    accrued: float = about("Interest accrued at settlement, percent of face.", 0)
    model_price: float = about("The model's clean price, percent of face.", 123.9639)
    parity: float = about("Ratio × spot, percent of face.", 100)
    premium: float = about("Price / parity − 1.", 0.2)
    current_yield: float | None = about(
        "The running period's annual coupon over the price.", 0.0667
    )
    yield_to_maturity: float | None = about("Null for a mandatory or a perpetual.", 0.0359)
    yield_to_put: float | None = about("To the next put that has no trigger; null if none.", 0.0265)
    put_date: datetime.date | float | None = about("When that put is paid.", 3)
    breakeven_years: float | None = about(
        "Until the coupons, less the shares' dividends, repay the premium; null if never.", 2.5
    )
    expected_life: float = about("Years until the bond ends, on average.", 2.6)
    endings: Endings
