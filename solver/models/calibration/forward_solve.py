"""The fit where no closed form holds: lays out the mesh and the steps, and runs the kernel.

The mesh scales with the market, and gains elements only at its ends, so the fit is smooth in it.
"""

import math
from statistics import NormalDist
from typing import Any

import numpy as np

from solver.errors import PricingError
from solver.fem.elements import Floats
from solver.kernels.layout.grid import FARTHEST
from solver.models.calibration.bootstrap import PILLAR, STRETCH, WORK_ROWS, bootstrap
from solver.models.calibration.density import FACTOR_FIELDS
from solver.models.calibration.targets import (
    LEAST_FACTOR,
    Factors,
    NoFitError,
    Stretch,
    totals_by_pillar,
)
from solver.roots import crossing
from solver.stopping import raise_if_stopped
from solver.terms import AFV

_SPACING, _FINEST_SPACING = 0.28, 0.08
_SHARPENING = 0.25
_DEVIATIONS = 4.5
_CORE_PER_DEVIATION, _WIDEST_CORE = 0.25, 0.6
_LEAST_STEPS, _LEAST_STEPS_A_PILLAR = 24, 3
_SPREADING_WEIGHT, _MOST_SPREADING = 8.0, 15.0
_HAZARD_A_STEP = 0.04  # while survival is near 1
_MOST_HAZARD = 16.0  # in total: what survives this is worth nothing
_MOST_STRETCHES = 80
_MET = 2e-9
# Under an elastic hazard, for shares that dividends empty: the mesh reaches as far down as the
# engine's, and is so much finer by the time that they have this chance.
_FINER_TO_EMPTY, _LIKELY_EMPTY = 4.0, 0.005
_MOST_STRANDED = 0.01


class ForwardSolve:
    def __init__(self, stretches: list[Stretch], model: AFV) -> None:
        stretches = _with_hazard_bounded(_thinned(stretches))
        variances, hazards = totals_by_pillar(stretches)
        self._model, self._least = model, LEAST_FACTOR * variances[-1]
        elasticity = model.hazard_elasticity
        self._targets, self._steps = _records(stretches, variances, hazards, elasticity)
        lost = -sum([math.log1p(-stretch.dividend) for stretch in stretches])
        deviation = math.sqrt(variances[-1])
        self._may_empty = lost > 0.0 and elasticity > 0.0
        self._geometry = _geometry(deviation, hazards[-1], lost, elasticity, self._may_empty)
        self._solves: dict[float, Any] = {}

    def has_fit(self) -> bool:
        return self._miss_within(self._least) < 0.0

    def factors(self) -> Factors | None:
        """None where even the least variance makes the call to maturity too dear."""
        budget = math.inf
        if (miss := self._miss_within(budget)) > _MET:
            # Total variance cannot fall, and the call to maturity has the first claim on it.
            if (at_least := self._miss_within(self._least)) >= 0.0:
                return None
            pillars = self._solves[budget]
            most = float(pillars["variance_factor"] @ pillars["variance"])
            self._solves[most], ends = pillars, ((most, miss), (self._least, at_least))
            budget, _ = crossing(self._miss_within, *ends, _MET, 1e-9 * most)
        pillars = self._solves[budget]
        stranded = float(pillars["stranded"][-1]) if self._may_empty else 0.0
        if stranded > _MOST_STRANDED:
            raise _emptied_too_often()
        variance, hazard, misses = (
            pillars[name].tolist() for name in ("variance_factor", "hazard_factor", "miss")
        )
        return Factors(variance, hazard, misses, stranded)

    def _miss_within(self, budget: float) -> float:
        """At maturity, if the model's total variance may be no more than this."""
        raise_if_stopped()
        pillars = self._solves[budget] = self._targets.copy()
        pillars["budget"] += budget
        nodes, model = self._geometry.shape[1], self._model
        work, rows = np.zeros((WORK_ROWS, nodes)), np.empty((nodes // 2 + 1, FACTOR_FIELDS))
        space = self._steps, self._geometry, work, rows
        if bootstrap(pillars, *space, model.hazard_elasticity, model.stock_drop):
            return float(pillars["miss"][-1])
        if self._may_empty:
            raise _emptied_too_often()
        raise NoFitError("market.credit", "no base hazard meets this survival curve")


def _emptied_too_often() -> PricingError:
    return PricingError(
        "market.dividends",
        "would take the share to nothing, and so to default, more often than the market's "
        "credit allows; give them as a `dividend_yield`, or set `hazard_elasticity` to 0",
    )


def _thinned(stretches: list[Stretch]) -> list[Stretch]:
    """Very many are joined, a few at a time. Totals and the forward stay as they were."""
    group = math.ceil(len(stretches) / _MOST_STRETCHES)
    if group == 1:
        return stretches
    joined = stretches[:1]
    for index, stretch in enumerate(stretches[1:], 1):
        if index % group == 0 or stretch.pillar != (last := joined[-1]).pillar:
            joined.append(stretch)
            continue
        joined[-1] = stretch._replace(
            length=last.length + stretch.length,
            variance=last.variance + stretch.variance,
            hazard=last.hazard + stretch.hazard,
            growth=last.growth + stretch.growth,
            dividend=1.0 - (1.0 - last.dividend) * (1.0 - stretch.dividend),
        )
    return joined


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
        pillars.append((first, last, *targets, *own, LEAST_FACTOR, -reserved, 1.0, 1.0, 0.0, 0.0))
        first, variance_before, hazard_before = last, variance, hazard
    return np.array(pillars, PILLAR), np.array(steps, STRETCH)


def _geometry(
    deviation: float, hazard: float, lost: float, elasticity: float, may_empty: bool
) -> Floats:
    """The rows of `density.Nodes`. Cash dividends widen the spread, and survivors drift up."""
    core = 1.0 / math.hypot(1.0 / (_CORE_PER_DEVIATION * deviation), 1.0 / _WIDEST_CORE)
    below = _DEVIATIONS * deviation + 3.0 * lost
    above = (_DEVIATIONS + math.sqrt(2.0 * hazard)) * deviation + hazard + lost
    # The hazard rises e-fold in 1 / elasticity, and does so some deviations below the forward.
    spacing = max(_SPACING / math.hypot(1.0, _SHARPENING * elasticity * deviation), _FINEST_SPACING)
    if may_empty:
        chance = NormalDist(-0.5 * deviation * deviation, deviation).cdf(math.log(lost))
        below = max(below, FARTHEST)
        spacing /= 1.0 + (_FINER_TO_EMPTY - 1.0) * chance / (chance + _LIKELY_EMPTY)
    first, last = (math.ceil(math.asinh(end / core) / spacing) for end in (below, above))
    vertices = core * np.sinh(spacing * np.arange(-first, last + 1))
    widths = vertices[1:] - vertices[:-1]
    geometry = np.zeros((3, 2 * len(widths) + 1))
    logs, shares, per_mass = geometry
    logs[::2], logs[1::2] = vertices, vertices[:-1] + 0.5 * widths
    np.exp(np.minimum(logs, 300.0), out=shares)
    per_mass[1::2], per_mass[2:-1:2] = 1.5 / widths, 6.0 / (widths[1:] + widths[:-1])
    return geometry
