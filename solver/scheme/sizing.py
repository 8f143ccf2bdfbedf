"""The rule that chooses meshes and time steps from the scales of a problem."""

import math
from bisect import bisect_left
from typing import NamedTuple

from solver.clauses.parts import Feature
from solver.fem.elements import Floats
from solver.fem.mesh import FittedMesh, Grading
from solver.kernels.layout.grid import MARGIN, reach
from solver.kernels.records import CREDIT, INSTANT
from solver.kernels.stepping.schedule import plan_steps
from solver.problem.case import Case

_DEVIATIONS_PER_DOUBLING = 0.4
_USUAL_ELEMENTS, _SIZES_AN_OCTAVE = 64, 16
_RIVALRY = 0.04  # of an element, either side of a half

# The core, in which elements are equal, is the narrowest of these, in log parity.
_WIDEST_CORE = 0.55
_CORE_PER_DEVIATION = 0.55  # at maturity
_CORE_PER_LAYER = 3.0  # the distance over which drift and discounting beat diffusion


class _Rule(NamedTuple):
    deviations: float  # that the domain covers either way
    spacing: float  # an element's width over its distance from the anchor, far from the core
    width: float  # the most, in deviations, wherever the spot's forward meets the next kink
    # Steps: see `plan_steps`
    to_kink: float
    per_spread: float
    grading: float
    per_e_fold: float  # of discounting or growth
    per_drift: float  # of a deviation at maturity


_FITTED = _Rule(4.25, 0.15, 0.38, 14.0, 29.0, 3.6, 36.0, 5.0)
_FREE_BOUNDARY = _FITTED._replace(spacing=0.10)
# Where a clause is approximate, a coarser grid is as good.
_APPROXIMATE = _Rule(3.7, 0.2, 0.55, 4.0, 9.0, 1.1, 20.0, 4.0)

# The fineness where rights are used, and how far below and above the anchor that is, in log parity.
_FOR_EXERCISE, _USED_BELOW, _USED_ABOVE = 4 / 3, 0.4, 1.2
# More for corners between the nodes, against the spread times the years.
_SLIGHT_RISK, _PER_RISK, _MOST_FOR_CORNERS = 0.15, 4.0, 2.5
# Outside these bounds the rule has not been measured.
_VOLATILITIES, _MOST_RATE, _MOST_YEARS, _MOST_PARITY = (0.14, 1.2), 0.16, 31.0, 500.0


class Meshes(NamedTuple):
    """`near` takes over at `near_until`, when only a narrow range of the share still matters."""

    far: FittedMesh
    near: FittedMesh
    near_until: float
    elements: int  # in use on the larger of the two
    far_elements: int
    low: float  # log parity
    high: float
    rival_share: float  # see `_mesh`


def _rule_for(case: Case) -> _Rule:
    needs = case.timeline.needs
    return _APPROXIMATE if needs.approximate else _FREE_BOUNDARY if needs.free_boundary else _FITTED


def deviations_for(case: Case, fineness: float) -> float:
    """The domain grows with the fineness, so that cutting it off never becomes the main error."""
    given = case.numerics.elements
    doublings = math.log2(max(fineness * (given / _USUAL_ELEMENTS if given else 1.0), 1.0))
    return _rule_for(case).deviations + _DEVIATIONS_PER_DOUBLING * doublings


def is_ordinary(case: Case) -> bool:
    """Whether the market is like those that the rule was measured on."""
    scales = case.scales
    return (
        _VOLATILITIES[0] <= scales.least_volatility
        and scales.most_forward_volatility <= _VOLATILITIES[1]
        and max(scales.discount, scales.growth) <= _MOST_RATE
        and case.bond.maturity <= _MOST_YEARS
        and case.parity <= _MOST_PARITY
    )


def starts_of(case: Case) -> tuple[float, float]:
    """The range of log parities from which the share sets out, today or after a jump."""
    restored, (lowest, highest) = case.timeline.needs.restored, case.band
    highest += case.scales.leap
    if not restored:
        return lowest, highest
    return min(lowest, math.log(min(restored))), max(highest, math.log(max(restored)))


