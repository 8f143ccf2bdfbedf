"""The rule that chooses meshes and time steps from the scales of a problem."""

import math
from bisect import bisect_left
from typing import NamedTuple

from solver.fem.elements import Floats
from solver.fem.mesh import FittedMesh
from solver.kernels.grid import MARGIN, reach
from solver.kernels.schedule import plan_steps
from solver.problem.case import Case
from solver.terms import TF

_DEVIATIONS, _DEVIATIONS_PER_DOUBLING = 4.25, 0.4
_USUAL_ELEMENTS = 64

# An element's width over its distance from the anchor, far from the core.
_SPACING = 0.15
_SPACING_WITH_FREE_BOUNDARY = 0.10
_WIDTH_PER_DEVIATION = 0.38  # the most, wherever the spot's forward meets the next kink

# The core, in which elements are equal, is the narrowest of these, in log parity.
_WIDEST_CORE = 0.55
_CORE_PER_DEVIATION = 0.55  # at maturity
_CORE_PER_LAYER = 3.0  # the distance over which drift and discounting beat diffusion
_CORE_PER_VOLATILITY_SOFT_CALL = 0.7
_CORE_PER_VOLATILITY_HARD_CALL = 0.25  # the call for cash before each coupon is narrow

# Steps: see `plan_steps`.
_STEPS_TO_KINK = 14.0
_STEPS_PER_SPREAD = 29.0
_GRADING = 3.6
_GRADING_FOR_CORNERS = 7.0  # a make-whole's are touched for days only, which under TF resets V
_STEPS_PER_E_FOLD = 36.0  # of discounting or growth
_STEPS_PER_DEVIATION_OF_DRIFT = 5.0

_SIZES_PER_OCTAVE = 16  # cores and spacings are rounded, so that nearby markets share an assembly


class Meshes(NamedTuple):
    """`near` takes over at `near_until`, when only a narrow range of the share still matters."""

    far: FittedMesh
    near: FittedMesh
    near_until: float
    elements: int  # in use on the larger of the two
    low: float  # log parity
    high: float


def deviations_for(case: Case, fineness: float) -> float:
    """The domain grows with the fineness, so that cutting it off never becomes the main error."""
    given = case.numerics.elements
    doublings = math.log2(max(fineness * (given / _USUAL_ELEMENTS if given else 1.0), 1.0))
    return _DEVIATIONS + _DEVIATIONS_PER_DOUBLING * doublings


def fitted_meshes(case: Case, fineness: float, deviations: float, elements: int | None) -> Meshes:
    scales, timeline, maturity = case.scales, case.timeline, case.bond.maturity
    volatility, core = scales.least_volatility, _core(case)
    lowest_anchor, highest_anchor = timeline.anchors
    highest_anchor += timeline.lift * scales.most_forward_volatility

    def stretch(time: float) -> float:
        """The width of the widest element that the spot's forward crosses, per unit of spacing."""
        above = case.highest + scales.rising * time - lowest_anchor
        below = highest_anchor - case.lowest + min(-scales.falling * time, 2.0)
        return math.hypot(core, max(above, below))

    def needed(time: float) -> float:
        return _WIDTH_PER_DEVIATION * volatility * math.sqrt(time) / stretch(time)

    def extent(time: float) -> tuple[float, float, float, float]:
        low, high = reach(
            case.lowest,
            case.highest,
            deviations * scales.most_volatility * math.sqrt(time),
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

    widest = _SPACING_WITH_FREE_BOUNDARY if case.has_free_boundary else _SPACING
    spacing = min(widest, needed(maturity))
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


def _core(case: Case) -> float:
    scales, timeline, volatility = case.scales, case.timeline, case.scales.least_volatility
    drift, variance = max(-scales.falling, scales.rising), volatility * volatility
    layer = variance / (drift + math.sqrt(drift * drift + 2.0 * variance * scales.discount) + 1e-12)
    deviation = volatility * math.sqrt(case.bond.maturity)
    core = min(_WIDEST_CORE, _CORE_PER_DEVIATION * deviation, _CORE_PER_LAYER * layer)
    if timeline.has_hard_call:
        core = min(core, _CORE_PER_VOLATILITY_HARD_CALL * volatility)
    elif timeline.has_call:
        core = min(core, _CORE_PER_VOLATILITY_SOFT_CALL * volatility)
    return _rounded(core)


def _rounded(size: float) -> float:
    return math.exp2(round(_SIZES_PER_OCTAVE * math.log2(size)) / _SIZES_PER_OCTAVE)


def _mesh(core: float, spacing: float, first: float, last: float) -> FittedMesh:
    """Its ends are whole blocks from the anchor, again so that it is shared."""
    spacing = _rounded(spacing)
    block = 8 << (int((last - first) / spacing) >> 7).bit_length()
    lowest = math.floor((first / spacing - MARGIN) / block) * block
    highest = math.ceil((last / spacing + MARGIN) / block) * block
    outermost = core * spacing * math.cosh(max(-first, last))
    return FittedMesh(core, spacing, lowest, highest, 1 << int(outermost).bit_length())


def graded_steps(case: Case, fineness: float, total: int, most: int) -> Floats:
    scales, maturity = case.scales, case.bond.maturity
    drift = max(-scales.falling, scales.rising)
    least = max(
        _STEPS_PER_E_FOLD * max(scales.discount, scales.growth),
        _STEPS_PER_DEVIATION_OF_DRIFT * drift / (scales.least_volatility * math.sqrt(maturity)),
    )
    has_corners = case.bond.make_whole is not None and isinstance(case.model, TF)
    return plan_steps(
        case.timeline.periods,
        least * fineness,
        _STEPS_TO_KINK * fineness,
        _STEPS_PER_SPREAD * math.sqrt(scales.most_volatility) * fineness,
        (_GRADING_FOR_CORNERS if has_corners else _GRADING) * fineness,
        total,
        most,
    )
