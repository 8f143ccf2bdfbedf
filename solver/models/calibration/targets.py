"""What the fit must meet, and the form of its answer.

Between two pillars the model's variance and base hazard are the market's own forwards, each times
one factor. The call struck at the forward is measured through E[min(share, forward)] / forward,
which is bounded and is called the covered share.
"""

import math
from typing import NamedTuple

from solver.errors import PricingError
from solver.models.forwards import Forwards
from solver.terms import Market

# The model keeps at least a tenth of the market's volatility, and so stays a diffusion.
LEAST_FACTOR = 0.01
_LEAST_FORWARD = 1e-3  # of what it was before a dividend


class Stretch(NamedTuple):
    """Time over which the market is constant. `variance` and `hazard` are totals over it."""

    length: float
    variance: float
    hazard: float
    growth: float  # of the forward, in logarithms
    dividend: float  # paid at the end, as a share of the forward before it
    pillar: int  # the one that it leads up to


class Factors(NamedTuple):
    """For each pillar. `misses` are the model's call less the market's, over the forward."""

    variance: list[float]
    hazard: list[float]
    misses: list[float]
    stranded: float = 0.0  # the chance that dividends empty the share and it has not defaulted


class NoFitError(PricingError):
    """No volatility and base hazard reprice the market."""


def stretches_of(
    market: Market, forwards: Forwards, pillars: list[float], start: float
) -> tuple[list[float], list[Stretch]]:
    """Their ends, and the stretches. Before `start` they have no length, and the share is still."""
    maturity = pillars[-1]
    paid: dict[float, float] = {}
    for dividend in market.dividends:
        if 0.0 < dividend.time <= maturity:
            paid[dividend.time] = paid.get(dividend.time, 0.0) + dividend.amount
    ends = sorted({*pillars, *forwards.pillars, *paid})
    stretches, forward, pillar = [], market.spot, 0
    for before, end in zip((0.0, *ends), ends, strict=False):
        rate, hazard, volatility, dividend_yield, borrow = forwards.row_before(end)
        length = max(end - max(before, start), 0.0)
        growth = (rate - dividend_yield - borrow) * length
        forward *= math.exp(growth)
        drop = paid.get(end, 0.0) / forward if length else 0.0
        if drop > 1.0 - _LEAST_FORWARD:
            raise PricingError(
                "market.dividends",
                f"use up the share's whole forward by {end:.4g} years, so no call can be struck at "
                "it; lower them, or price without `calibrate`",
            )
        forward *= 1.0 - drop
        variance = volatility * volatility * length
        stretches.append(Stretch(length, variance, max(hazard, 0.0) * length, growth, drop, pillar))
        pillar += end == pillars[pillar]
    return ends, stretches


def totals_by_pillar(stretches: list[Stretch]) -> tuple[list[float], list[float]]:
    """The market's variance and hazard from valuation to each pillar."""
    variances, hazards = ([0.0] * (stretches[-1].pillar + 1) for _ in range(2))
    variance = hazard = 0.0
    for stretch in stretches:
        variances[stretch.pillar] = variance = variance + stretch.variance
        hazards[stretch.pillar] = hazard = hazard + stretch.hazard
    return variances, hazards