def fitted_meshes(
    case: Case, fineness: float, deviations: float, elements: int | None, rival: bool
) -> Meshes:
    scales, timeline, maturity = case.scales, case.timeline, case.bond.maturity
    needs, kinks, volatility = timeline.needs, timeline.kinks, scales.least_volatility
    anchors = [timeline.maturity_kink, *needs.anchors]
    lowest_anchor, highest_anchor = math.log(min(anchors)), math.log(max(anchors))
    (lowest, highest), rule = starts_of(case), _rule_for(case)

    def needed(time: float, core: float) -> float:
        """The spacing that keeps narrow the widest element that the spot's forward crosses."""
        above = case.band[1] + scales.rising * time - lowest_anchor
        below = highest_anchor - case.band[0] + min(-scales.falling * time, 2.0)
        return rule.width * volatility * math.sqrt(time) / math.hypot(core, max(above, below))

    def extent(time: float) -> tuple[float, float]:
        spread = deviations * scales.most_volatility * math.sqrt(time)
        falls, rises = scales.falling * time, scales.rising * time
        return reach(lowest, highest, spread, falls, rises, timeline.dividends)

    def between(grading: Grading, low: float, high: float) -> float:
        return grading.index_at(high - lowest_anchor) - grading.index_at(low - highest_anchor)

    core, rests = _core(case, needs.core), needs.anchors or anchors
    spacing = min(rule.spacing, needed(maturity, core))
    grading = _resolving(case, core, spacing, needs.features, rests)
    if needs.corners or (needs.approximate and needs.free_boundary):
        grading = _for_exercise(case, grading)
    low, high = extent(maturity)
    if elements is not None:
        fineness = elements / between(grading, low, high)
    ends = low - highest_anchor, high - lowest_anchor
    far, far_count, share = _mesh(case, grading.finer(fineness), *ends, rival)

    near, count = far, far_count
    near_until = needs.near_until + INSTANT if needs.near_until else -1.0
    spacing = spacing if needs.approximate else grading.spacing
    if needed(kinks[0], core) < spacing:
        coarse_from = bisect_left(kinks, True, key=lambda time: needed(time, core) >= spacing)
        near_until = max(near_until, kinks[coarse_from - 1])
    if near_until > 0.0:
        core = _core(case, min(needs.core, needs.near_core))
        rests = [needs.near_features[-1].parity] if needs.near_features else rests
        spacing = min(spacing, needs.near_spacing, needed(kinks[0], core))
        grading = _resolving(case, core, spacing, needs.features + needs.near_features, rests)
        nearest, furthest = extent(near_until)
        ends = nearest - highest_anchor, furthest - lowest_anchor
        near, count, near_share = _mesh(case, grading.finer(fineness), *ends, rival)
        count, share = max(count, far_count), max(share, near_share)
    return Meshes(far, near, near_until, count, far_count, low, high, share)


def _resolving(
    case: Case, core: float, spacing: float, features: list[Feature], rests: list[float]
) -> Grading:
    """As this core and spacing, but finer out to any feature that needs it, wherever it rests."""
    if not features:
        return Grading(core, spacing)
    lowest, highest, volatility = min(rests), max(rests), case.scales.least_volatility
    places = [
        (width * volatility, math.log(highest / parity), math.log(parity / lowest))
        for parity, width in features
    ]
    needs = [(width, max(under, over)) for width, under, over in places]
    inner = min([width / math.hypot(core, distance) for width, distance in needs])
    if inner >= spacing or not case.timeline.needs.approximate:
        return Grading(core, min(inner, spacing))

    # The anchor need be no finer than it was, so the core widens.
    at_anchor = min(core * spacing, *[width for width, _ in needs])
    for_each = [
        math.sqrt(width * width - at_anchor * at_anchor) / distance
        for width, distance in needs
        if distance > 0.0
    ]
    wider = min([spacing, *for_each])
    if wider > inner:
        core, inner = at_anchor / wider, wider
    below = max([0.0, *[under + width for width, under, _ in places]])
    above = max([0.0, *[over + width for width, _, over in places]])
    return Grading(core, inner, spacing, below, above)


