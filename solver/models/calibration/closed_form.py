"""The fit for a constant hazard and a share that drops to nothing, or not at all.

The model's total variance w to each pillar solves Q·Black(F/Q, F, w) = Black(F, F, market's).
"""

import math

from solver.models.calibration.targets import LEAST_FACTOR, Factors, Stretch, totals_by_pillar

_ROOT_2, _ROOT_2_PI = math.sqrt(2.0), math.sqrt(2.0 * math.pi)
_MOST_ITERATIONS = 60


def closed_form_factors(stretches: list[Stretch], drops: bool) -> Factors | None:
    """None where default alone makes the call to maturity dearer than the market's."""
    variances, hazards = totals_by_pillar(stretches)
    if not drops:  # default is then nothing to a call
        hazards = [0.0] * len(hazards)
    targets = [_covered(math.sqrt(variance), 0.0) for variance in variances]
    last = _variance_for(targets[-1], variances[-1], hazards[-1])
    if last is None:
        return None
    factors, misses, used, before = [], [], 0.0, 0.0
    for variance, hazard, target in zip(variances, hazards, targets, strict=True):
        step = variance - before
        wanted = _variance_for(target, variance, hazard) or 0.0
        # Total variance cannot fall, and the call to maturity has the first claim on it.
        most = last - LEAST_FACTOR * (variances[-1] - variance)
        total = max(min(wanted, most), used + LEAST_FACTOR * step)
        factors.append((total - used) / step if step > 0.0 else 1.0)
        misses.append(0.0 if total == wanted else target - _covered(math.sqrt(total), hazard))
        used, before = total, variance
    return Factors(factors, [1.0] * len(factors), misses)


def _covered(deviation: float, hazard: float) -> float:
    if deviation == 0.0:
        return math.exp(-hazard)
    upper = hazard / deviation + 0.5 * deviation
    above = math.erfc((deviation - upper) / _ROOT_2)
    return 0.5 * (math.erfc(upper / _ROOT_2) + math.exp(-hazard) * above)


def _variance_for(target: float, variance: float, hazard: float) -> float | None:
    """Newton's method within a bracket, from the market's own deviation, which is the most."""
    if hazard == 0.0:
        return variance
    deviation = high = math.sqrt(variance)
    low = high * math.sqrt(LEAST_FACTOR)
    if _covered(low, hazard) <= target:
        return None
    for _ in range(_MOST_ITERATIONS):
        gap = _covered(deviation, hazard) - target
        low, high = (deviation, high) if gap > 0.0 else (low, deviation)
        upper = hazard / deviation + 0.5 * deviation
        step = gap * _ROOT_2_PI / max(math.exp(-0.5 * upper * upper), 1e-300)
        if abs(step) < 1e-7 * deviation:
            return (deviation + step) ** 2
        deviation = deviation + step if low < deviation + step < high else 0.5 * (low + high)
    return deviation * deviation
