"""The rule that chooses meshes and time steps from the scales of a problem."""

import math
from bisect import bisect_left
from typing import NamedTuple

from solver.case import Case
from solver.fem.elements import Floats
from solver.fem.mesh import FittedMesh
from solver.kernels.grid import MARGIN, reach
from solver.kernels.schedule import plan_steps

DEVIATIONS = 4.25
SPACING = 0.15
SPACING_FREE = 0.10
PER_DEVIATION = 0.38
CORE_SPREAD = 0.55
CORE_LAYER = 3.0
CORE_CALL = 0.7
CORE_HARD = 0.25
CORE_MOST = 0.55
PER_KINK = 14.0
PER_SPREAD = 29.0
GRADING = 3.6
PER_RATE = 36.0
PER_DRIFT = 5.0


class Meshes(NamedTuple):
    """`near` takes over at `near_until`, when only a narrow range of the share still matters."""

    far: FittedMesh
    near: FittedMesh
    near_until: float
    elements: int  # in use on the larger of the two
    low: float  # log parity
    high: float


def fitted_meshes(case: Case, fineness: float, elements: int | None = None) -> Meshes:
    scales, timeline, maturity = case.scales, case.timeline, case.bond.maturity
    volatility = scales.least_volatility
    drift = max(-scales.falling, scales.rising)
    variance = volatility * volatility
    layer = variance / (drift + math.sqrt(drift * drift + 2.0 * variance * scales.discount) + 1e-12)
    spread = volatility * math.sqrt(maturity)
    core = min(CORE_SPREAD * spread, CORE_LAYER * layer, CORE_MOST)
    if timeline.has_call:
        core = min(core, (CORE_HARD if timeline.has_hard_call else CORE_CALL) * volatility)
    core = 2.0 ** (round(16.0 * math.log2(core)) / 16.0)

    lowest_anchor, highest_anchor = timeline.anchors
    highest_anchor += timeline.lift * scales.most_forward_volatility

    def stretch(time: float) -> float:
        """The width of the widest element that the spot's forward crosses, per unit of spacing."""
        above = case.highest + scales.rising * time - lowest_anchor
        below = highest_anchor - case.lowest + min(-scales.falling * time, 2.0)
        return math.hypot(core, max(above, below))

    def needed(time: float) -> float:
        return PER_DEVIATION * volatility * math.sqrt(time) / stretch(time)

    def extent(time: float) -> tuple[float, float, float, float]:
        low, high = reach(
            case.lowest,
            case.highest,
            DEVIATIONS * scales.most_volatility * math.sqrt(time),
            scales.falling * time,
            scales.rising * time,
            timeline.dividends,
        )
        return (
            low,
            high,
            math.asinh((low - highest_anchor) / core),
            math.asinh((high - lowest_anchor) / core),
        )

    spacing = min(SPACING_FREE if timeline.has_free_boundary else SPACING, needed(maturity))
    low, high, first, last = extent(maturity)
    if elements is not None:
        fineness = spacing * elements / (last - first)
    far = _mesh(core, spacing / fineness, first, last)
    count = (last - first) / far.spacing
    near, near_until, kinks = far, -1.0, timeline.kinks
    if needed(kinks[0]) < spacing:
        near_until = kinks[bisect_left(kinks, True, key=lambda time: needed(time) >= spacing) - 1]
        _, _, first, last = extent(near_until)
        near = _mesh(core, needed(kinks[0]) / fineness, first, last)
        count = max(count, (last - first) / near.spacing)
    return Meshes(far, near, near_until, math.ceil(count), low, high)


def _mesh(core: float, spacing: float, first: float, last: float) -> FittedMesh:
    """Rounded, so that nearby markets share one assembly."""
    spacing = 2.0 ** (round(16.0 * math.log2(spacing)) / 16.0)
    block = 8 << (int((last - first) / spacing) >> 7).bit_length()
    lowest = math.floor((first / spacing - MARGIN) / block) * block
    return FittedMesh(core, spacing, lowest, math.ceil((last / spacing + MARGIN) / block) * block)


def graded_steps(case: Case, fineness: float, total: int, most: int) -> Floats:
    scales, maturity = case.scales, case.bond.maturity
    drift = max(-scales.falling, scales.rising)
    least = max(
        PER_RATE * max(scales.discount, scales.growth),
        PER_DRIFT * drift / (scales.least_volatility * math.sqrt(maturity)),
    )
    return plan_steps(
        case.timeline.periods,
        least * fineness,
        PER_KINK * fineness,
        PER_SPREAD * math.sqrt(scales.most_volatility) * fineness,
        GRADING * fineness,
        total,
        most,
    )
