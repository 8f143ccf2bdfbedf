"""What the solver returns. Prices are percent of face unless a field says otherwise."""

from dataclasses import dataclass, field

from solver.terms import Coupon


@dataclass(slots=True)
class Notice:
    """Something to know before trusting the numbers; `code` is stable."""

    code: str
    message: str


@dataclass(slots=True)
class NumericsUsed:
    """The discretisation behind a result. `theta` is None for the default two-stage scheme."""

    method: str
    mesh: str
    domain: tuple[float, float]
    elements: int
    steps: int
    theta: float | None
    rannacher_steps: int
    penalty: float
    newton_iterations: int
    error_estimate: float | None


@dataclass(slots=True)
class Fitted:
    """The model's own volatility and base hazard rate, as means from valuation to `time`.

    Sent back as curves without `calibrate`, they give the same price.
    """

    time: float
    volatility: float
    hazard_rate: float


@dataclass(slots=True)
class Price:
    """`value` is in currency per bond, `delta` in shares per bond; `cash_part` is TF's alone."""

    price: float
    dirty_price: float
    accrued: float
    value: float
    delta: float
    gamma: float
    parity: float
    premium: float
    bond_floor: float
    cash_part: float | None
    numerics: NumericsUsed
    warnings: list[Notice]
    calibration: list[Fitted] | None = None


@dataclass(slots=True)
class Rung:
    """Clean price, delta, gamma and bond floor at another spot."""

    spot: float
    price: float
    delta: float
    gamma: float
    bond_floor: float | None = None


@dataclass(slots=True)
class Greeks:
    """In price points: `vega` per 0.01 of volatility, `theta` per day, the rest per 0.0001.

    `rho_buckets` has an entry for each pillar of a rate curve, and none for a flat rate.
    `fx_delta` is per +1% of the exchange rate, and None without one.
    """

    base: Price
    parity_delta: float
    parity_gamma: float
    vega: float
    theta: float
    rho: float
    credit01: float
    dividend01: float
    rho_buckets: list[float]
    ladder: list[Rung]
    fx_delta: float | None = None


@dataclass(slots=True)
class Boundary:
    """Share prices at which rights are exercised at `time`; None where one is not.

    The issuer calls at or above `call`; the holder puts at or below `put`, and converts unforced
    at or above `conversion`.
    """

    time: float
    call: float | None
    put: float | None
    conversion: float | None


@dataclass(slots=True)
class Surface:
    """Clean price, delta and gamma, a row for each of `times` and a column for each of `spots`.

    `bond_floors` is laid out likewise, and `bond_floor` is at today's spot. `coupons` are the
    bond's, with floating ones projected.
    """

    spots: list[float]
    times: list[float]
    price: list[list[float]]
    delta: list[list[float]]
    gamma: list[list[float]]
    bond_floor: list[float]
    boundaries: list[Boundary]
    numerics: NumericsUsed
    warnings: list[Notice]
    bond_floors: list[list[float]] = field(default_factory=list)
    coupons: tuple[Coupon, ...] = ()
    calibration: list[Fitted] | None = None


@dataclass(slots=True)
class Implied:
    """The market input that reproduces a price, and the full result there."""

    implied: float
    base: Price
