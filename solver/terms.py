"""What is priced: the bond, its market and the credit model, as immutable numbers.

Times are years from valuation. Bond prices are percent of face; spot, strikes and dividends are
in currency; rates and volatilities are decimals.
"""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Literal

from solver.errors import PricingError


@dataclass(frozen=True, slots=True)
class Curve:
    """Values at increasing times. The field that holds it says how it is interpolated."""

    times: tuple[float, ...]
    values: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Floating:
    """Adds to a coupon the interest that 100 earns at `Market.rate` from `start` to `end`.

    The coupon's own `amount` is then its margin, and the sum is kept from `floor` to `cap` points.
    """

    start: float
    end: float
    floor: float = -math.inf
    cap: float = math.inf


@dataclass(frozen=True, slots=True)
class Coupon:
    """`amount` is paid at `time` and accrues linearly from `accrual_start` to `accrual_end`."""

    time: float
    amount: float
    accrual_start: float
    accrual_end: float
    floating: Floating | None = None


@dataclass(frozen=True, slots=True)
class Put:
    """The holder may sell back during the closed window; `start == end` is a single date.

    `price` is clean; a curve is linear between its points. `accrued` replaces the linear accrual
    on a single date, so that it can follow a day count. A `trigger` allows the put only below that
    multiple of the conversion price; `trigger_days` is (closes needed, out of so many).
    """

    start: float
    end: float
    price: float | Curve
    accrued: float | None = None
    trigger: float | None = None
    trigger_days: tuple[int, int] | None = None


@dataclass(frozen=True, slots=True)
class Call:
    """The issuer may redeem early. Window, price and `accrued` are as for `Put`.

    A `trigger` allows the call only at or above that multiple of the conversion price, times
    price / 100 if `trigger_follows_price`. `trigger_days` is (days needed, out of so many).

    The window bounds the day of redemption, and the issuer must decide `notice` years before it.
    """

    start: float
    end: float
    price: float | Curve
    accrued: float | None = None
    trigger: float | None = None
    trigger_follows_price: bool = False
    trigger_days: tuple[int, int] | None = None
    notice: float = 0.0


@dataclass(frozen=True, slots=True)
class Contingent:
    """Before `end` the holder may convert unforced only while the condition is met.

    It is `met` or not today. From each of `tests`, the quarters' ends, it is met if the share then
    stands at or above `trigger` times the conversion price.
    """

    trigger: float
    end: float
    tests: tuple[float, ...]
    met: bool = False


@dataclass(frozen=True, slots=True)
class Conversion:
    """When the holder may convert, and what interest a converting holder keeps."""

    start: float = -math.inf
    end: float = math.inf
    interest: Literal["forfeited", "final_coupon", "accrued"] = "forfeited"
    contingent: Contingent | None = None


@dataclass(frozen=True, slots=True)
class Reset:
    """The conversion price becomes min(itself, max(`floor_price`, `multiplier` × share)).

    With no `trigger` that happens on one date, `start == end`. With one it is the issuer's
    revision: it comes at `Market.reset_intensity` a year during the window, while the share is
    below that multiple of the conversion price.
    """

    start: float
    end: float
    multiplier: float = 1.0
    floor_price: float = 0.0
    trigger: float | None = None


@dataclass(frozen=True, slots=True)
class MakeWhole:
    """Extra shares per bond on a call, a row of `shares` for each of `times`.

    Bilinear; zero outside `share_prices`; the nearest row outside `times`.
    """

    times: tuple[float, ...]
    share_prices: tuple[float, ...]
    shares: tuple[tuple[float, ...], ...]
    max_ratio: float = math.inf


@dataclass(frozen=True, slots=True)
class DividendProtection:
    """Dividends above `threshold` (currency per share and year) raise the ratio or are paid on.

    A year's cash dividends share the threshold in proportion, unless `year_starts` is given. Then
    the first dividends from each of those times use it up, past ones too.
    """

    style: Literal["ratio", "pass_through"]
    threshold: float = 0.0
    year_starts: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class Mandatory:
    """At maturity the bond becomes face / clamp(S, lower_strike, upper_strike) shares."""

    lower_strike: float
    upper_strike: float


