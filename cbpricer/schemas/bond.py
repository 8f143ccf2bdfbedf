"""The bond, as a term sheet gives it. Rules that span fields are checked as it is resolved."""

from typing import Annotated, Literal

from pydantic import Field

from cbpricer.schemas.base import RequestModel, list_of
from cbpricer.schemas.conventions import BusinessDayConvention, CalendarName, DayCount
from cbpricer.schemas.quantities import (
    COUPON_RATE,
    AccretionYield,
    BondPrice,
    ExercisePrice,
    NonNegative,
    SharePrice,
    Shares,
    Trigger,
)
from cbpricer.schemas.readers import Choice, Count, Number, OrList
from cbpricer.schemas.times import MAX_YEARS, Time

MAX_RIGHTS = 20_000
MAX_TABLE_SIDE = 100
MAX_TRIGGER_DAYS = 250

_StepUps = Annotated[list[Annotated[float, COUPON_RATE]], list_of(1, 2 * 12 * MAX_YEARS)]
_TriggerDays = Annotated[list[Annotated[int, Count(1, MAX_TRIGGER_DAYS)]], list_of(2, 2)]
_TableRow = Annotated[list[NonNegative], list_of(2, MAX_TABLE_SIDE)]


class Coupon(RequestModel):
    """Fixed interest, in periods that run back from maturity."""

    rate: Annotated[float | _StepUps, OrList(COUPON_RATE)] = Field(
        description="Annual rate, a decimal; or a list with one for each period from issue.",
        examples=[0.0225],
    )
    frequency: Annotated[int, Count(1, 12, only=(1, 2, 4, 12))] = Field(
        description="Payments a year.", examples=[2]
    )
    day_count: DayCount = Field(
        "30/360", description="Sets each coupon and the accrued interest. ACT/ACT is ICMA."
    )
    first_date: Time | None = Field(
        None,
        description="End of the first period; needed when that period is long.",
        examples=["2021-09-15"],
    )


class Conversion(RequestModel):
    """When the holder may convert."""

    start: Time | None = Field(None, description="Default: issue.", examples=["2022-06-23"])
    end: Time | None = Field(None, description="Default: maturity.", examples=["2027-12-16"])
    interest: Annotated[
        Literal["forfeited", "final_coupon", "accrued"],
        Choice("forfeited", "final_coupon", "accrued"),
    ] = Field("forfeited", description="What a converting holder keeps of the interest.")


class Put(RequestModel):
    """The holder may sell the bond back, on `date` or in the closed window `start` to `end`."""

    date: Time | None = Field(None, description="A single exercise date.", examples=[3])
    start: Time | None = Field(None, description="Opens a window. Default: issue.", examples=[2])
    end: Time | None = Field(None, description="Closes it. Default: maturity.", examples=[5])
    price: ExercisePrice = Field(
        description='Clean, percent of face; or "accreted". Accrued interest is paid on top.',
        examples=[105],
    )


class Call(Put):
    """The issuer may redeem the bond, on `date` or in the closed window `start` to `end`."""

    trigger: Trigger | None = Field(
        None,
        description="Soft call: allowed only at or above this multiple of the conversion price.",
        examples=[1.3],
    )
    trigger_base: Annotated[
        Literal["conversion_price", "call_price"], Choice("conversion_price", "call_price")
    ] = Field("conversion_price", description="`call_price` scales the trigger by price / 100.")
    trigger_days: _TriggerDays | None = Field(
        None,
        description="Trading days needed at the trigger, out of so many. Default: one touch.",
        examples=[[20, 30]],
    )


class MakeWhole(RequestModel):
    """Extra shares per bond for a holder who converts when called. Bilinear in the table."""

    dates: Annotated[list[Time], list_of(1, MAX_TABLE_SIDE)] = Field(
        description="Times of the rows, rising.", examples=[["2024-03-15", "2027-03-15"]]
    )
    share_prices: Annotated[list[SharePrice], list_of(2, MAX_TABLE_SIDE)] = Field(
        description="Currency, rising. Outside them no shares are added.", examples=[[23, 44.27]]
    )
    shares: Annotated[list[_TableRow], list_of(1, MAX_TABLE_SIDE)] = Field(
        description="Shares per bond: a row for each date, a column for each share price.",
        examples=[[[11.8576, 3.0604], [11.8576, 0]]],
    )
    max_ratio: Shares | None = Field(
        None, description="Cap on the conversion ratio plus the extra shares.", examples=[43.4782]
    )


class DividendProtection(RequestModel):
    """Compensates the holder for dividends above a threshold."""

    style: Annotated[Literal["ratio", "pass_through"], Choice("ratio", "pass_through")] = Field(
        description="`ratio` raises the conversion ratio; `pass_through` pays the excess in cash."
    )
    threshold: NonNegative = Field(
        0.0, description="Currency per share and year; 0 is full protection.", examples=[1.22]
    )


class Mandatory(RequestModel):
    """At maturity: face / clamp(spot, lower, upper) shares and the last coupon, no principal."""

    lower_strike: SharePrice = Field(description="Currency per share.", examples=[142.9797])
    upper_strike: SharePrice = Field(description="Currency per share.", examples=[171.5854])


class Bond(RequestModel):
    """The contract. Its times are all ISO dates, or all years from valuation."""

    maturity: Time = Field(description="At most 100 years away.", examples=[5, "2030-03-01"])
    face_value: Annotated[float, Number(1e-3, 1e12)] = Field(
        100.0, description="Denomination, in currency.", examples=[1000]
    )
    conversion_ratio: Shares | None = Field(
        None, description="Shares per bond. This or `conversion_price` is required.", examples=[1]
    )
    conversion_price: SharePrice | None = Field(
        None,
        description="Face / ratio, in currency. Given both, they must agree to 0.1%.",
        examples=[100],
    )
    redemption: BondPrice = Field(
        100.0, description="Percent of face paid at maturity, without the last coupon."
    )
    coupon: Coupon | None = Field(None, description="Default: none.")
    issue_date: Time | None = Field(
        None,
        description="Start of the first period, which may be a stub. Default: regular periods.",
        examples=["2025-02-21"],
    )
    calendar: CalendarName | None = Field(
        None, description="Business days for payments and settlement. Default: every day."
    )
    business_day_convention: BusinessDayConvention = Field(
        "unadjusted", description="Moves a payment due on a holiday; interest does not change."
    )
    settlement_days: Annotated[int, Count(0, 60)] = Field(
        0, description="Business days from valuation to settlement.", examples=[2]
    )
    conversion: Conversion | None = Field(None, description="Default: the whole life.")
    calls: Annotated[list[Call], list_of(0, MAX_RIGHTS)] | None = Field(
        None, description="The issuer's rights to redeem early."
    )
    puts: Annotated[list[Put], list_of(0, MAX_RIGHTS)] | None = Field(
        None, description="The holder's rights to sell back. A put wins over a call."
    )
    accretion_yield: AccretionYield | None = Field(
        None,
        description='Defines "accreted": the clean price of the remaining payments at this '
        "yield, a decimal compounded as the coupon is paid (twice a year with none).",
        examples=[0.0175],
    )
    make_whole: MakeWhole | None = Field(None, description="Default: none.")
    dividend_protection: DividendProtection | None = Field(None, description="Default: none.")
    mandatory: Mandatory | None = Field(None, description="Default: the principal is repaid.")
