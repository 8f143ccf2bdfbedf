"""A step, and the diffusion and drift of one layer over it."""

import math
from typing import NamedTuple

from solver.kernels.algebra.banded import Operator
from solver.kernels.algebra.stages import GAMMA
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import Number
from solver.kernels.layout.grid import Window
from solver.kernels.layout.terms import Rates, Terms
from solver.kernels.layout.workspace import Work
from solver.kernels.records import MOST_HAZARD, Layer, Period

# A step of SDIRK2 multiplies by exp(z + this × z³ + …) where it should by exp(z).
_CUBIC_ERROR = 3.0 * GAMMA**2 - 2.0 * GAMMA**3 - 1.0 / 6.0


class Step(NamedTuple):
    """From `late` back to `early`, while the mesh's anchor slides between two parities."""

    early: float
    late: float
    early_anchor: Number
    late_anchor: Number
    slide: Number  # the log of their ratio
    rides: bool  # on a call barrier; else the anchor stands still
    theta: float  # negative: SDIRK2
    follows_kink: bool


@kernel
def operator_over(
    terms: Terms, layer: Layer, span: Period, rates: Rates, step: Step, anchor: Number, share: float
) -> Operator:
    """Over this share of a step. On a sliding mesh the slide adds to the drift."""
    setup, length = terms.setup, step.late - step.early
    growth, paid = length * rates.growth + step.slide, length * rates.dividend_yield
    uncovered = terms.contract.ratio_threshold * layer.ratio
    threshold = uncovered * length * 2.0 / (step.early_anchor + step.late_anchor)
    if step.theta < 0.0:
        # With this the shares, which can be most of the value, grow exactly.
        drift = growth - min(paid, threshold)
        growth -= _CUBIC_ERROR * drift * drift * drift
    hazard, elastic = share * length * rates.elastic_hazard, setup.elasticity > 0.0
    if elastic:
        hazard *= math.exp(
            setup.elasticity * math.log(setup.reference_parity * layer.ratio / anchor)
        )
    return Operator(
        share * (length * rates.volatility * rates.volatility),
        share * growth,
        share * paid,
        share * threshold,
        hazard,
        share * length * MOST_HAZARD,
        setup.stock_drop if elastic else 0.0,
        elastic or span.last_trade > span.first_trade or layer.tally >= 0,
    )


@inlined
def spare_midpoints(work: Work, window: Window, quadratic: bool) -> None:
    """A linear element's midpoint is the mean of its vertices, and makes no trades of its own."""
    for node in range(2 * window.first + 1, 0 if quadratic else 2 * window.last, 2):
        work.system.reaction[node], work.gain.value[node], work.gain.cash[node] = 0.0, 0.0, 0.0
