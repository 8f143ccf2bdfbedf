"""The market, the credit model and the numerical overrides."""

from typing import Annotated, Literal

from pydantic import Field

from cbpricer.schemas.base import RequestModel, list_of
from cbpricer.schemas.quantities import (
    BORROW_COST,
    CREDIT,
    RATE,
    VOLATILITY,
    Fraction,
    NonNegative,
    SharePrice,
)
from cbpricer.schemas.readers import Choice, Count, Number, OrList
from cbpricer.schemas.times import Date, Time

MAX_PILLARS = 200
MAX_DIVIDENDS = 2_000


class Pillar(RequestModel):
    date: Time = Field(description="A date, or years from valuation.", examples=[1])
    value: float


class VolatilityPillar(Pillar):
    """An implied volatility. Total variance is linear between pillars."""

    value: Annotated[float, VOLATILITY] = Field(description="A decimal.", examples=[0.2])


class RatePillar(Pillar):
    """A continuously compounded zero rate or yield. Forwards are flat between pillars."""

    value: Annotated[float, RATE] = Field(description="A decimal.", examples=[0.05])


class CreditPillar(Pillar):
    """The average spread or hazard rate up to a date. Forwards are flat between pillars."""

    value: Annotated[float, CREDIT] = Field(description="A decimal.", examples=[0.02])


class BorrowPillar(Pillar):
    """The average borrow cost up to a date. Forwards are flat between pillars."""

    value: Annotated[float, BORROW_COST] = Field(description="A decimal.", examples=[0.005])


_CURVE = list_of(1, MAX_PILLARS)
Volatility = Annotated[float | Annotated[list[VolatilityPillar], _CURVE], OrList(VOLATILITY)]
Rate = Annotated[float | Annotated[list[RatePillar], _CURVE], OrList(RATE)]
Credit = Annotated[float | Annotated[list[CreditPillar], _CURVE], OrList(CREDIT)]
Borrow = Annotated[float | Annotated[list[BorrowPillar], _CURVE], OrList(BORROW_COST)]


class Dividend(RequestModel):
    """The share drops by `amount` on the ex-date, but not below 0."""

    date: Time = Field(description="The ex-date; a past one is ignored.", examples=[0.3])
    amount: NonNegative = Field(description="Currency per share.", examples=[1.3])


class ImpliedMarket(RequestModel):
    """The market. The field being solved for may be left out."""

    valuation_date: Date | None = Field(
        None, description="Required if any time is a date.", examples=["2026-02-10"]
    )
    spot: SharePrice = Field(description="Share price, in the bond's currency.", examples=[100])
    volatility: Volatility | None = Field(
        None, description="Annual, a decimal; or a curve.", examples=[0.2]
    )
    rate: Rate = Field(
        description="Risk-free, a continuously compounded decimal; or a curve.", examples=[0.05]
    )
    credit_spread: Credit | None = Field(
        None, description="Required by TF: a decimal over `rate`; or a curve.", examples=[0.02]
    )
    hazard_rate: Credit | None = Field(
        None, description="Required by AFV: defaults a year; or a curve.", examples=[0.02]
    )
    dividend_yield: Rate = Field(
        0.0, description="Continuous, a decimal; or a curve.", examples=[0.01]
    )
    borrow_cost: Borrow = Field(
        0.0,
        description="A decimal, or a curve. Lowers the drift as a yield does; dividend "
        "protection does not cover it.",
        examples=[0.005],
    )
    dividends: Annotated[list[Dividend], list_of(0, MAX_DIVIDENDS)] | None = Field(
        None, description="Cash dividends, in any order."
    )


class Market(ImpliedMarket):
    """The market. Its times may be dates or years, whichever the bond uses."""

    volatility: Volatility = Field(description="Annual, a decimal; or a curve.", examples=[0.2])


_MODEL_NAMES = Choice(
    "tf", "afv", aliases={"tf": ["Tsiveriotis-Fernandes"], "afv": ["Ayache-Forsyth-Vetzal"]}
)


class CreditModel(RequestModel):
    """How the issuer's credit enters the price."""

    name: Annotated[Literal["tf", "afv"], _MODEL_NAMES] = Field(
        "tf", description="Tsiveriotis-Fernandes (a spread) or Ayache-Forsyth-Vetzal (a hazard)."
    )
    stock_drop: Fraction | None = Field(
        None, description="AFV: share of the spot lost on default. Default: 1.", examples=[1]
    )
    recovery: Fraction | None = Field(
        None, description="AFV: share of face paid on default. Default: 0.", examples=[0.4]
    )


class Numerics(RequestModel):
    """Overrides of the discretisation. The defaults are chosen by rule and should be enough."""

    method: Annotated[Literal["p2", "p1", "fd"], Choice("p2", "p1", "fd")] = Field(
        "p2", description="Quadratic or linear elements, or central differences."
    )
    mesh: Annotated[Literal["fitted", "uniform"], Choice("fitted", "uniform")] = Field(
        "fitted", description="`fitted` is graded around the call barrier and rides on it."
    )
    domain: Annotated[list[Annotated[float, Number(-30, 30)]], list_of(2, 2)] | None = Field(
        None,
        description="Ends of the uniform mesh, in ln(S / spot). Default: [-6, 2].",
        examples=[[-6, 2]],
    )
    elements: Annotated[int, Count(4, 20_000)] | None = Field(
        None, description="Elements in the mesh.", examples=[96]
    )
    steps: Annotated[int, Count(1, 200_000)] | None = Field(
        None, description="Time steps in all.", examples=[160]
    )
    theta: Annotated[float, Number(0, 1)] | None = Field(
        None, description="Selects the plain θ-scheme; 0.5 is Crank-Nicolson.", examples=[0.5]
    )
    rannacher_steps: Annotated[int, Count(0, 1_000)] = Field(
        0, description="Fully implicit start-up steps of the θ-scheme.", examples=[2]
    )
    penalty: Annotated[float, Number(1e6, 1e16)] = Field(
        1e12, description="Weight that enforces the call, put and conversion bounds."
    )
    tolerance: Annotated[float, Number(1e-6, 10)] | None = Field(
        None,
        description="Refine until the error estimate, in price points, is below this.",
        examples=[0.0001],
    )
