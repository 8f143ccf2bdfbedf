"""The market, the credit model and the numerical overrides."""

from typing import Annotated, Any, Literal

from pydantic import Field

from cbpricer.schemas.base import RequestModel, list_of
from cbpricer.schemas.quantities import (
    BORROW_COST,
    CREDIT,
    FX_VOLATILITY,
    MAX_TRIGGER_DAYS,
    RATE,
    VOLATILITY,
    ExchangeRate,
    Fraction,
    PerShare,
    Proportion,
    SharePrice,
)
from cbpricer.schemas.readers import Choice, Count, Flag, Number, OrList
from cbpricer.schemas.times import Date, MarketTime

MAX_PILLARS = 200
MAX_DIVIDENDS = 2_000


class Pillar(RequestModel):
    date: MarketTime = Field(
        description='A date, years from valuation, or a tenor ("5Y").', examples=[1]
    )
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

    date: MarketTime = Field(
        description="The ex-date. A past one only counts against a protection's threshold.",
        examples=[0.3],
    )
    amount: PerShare = Field(description="Currency per share.", examples=[1.3])


class DaysCounted(RequestModel):
    """The last so many closes met a trigger, and none before them did."""

    call: Annotated[int, Count(0, MAX_TRIGGER_DAYS)] = Field(
        0, description="Closes at or above the calls' trigger.", examples=[7]
    )
    put: Annotated[int, Count(0, MAX_TRIGGER_DAYS)] = Field(
        0, description="Closes below the puts' trigger.", examples=[0]
    )


class FX(RequestModel):
    """The exchange rate, where the share trades in another currency than the bond."""

    spot: ExchangeRate = Field(
        description="Share currency per unit of bond currency.", examples=[7.77]
    )
    volatility: Annotated[
        float | Annotated[list[VolatilityPillar], _CURVE], OrList(FX_VOLATILITY)
    ] = Field(
        0.0, description="Of the exchange rate: annual, a decimal; or a curve.", examples=[0.06]
    )
    correlation: Annotated[float, Proportion(-1, 1)] = Field(
        0.0, description="Of the exchange rate, so quoted, with the share.", examples=[-0.2]
    )
    rate: Rate | None = Field(
        None,
        description="The share currency's risk-free rate, which takes cash dividends to forward "
        "exchange rates. Default: the bond currency's.",
        examples=[0.03],
    )


class ImpliedMarket(RequestModel):
    """The market. The field being solved for may be left out."""

    valuation_date: Date | None = Field(
        None, description="Required if any time is a date.", examples=["2026-02-10"]
    )
    spot: SharePrice = Field(description="Share price, in the share's currency.", examples=[100])
    volatility: Volatility | None = Field(
        None, description="Annual, a decimal; or a curve.", examples=[0.2]
    )
    rate: Rate = Field(
        description="Risk-free, a continuously compounded decimal; or a curve.", examples=[0.05]
    )
    credit_spread: Credit | None = Field(
        None,
        description="A decimal over `rate`; or a curve. Under AFV, hazard = this / (1 − recovery).",
        examples=[0.02],
    )
    hazard_rate: Credit | None = Field(
        None,
        description="AFV, in place of `credit_spread`: defaults a year; or a curve.",
        examples=[0.02],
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
    closes: Annotated[list[SharePrice], list_of(0, MAX_TRIGGER_DAYS)] | None = Field(
        None,
        description="The share's latest closes, oldest first. Counts of days read them.",
        examples=[[98.5, 101.2, 100]],
    )
    days_counted: DaysCounted | None = Field(None, description="In place of `closes`.")
    reset_intensity: Annotated[float, Number(0, 50)] | None = Field(
        None,
        description="Revisions a year while the share is below a revision's trigger; required by "
        "a bond that has one.",
        examples=[0.5],
    )
    fx: FX | None = Field(None, description="Default: share and bond have one currency.")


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
        None,
        description="AFV: share of the spot lost on default. Default: 1, or 0 if exchangeable.",
        examples=[1],
    )
    recovery: Fraction | None = Field(
        None, description="AFV: share of face paid on default. Default: 0.", examples=[0.4]
    )
    hazard_elasticity: Annotated[float, Number(0, 3)] | None = Field(
        None,
        description="AFV: p in hazard = base × (`reference_spot` / share)^p. Default: 0.",
        examples=[1],
    )
    reference_spot: SharePrice | None = Field(
        None,
        description="AFV: the share price at which the hazard is its base. Default: the spot.",
        examples=[100],
    )
    calibrate: Flag | None = Field(
        None,
        description="AFV: fit the model to the market's implied volatility and survival curve. "
        "Default: false, and both are the model's own.",
    )

    @classmethod
    def _from_shorthand(cls, data: Any) -> Any:
        return {"name": data} if isinstance(data, str) else data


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
