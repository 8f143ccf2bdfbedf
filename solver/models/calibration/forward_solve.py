"""The fit where no closed form holds: lays out the mesh and the steps, and runs the kernel.

The mesh scales with the market, and gains elements only at its ends, so the fit is smooth in it.
"""

import math
from typing import Any

import numpy as np

from solver.fem.elements import Floats
from solver.models.calibration.bootstrap import PILLAR, STRETCH, WORK_ROWS, bootstrap
from solver.models.calibration.density import FACTOR_FIELDS
from solver.models.calibration.targets import LEAST_FACTOR, Factors, Stretch, totals_by_pillar
from solver.roots import crossing
from solver.stopping import raise_if_stopped
from solver.terms import AFV

_SPACING, _FINEST_SPACING = 0.28, 0.04
_SHARPENING = 0.25
_DEVIATIONS = 4.5
_CORE_PER_DEVIATION, _WIDEST_CORE = 0.25, 0.6
_LEAST_STEPS, _LEAST_STEPS_A_PILLAR = 24, 3
_SPREADING_WEIGHT, _MOST_SPREADING = 8.0, 25.0
_HAZARD_A_STEP = 0.04  # while survival is near 1
_MOST_HAZARD = 16.0  # in total: what survives this is worth nothing
_MET = 2e-9


def solved_factors(stretches: list[Stretch], model: AFV) -> Factors | None:
    """None where no factors meet the survival curve and the call to maturity."""
    stretches = _with_hazard_bounded(stretches)
    variances, hazards = totals_by_pillar(stretches)
    targets, steps = _records(stretches, variances, hazards, model.hazard_elasticity)
    lost = -sum([math.log1p(-stretch.dividend) for stretch in stretches])
    geometry = _geometry(math.sqrt(variances[-1]), hazards[-1], lost, model.hazard_elasticity)
    work = np.zeros((WORK_ROWS, geometry.shape[1]))
    rows = np.empty((geometry.shape[1] // 2 + 1, FACTOR_FIELDS))
    solves: dict[float, Any] = {}

    def miss_within(budget: float) -> float:
        """At maturity, if the model's total variance may be no more than this."""
        raise_if_stopped()
        pillars = solves[budget] = targets.copy()
        pillars["budget"] += budget
        found = bootstrap(
            pillars, steps, geometry, work, rows, model.hazard_elasticity, model.stock_drop
        )
        return float(pillars["miss"][-1]) if found else math.nan

    budget = math.inf
    miss = miss_within(budget)
    if miss > _MET:
        # Total variance cannot fall, and the call to maturity has the first claim on it.
        pillars, least = solves[budget], LEAST_FACTOR * variances[-1]
        most = float(pillars["variance_factor"] @ pillars["variance"])
        if not (at_least := miss_within(least)) < 0.0:
            return None
        budget, miss = crossing(miss_within, (most, miss), (least, at_least), _MET, 1e-12 * most)
    if not abs(miss) < 1e-6 or budget not in solves:
        return None
    answers = ("variance_factor", "hazard_factor", "miss")
    return Factors(*(solves[budget][name].tolist() for name in answers))


def _with_hazard_bounded(stretches: list[Stretch]) -> list[Stretch]:
    bounded, left = [], _MOST_HAZARD
    for stretch in stretches:
        bounded.append(stretch if stretch.hazard <= left else stretch._replace(hazard=left))
        left -= bounded[-1].hazard
    return bounded


def _records(
    stretches: list[Stretch], variances: list[float], hazards: list[float], elasticity: float
) -> tuple[Any, Any]:
    lengths, lasts = [0.0] * len(variances), [0] * len(variances)
    for index, stretch in enumerate(stretches):
        lengths[stretch.pillar] += stretch.length
        lasts[stretch.pillar] = index + 1
    per_pillar = max(_LEAST_STEPS_A_PILLAR, _LEAST_STEPS / len(variances))
    # The mean hazard changes as fast as the share spreads, which matters as far as default does.
    spreading = min(elasticity**2 * variances[-1], _MOST_SPREADING) * min(hazards[-1], 0.3)
    per_pillar *= (1.0 + _SPREADING_WEIGHT * spreading) ** 0.35
    steps, log_forward, survived = [], 0.0, 0.0
    for length, variance, hazard, growth, dividend, pillar in stretches:
        by_time = length and per_pillar * length / lengths[pillar]
        by_hazard = hazard / (_HAZARD_A_STEP * min(math.exp(survived / 3.0), 5.0))
        count = max(by_time, by_hazard)
        steps.append((length, variance, hazard, growth, dividend, log_forward, count))
        log_forward, survived = log_forward + growth + math.log1p(-dividend), survived + hazard
    pillars, first, variance_before, hazard_before = [], 0, 0.0, 0.0
    for last, variance, hazard in zip(lasts, variances, hazards, strict=True):
        targets = math.erf(math.sqrt(variance / 8.0)), math.exp(-hazard)
        own = hazard - hazard_before, variance - variance_before
        reserved = LEAST_FACTOR * (variances[-1] - variance)
        pillars.append((first, last, *targets, *own, LEAST_FACTOR, -reserved, 1.0, 1.0, 0.0))
        first, variance_before, hazard_before = last, variance, hazard
    return np.array(pillars, PILLAR), np.array(steps, STRETCH)


def _geometry(deviation: float, hazard: float, lost: float, elasticity: float) -> Floats:
    """The rows of `density.Nodes`. Cash dividends widen the spread, and survivors drift up."""
    core = 1.0 / math.hypot(1.0 / (_CORE_PER_DEVIATION * deviation), 1.0 / _WIDEST_CORE)
    below = _DEVIATIONS * deviation + 3.0 * lost
    above = (_DEVIATIONS + math.sqrt(2.0 * hazard)) * deviation + hazard + lost
    # The hazard rises e-fold in 1 / elasticity, and does so some deviations below the forward.
    spacing = max(_SPACING / math.hypot(1.0, _SHARPENING * elasticity * deviation), _FINEST_SPACING)
    first, last = (math.ceil(math.asinh(end / core) / spacing) for end in (below, above))
    vertices = core * np.sinh(spacing * np.arange(-first, last + 1))
    widths = vertices[1:] - vertices[:-1]
    geometry = np.zeros((3, 2 * len(widths) + 1))
    logs, shares, per_mass = geometry
    logs[::2], logs[1::2] = vertices, vertices[:-1] + 0.5 * widths
    np.exp(np.minimum(logs, 300.0), out=shares)
    per_mass[1::2], per_mass[2:-1:2] = 1.5 / widths, 6.0 / (widths[1:] + widths[:-1])
    return geometry
