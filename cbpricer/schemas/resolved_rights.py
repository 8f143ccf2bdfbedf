"""A right as /surface reports it."""

import datetime
from typing import Literal

from pydantic import BaseModel, Field


class ResolvedRight(BaseModel):
    """A right that is still to come, as it was understood. What does not apply to it is null."""

    kind: Literal[
        "conversion",
        "contingent_conversion",
        "call",
        "soft_call",
        "put",
        "conditional_put",
        "takeover_put",
        "reset",
        "revision",
        "make_whole",
        "mandatory",
        "dividend_protection",
    ]
    start: datetime.date | float = Field(description="When it opens, or now if it has.")
    end: datetime.date | float = Field(description="When it closes; `start` for a single date.")
    start_time: float = Field(description="`start` in years from valuation.")
    end_time: float = Field(description="`end` in years from valuation.")
    text: str = Field(description="The right in words. The wording may change.")
    price: float | None = Field(description="At `start`: clean, percent of face.")
    price_at_end: float | None = Field(description="Differs if the price accretes.")
    trigger: float | None = Field(description="A multiple of the conversion price.")
    share_price: float | None = Field(description="The trigger at `start`, as the share is quoted.")
    share_price_at_end: float | None = Field(description="Differs if it follows an accreted price.")
    days: list[int] | None = Field(description="Closes needed past the trigger, out of so many.")
    notice_days: int | None = Field(description="From a call's notice to its redemption.")
    conversion_price: float | None = Field(description="Today's, as the share is quoted.")
    floor_price: float | None = Field(description="The least conversion price after a cut.")
    multiplier: float | None = Field(description="Of the share price, for a cut.")
    lower_strike: float | None = Field(description="A mandatory's.")
    upper_strike: float | None = Field(description="A mandatory's.")
    threshold: float | None = Field(description="Of dividend protection, per share and year.")
    met: bool | None = Field(description="Whether contingent conversion is open this quarter.")