def _for_exercise(case: Case, grading: Grading) -> Grading:
    """Finer where a right is used. V jumps at a corner, which matters more at a wider spread."""
    has_corners = case.timeline.needs.corners
    risk = case.forwards.integral(CREDIT, case.bond.maturity) if has_corners else 0.0
    wide = min(1.0 + _PER_RISK * max(risk - _SLIGHT_RISK, 0.0), _MOST_FOR_CORNERS)
    core, spacing, outer, below, above = grading
    if not outer:
        outer, below, above = spacing, 0.0, 0.0
    below, above = max(below, _USED_BELOW), max(above, _USED_ABOVE)
    return Grading(core, spacing / (_FOR_EXERCISE * wide), outer, below, above)


def _core(case: Case, per_volatility: float) -> float:
    scales, volatility = case.scales, case.scales.least_volatility
    drift, variance = max(-scales.falling, scales.rising), volatility * volatility
    layer = variance / (drift + math.sqrt(drift * drift + 2.0 * variance * scales.discount) + 1e-12)
    deviation = volatility * math.sqrt(case.bond.maturity)
    core = min(_WIDEST_CORE, _CORE_PER_DEVIATION * deviation, _CORE_PER_LAYER * layer)
    return _rounded(case, min(core, per_volatility * volatility))


def _rounded(case: Case, size: float) -> float:
    """So that nearby markets share an assembly. On a coarse grid that would step the price."""
    if case.timeline.needs.approximate:
        return size
    return math.exp2(round(_SIZES_AN_OCTAVE * math.log2(size)) / _SIZES_AN_OCTAVE)


def _mesh(
    case: Case, grading: Grading, low: float, high: float, rival: bool
) -> tuple[FittedMesh, int, float]:
    """One that reaches from `low` to `high` of the anchor, and how many elements that takes.

    A whole number of them lie between the anchor and `Needs.vertex`. Where the next number is as
    good, that mesh is the `rival`, and its price gets the share returned, to keep them continuous.
    """
    needs, share = case.timeline.needs, 0.0
    core, spacing = grading.core, _rounded(case, grading.spacing)
    wanted = math.asinh(needs.vertex / core) / spacing
    if (between := round(wanted)) > 1:
        share = max(0.5 - 0.5 * (0.5 - abs(wanted - between)) / _RIVALRY, 0.0)
        if rival and share > 0.0:
            between += 1 if wanted > between else -1
        core = needs.vertex / math.sinh(between * spacing)
    grading = Grading(core, spacing, *grading[2:])
    first, last = grading.index_at(low), grading.index_at(high)
    # Whole blocks let nearby markets share an assembly, or at least its pattern.
    block = 2 if needs.approximate else 8 << (int(last - first) >> 7).bit_length()
    lowest = math.floor((first - MARGIN) / block) * block
    highest = math.ceil((last + MARGIN) / block) * block
    outermost = max(spacing, grading.outer) * math.hypot(core, max(-low, high))
    mesh = FittedMesh(grading, lowest, highest, float(1 << int(outermost).bit_length()))
    return mesh, math.ceil(last - first), share


def graded_steps(case: Case, fineness: float, total: int, most: int) -> Floats:
    scales, maturity = case.scales, case.bond.maturity
    drift = max(-scales.falling, scales.rising)
    needs, rule = case.timeline.needs, _rule_for(case)
    drifting = drift / (scales.least_volatility * math.sqrt(maturity))
    least = max(rule.per_e_fold * max(scales.discount, scales.growth), rule.per_drift * drifting)
    return plan_steps(
        case.timeline.arrays.periods,
        max(least, needs.least_steps) * fineness,
        needs.trading_steps * fineness,
        rule.to_kink * fineness,
        rule.per_spread * math.sqrt(scales.most_volatility) * fineness,
        rule.grading * needs.grading * fineness,
        needs.approximate,
        total,
        most,
    )
