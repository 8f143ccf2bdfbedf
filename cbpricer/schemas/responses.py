"""What each measure returns: Python's results, and the shape of the service's plain dicts."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from cbpricer.schemas.printing import Printable
from cbpricer.schemas.resolved_rights import ResolvedRight


def about(description: str, example: object) -> Any:
    return Field(description=description, examples=[example])


_CleanPrice = Annotated[float, about("Clean price, percent of face.", 123.9639)]
_Delta = Annotated[float, about("∂value/∂spot: shares per bond.", 0.6343)]
_Gamma = Annotated[float, about("∂delta/∂spot: shares per bond, per unit of currency.", 0.01154)]
_Years = Annotated[float, about("Years from valuation, ACT/365F.", 2.0)]
_Date = Annotated[datetime.date | None, about("Null without a valuation date.", "2028-02-10")]


class Notice(BaseModel):
    """Something to know before trusting the numbers."""

    code: str = about("Stable: branch on this.", "unusual_parity")
    message: str


class NumericsUsed(BaseModel):
    """The discretisation behind a result."""

    method: Literal["p2", "p1", "fd"]
    mesh: Literal["fitted", "uniform"]
    domain: list[float] = about("Ends of the mesh, in ln(S / spot).", [-6, 2])
    elements: int = about("Elements in the mesh.", 48)
    steps: int = about("Time steps in all.", 80)
    theta: float | None = about("Null for the default two-stage scheme.", None)
    rannacher_steps: int = about("Fully implicit start-up steps.", 0)
    penalty: float = about("Weight that enforced the bounds.", 1e12)
    newton_iterations: int = about("Over the whole solve.", 170)
    error_estimate: float | None = Field(
        None, description="In price points; present only when a tolerance was given."
    )


class Fitted(BaseModel):
    """The model's own inputs, as means from valuation to `time`."""

    time: _Years
    volatility: float = about("Of the diffusion, a decimal.", 0.24)
    hazard_rate: float = about("The base hazard rate, a decimal.", 0.03)


_Calibration = Annotated[
    list[Fitted] | None, Field(description="Present only with `model.calibrate`.")
]


class Response(Printable):
    """What every measure's result has."""

    id: str | int | float | None = Field(None, description="The request's `id`, if it had one.")
    numerics: NumericsUsed
    warnings: list[Notice]


class PriceResponse(Response):
    """The price, for payment at settlement, and what it is made of."""

    price: _CleanPrice
    dirty_price: float = about("Price plus accrued interest, percent of face.", 123.9639)
    accrued: float = about("Interest accrued at settlement, percent of face.", 0)
    value: float = about("Dirty, in currency per bond.", 123.9639)
    delta: _Delta
    gamma: _Gamma
    parity: float = about("Ratio × spot, percent of face.", 100)
    premium: float = about("Price / parity − 1.", 0.2396)
    bond_floor: float = about("Clean, percent of face: no conversion or call, puts kept.", 106.4)
    cash_part: float | None = about("TF's cash part: dirty, percent of face. AFV: null.", 35)
    calibration: _Calibration = None


class RhoBucket(BaseModel):
    date: float | datetime.date | str = Field(
        description="The pillar, as it was sent.",
        examples=["2029-02-10"],
        union_mode="left_to_right",
    )
    value: float = about("Price points per +0.0001 on this pillar's zero rate.", -0.012)


class Rung(BaseModel):
    spot: float = about("Share price, in currency.", 100)
    price: _CleanPrice
    delta: _Delta
    gamma: _Gamma
    bond_floor: float | None = Field(
        None, description="Present only with `model.hazard_elasticity`, which ties it to the spot."
    )


class GreeksResponse(PriceResponse):
    """The price and its sensitivities, which are never clamped."""

    parity_delta: float = about("Delta / ratio: price points per point of parity.", 0.6343)
    parity_gamma: float = about("Change in `parity_delta` per point of parity.", 0.01154)
    vega: float = about("Price points per +0.01 of volatility.", 0.44)
    theta: float = about("Dirty price points over a calendar day, any coupon added back.", 0.004)
    rho: float = about("Price points per +0.0001 of rate.", -0.015)
    credit01: float = about("Price points per +0.0001 of spread or hazard rate.", -0.009)
    dividend01: float = about("Price points per +0.0001 of dividend yield.", -0.015)
    fx_delta: float | None = Field(
        None, description="Price points per +1% of `fx.spot`; present only with `market.fx`."
    )
    rho_buckets: list[RhoBucket] = Field(
        description="Rho by pillar, in the order sent; empty for a flat rate."
    )
    ladder: list[Rung] = Field(description="A rung for each of `spots`.")


class ImpliedResponse(PriceResponse):
    """The input that matches the target, and the price there."""

    implied: float = about("The flat value of `solve_for`: a decimal.", 0.2234)


class Boundary(BaseModel):
    """Share prices at which rights are exercised; null where one is not."""

    time: _Years
    date: _Date
    call: float | None = about("The issuer calls at or above this.", 110)
    put: float | None = about("The holder puts at or below this.", None)
    conversion: float | None = about("The holder converts, unforced, at or above this.", None)


class CashFlow(BaseModel):
    """A payment that a buyer receives if the bond is held to maturity."""

    time: _Years
    date: _Date
    kind: Literal["coupon", "redemption"]
    amount: float = about("Percent of face.", 4)


class TriggerLevel(BaseModel):
    """A condition on the share price, as the contract states it."""

    kind: Literal["call", "put", "revision", "contingent_conversion"] = Field(
        "call", description="Calls and conversion need the share at or above it; the rest, below."
    )
    start: datetime.date | float = about("When the right opens, or now if it has.", "2030-06-10")
    end: datetime.date | float = about("When it closes.", "2032-05-20")
    share_price: float = about("The trigger at `start`, in currency.", 55.49)
    share_price_at_end: float = about("Differs if the trigger follows an accreted price.", 56.51)
    days: list[int] | None = about("Days needed, out of so many; null for one touch.", [20, 30])


class SurfaceResponse(Response):
    """Grids have a row for each of `times` and a column for each of `spots`."""

    spots: list[float] = Field(description="Share prices, in currency.")
    times: list[float] = Field(description="Years from valuation.")
    dates: list[datetime.date] | None = Field(
        description="The day nearest each time; null without a valuation date."
    )
    price: list[list[float]] = Field(description="Clean, percent of face.")
    delta: list[list[float]] = Field(description="Shares per bond.")
    gamma: list[list[float]] = Field(description="Shares per bond, per unit of currency.")
    bond_floor: list[float] = Field(description="At each time: clean, percent of face.")
    bond_floors: list[list[float]] | None = Field(
        None, description="At each time and spot; present only with `model.hazard_elasticity`."
    )
    calibration: _Calibration = None
    boundaries: list[Boundary]
    cash_flows: list[CashFlow]
    triggers: list[TriggerLevel]
    rights: list[ResolvedRight] = Field(description="In the order in which they open.")