# Compared by identity: a bond's timeline is cached on it, and hashing thousands of call dates
# would cost more than the solve.
@dataclass(frozen=True, eq=False)
class Bond:
    """A convertible bond. Reuse one instance across prices: its timeline is built once.

    Coupons paid on or before `settlement`, and rights that end before it, are not the buyer's and
    are ignored. `accrued` is the interest accrued at settlement (default: linear in time).
    `next_day_settlement` is when tomorrow's trade would settle (default: a day later).
    The shares of an `exchangeable` are another company's.
    """

    maturity: float
    conversion_ratio: float
    face_value: float = 100.0
    redemption: float = 100.0
    coupons: tuple[Coupon, ...] = ()
    conversion: Conversion = Conversion()
    calls: tuple[Call, ...] = ()
    puts: tuple[Put, ...] = ()
    make_whole: MakeWhole | None = None
    dividend_protection: DividendProtection | None = None
    mandatory: Mandatory | None = None
    settlement: float = 0.0
    next_day_settlement: float | None = None
    accrued: float | None = None
    resets: tuple[Reset, ...] = ()
    exchangeable: Literal["unsecured", "secured"] | None = None

    @property
    def parity_per_share(self) -> float:
        """Points of parity for each unit of share price."""
        return 100.0 * self.conversion_ratio / self.face_value


@dataclass(frozen=True, slots=True)
class Dividend:
    """The share drops by `amount` at the ex-date `time`. Those at or before 0 are ignored."""

    time: float
    amount: float


@dataclass(frozen=True, slots=True)
class DaysCounted:
    """The last so many closes met the calls' trigger, or the puts', and none before did."""

    call: int = 0
    put: int = 0


@dataclass(frozen=True, slots=True)
class FX:
    """`spot` is share currency per unit of bond currency; `correlation` is its own with the share.

    `rate` is the share currency's, by default the bond currency's.
    """

    spot: float
    volatility: float | Curve = 0.0
    correlation: float = 0.0
    rate: float | Curve | None = None


@dataclass(frozen=True, slots=True)
class Market:
    """Rate curves hold zero rates with flat forwards; a volatility curve, implied volatilities.

    A curve's pillars are after 0, and its last forward continues beyond the last pillar.
    `credit` is the credit spread under TF and the hazard rate under AFV.
    Counts of days read `closes`, the share's latest with the oldest first, or else `days_counted`.
    With `fx`, the spot, closes and dividends are in the share's currency, and every amount in the
    `Bond` is in the bond's.
    """

    spot: float
    volatility: float | Curve
    rate: float | Curve
    credit: float | Curve
    dividend_yield: float | Curve = 0.0
    borrow_cost: float | Curve = 0.0
    dividends: tuple[Dividend, ...] = ()
    closes: tuple[float, ...] = ()
    days_counted: DaysCounted | None = None
    reset_intensity: float | None = None
    fx: FX | None = None


@dataclass(frozen=True, slots=True)
class TF:
    """Tsiveriotis-Fernandes: the part paid in cash is discounted at rate plus spread."""


@dataclass(frozen=True, slots=True)
class AFV:
    """Ayache-Forsyth-Vetzal: on default the share drops and `recovery` of face is paid.

    The hazard rate is `Market.credit` × (`reference_spot` / share) ^ `hazard_elasticity`.
    `reference_spot` defaults to the market's spot. If `credit_is_spread`, `Market.credit` is first
    divided by 1 − `recovery`. With `calibrate` the market's volatility is the implied one and its
    credit gives the survival curve, and the model's own are fitted to both.
    """

    stock_drop: float = 1.0
    recovery: float = 0.0
    hazard_elasticity: float = 0.0
    reference_spot: float | None = None
    calibrate: bool = False
    credit_is_spread: bool = False


Model = TF | AFV


@dataclass(frozen=True, slots=True)
class Numerics:
    """Overrides of the discretisation. Whatever is None is chosen by rule."""

    method: Literal["p2", "p1", "fd"] = "p2"
    mesh: Literal["fitted", "uniform"] = "fitted"
    domain: tuple[float, float] | None = None
    elements: int | None = None
    steps: int | None = None
    theta: float | None = None
    rannacher_steps: int = 0
    penalty: float = 1e12
    tolerance: float | None = None


def regular_coupons(maturity: float, rate: float, frequency: int) -> tuple[Coupon, ...]:
    """The coupons still to be paid, in equal periods that run back from maturity."""
    for name, value, low, high, unit in (
        ("maturity", maturity, 0.0, 1000.0, "years"),
        ("rate", rate, 0.0, 0.99, "as a decimal: 5% is 0.05"),
        ("frequency", frequency, 0.01, 366.0, "payments a year"),
    ):
        if not (isinstance(value, Real) and low <= float(value) <= high):
            raise PricingError(name, f"must be a number from {low:g} to {high:g}, {unit}")
    maturity, rate = float(maturity), float(rate)
    remaining = math.ceil(maturity * frequency - 1e-9)
    ends = [maturity - period / frequency for period in reversed(range(remaining))]
    return tuple(Coupon(end, 100.0 * rate / frequency, end - 1 / frequency, end) for end in ends)
