"""What the issuer and the holder may do, and when."""

from typing import Annotated, Literal

from pydantic import Field

from cbpricer.schemas.base import RequestModel
from cbpricer.schemas.quantities import (
    ExercisePrice,
    Multiple,
    PerShare,
    Trigger,
    TriggerDays,
    calendar_days,
)
from cbpricer.schemas.readers import Choice, Flag
from cbpricer.schemas.times import Time


class Contingent(RequestModel):
    """Before `end`, the holder may convert unforced only after a quarter closes at the trigger."""

    trigger: Trigger = Field(
        description="Multiple of the conversion price, tested at each quarter's end.",
        examples=[1.3],
    )
    end: Time | None = Field(
        None, description="Conversion is free from then. Default: maturity.", examples=[4.75]
    )
    met: Flag = Field(False, description="Whether the holder may convert in this quarter.")


class Conversion(RequestModel):
    """When the holder may convert."""

    start: Time | None = Field(None, description="Default: issue.", examples=["2022-06-23"])
    end: Time | None = Field(None, description="Default: maturity.", examples=["2027-12-16"])
    interest: Annotated[
        Literal["forfeited", "final_coupon", "accrued"],
        Choice("forfeited", "final_coupon", "accrued"),
    ] = Field("forfeited", description="What a converting holder keeps of the interest.")
    contingent: Contingent | None = Field(None, description="Default: at any share price.")


class Dated(RequestModel):
    """On one `date`, or throughout the closed window from `start` to `end`."""

    date: Time | None = Field(None, description="A single date.", examples=[3])
    start: Time | None = Field(None, description="Opens a window. Default: issue.", examples=[2])
    end: Time | None = Field(None, description="Closes it. Default: maturity.", examples=[5])


class Put(Dated):
    """The holder may sell the bond back, on `date` or in the closed window `start` to `end`."""

    price: ExercisePrice = Field(
        description='Clean, percent of face; or "accreted". Accrued interest is paid on top.',
        examples=[105],
    )
    trigger: Trigger | None = Field(
        None,
        description="Conditional put: open only below this multiple of the conversion price.",
        examples=[0.7],
    )
    trigger_days: TriggerDays | None = Field(
        None,
        description="Trading days needed at the trigger, out of so many. Default: one touch.",
        examples=[[20, 30]],
    )
    includes_interest: Flag = Field(
        False, description="The price is all that is paid: no accrued interest is added."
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
    notice_days: Annotated[int, calendar_days(365)] = Field(
        0,
        description="Calendar days from notice to redemption. The call's dates bound the "
        "redemption; the trigger is tested at the notice.",
        examples=[30],
    )


class Reset(Dated):
    """The conversion price becomes min(itself, max(`floor_price`, `multiplier` × share)).

    That happens on `date`. With a `trigger` it is the issuer's downward revision, which comes at
    `market.reset_intensity` a year from `start` to `end`.
    """

    trigger: Trigger | None = Field(
        None,
        description="A revision is open below this multiple of the conversion price.",
        examples=[0.85],
    )
    multiplier: Annotated[float, Multiple(0.1, 5, "the share price")] = Field(
        1.0, description="The new conversion price, as a multiple of the share price."
    )
    floor_price: PerShare | None = Field(
        None,
        description="The lowest conversion price, in the share's currency. Default: no floor.",
        examples=[80],
    )
