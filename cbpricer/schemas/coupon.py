"""The interest that a bond pays."""

from typing import Annotated

from pydantic import Field

from cbpricer.schemas.base import RequestModel, list_of
from cbpricer.schemas.conventions import DayCount
from cbpricer.schemas.quantities import COUPON_RATE, AnnualRate, Frequency, calendar_days
from cbpricer.schemas.readers import Flag, OrList
from cbpricer.schemas.times import MAX_YEARS, Time

_StepUps = Annotated[list[Annotated[float, COUPON_RATE]], list_of(1, 2 * 12 * MAX_YEARS)]
_FloatingRate = Annotated[float, AnnualRate(-0.2, COUPON_RATE.high)]


class Floating(RequestModel):
    """Each period pays the simple forward of `market.rate` plus `spread`, within floor and cap."""

    spread: _FloatingRate = Field(0.0, description="A decimal; may be negative.", examples=[0.01])
    floor: _FloatingRate | None = Field(
        None, description="On the whole rate, a decimal. Default: none.", examples=[0]
    )
    cap: _FloatingRate | None = Field(
        None, description="On the whole rate, a decimal. Default: none.", examples=[0.08]
    )
    current_rate: _FloatingRate | None = Field(
        None,
        description="The whole rate fixed for the running period; required once it has begun.",
        examples=[0.05],
    )


class Coupon(RequestModel):
    """Fixed or floating interest, in periods that run back from maturity."""

    rate: Annotated[float | _StepUps, OrList(COUPON_RATE)] | None = Field(
        None,
        description="Annual rate, a decimal; or a list with one for each period from issue. "
        "This or `floating` is required.",
        examples=[0.0225],
    )
    frequency: Frequency = Field(description="Payments a year.", examples=[2])
    day_count: DayCount = Field(
        "30/360", description="Sets each coupon and the accrued interest. ACT/ACT is ICMA."
    )
    first_date: Time | None = Field(
        None,
        description="End of the first period; needed when that period is long, and by a perpetual.",
        examples=["2021-09-15"],
    )
    last_date: Time | None = Field(
        None,
        description="Start of an odd last period; the regular ones run back from it.",
        examples=["2026-09-15"],
    )
    equal_payments: Flag = Field(
        False,
        description="Every regular period pays rate / frequency; the day count sets only accrued "
        "interest and odd periods.",
    )
    ex_days: Annotated[int, calendar_days(90)] = Field(
        0,
        description="A trade that settles this many calendar days or fewer before a coupon does "
        "not get it.",
        examples=[7],
    )
    floating: Floating | None = Field(None, description="In place of `rate`.")
