"""The bond, as a term sheet gives it. Rules that span fields are checked as it is resolved."""

from typing import Annotated, Literal

from pydantic import Field

from cbpricer.schemas.base import RequestModel, list_of
from cbpricer.schemas.conventions import BusinessDayConvention, CalendarName
from cbpricer.schemas.coupon import Coupon
from cbpricer.schemas.quantities import (
    AccretionYield,
    Amount,
    BondPrice,
    ExchangeRate,
    ExercisePrice,
    PerShare,
    SharePrice,
    Shares,
)
from cbpricer.schemas.readers import Choice, Count, Flag, Number
from cbpricer.schemas.rights import Call, Conversion, Put, Reset
from cbpricer.schemas.times import Maturity, Time

MAX_RIGHTS = 20_000
MAX_RESETS = 400
MAX_TABLE_SIDE = 100

_TableRow = Annotated[list[Annotated[float, Number(0, 1e12)]], list_of(2, MAX_TABLE_SIDE)]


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
    threshold: PerShare = Field(
        0.0, description="Currency per share and year; 0 is full protection.", examples=[1.22]
    )
    year_start: Time | None = Field(
        None,
        description="The first day of any threshold year. Each year's first cash dividends then "
        "use the threshold up, past ones too. Default: a year's dividends share it.",
        examples=["2026-01-01"],
    )


class Mandatory(RequestModel):
    """At maturity: face / clamp(spot, lower, upper) shares and the last coupon, no principal."""

    lower_strike: SharePrice = Field(description="Currency per share.", examples=[142.9797])
    upper_strike: SharePrice = Field(description="Currency per share.", examples=[171.5854])


class Bond(RequestModel):
    """The contract. Its times are all ISO dates, or all years from valuation."""

    maturity: Maturity = Field(
        description='At most 100 years away; or "perpetual".', examples=[5, "2030-03-01"]
    )
    face_value: Annotated[float, Amount(1e-3, 1e12)] = Field(
        100.0, description="Denomination, in currency.", examples=[1000]
    )
    conversion_ratio: Shares | None = Field(
        None, description="Shares per bond. This or `conversion_price` is required.", examples=[1]
    )
    conversion_price: SharePrice | None = Field(
        None,
        description="Face / ratio, in the share's currency. Given both, they must agree to 0.1%.",
        examples=[100],
    )
    fixed_fx: ExchangeRate | None = Field(
        None,
        description="Share currency per unit of bond currency, as the prospectus fixes it: "
        "ratio = face × this / conversion price. Needs `market.fx`.",
        examples=[7.8],
    )
    redemption: BondPrice = Field(
        100.0, description="Percent of face paid at maturity, without the last coupon."
    )
    redemption_includes_coupon: Flag = Field(
        False, description="`redemption` already holds the last coupon."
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
    settlement_days: Annotated[int, Count(0, 60, written=r"t ?\+ ?(\d+)")] = Field(
        0, description="Business days from valuation to settlement.", examples=[2]
    )
    conversion: Conversion | None = Field(None, description="Default: the whole life.")
    calls: Annotated[list[Call], list_of(0, MAX_RIGHTS)] | None = Field(
        None, description="The issuer's rights to redeem early."
    )
    puts: Annotated[list[Put], list_of(0, MAX_RIGHTS)] | None = Field(
        None, description="The holder's rights to sell back. A put wins over a call."
    )
    takeover_put: ExercisePrice | None = Field(
        None,
        description='The put on a change of control: clean, percent of face, or "accreted". Only a '
        "takeover scenario uses it; no price counts on one. Default: none.",
        examples=[100],
    )
    resets: Annotated[list[Reset], list_of(0, MAX_RESETS)] | None = Field(
        None, description="Cuts in the conversion price, on dates or at the issuer's choice."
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
    exchangeable: (
        Annotated[Literal["unsecured", "secured"], Choice("unsecured", "secured")] | None
    ) = Field(
        None,
        description="The shares are another company's, and pledged to the holder if `secured`. "
        "Default: the issuer's own.",
    )
