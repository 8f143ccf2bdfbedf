"""Derive the constants of solver/soft_call.py from a driftless Gaussian random walk.

No bond is involved. Lengths are in daily standard deviations, times in trading days, and the
trigger is at 0. Run: python -m benchmarks.soft_call_walk
"""

import math

import numpy as np
from numba import njit

from solver.clauses import soft_call

SEED = 1
WORK = 50_000_000  # about paths times days needed, for each count
NEEDED = (1, 2, 3, 5, 10, 15, 20, 30, 60)
WINDOW_RATIOS = (1.0, 1.05, 1.15, 1.3, 1.5, 2.0, 3.0, 6.0, 12.0)


@njit
def level_when_met(needed: int, window: int, rng: np.random.Generator) -> float:
    """Where a walk from far below stands when `needed` of the last `window` days first count."""
    above = np.zeros(window, np.int8)
    level, count, oldest = -math.inf, 0, 0
    while count < needed:
        # With nothing counted, the way back from far below is long and changes nothing.
        if count == 0 and level < -4.0:
            level = -3.0 - rng.random()
        level += rng.standard_normal()
        count += int(level >= 0.0) - above[oldest]
        above[oldest] = level >= 0.0
        oldest = (oldest + 1) % window
    return level


@njit
def overshoot(
    needed: int, window: int, paths: int, rng: np.random.Generator
) -> tuple[float, float]:
    """Mean and variance of that level."""
    levels = np.array([level_when_met(needed, window, rng) for _ in range(paths)])
    return levels.mean(), levels.var()


def main() -> None:
    rng = np.random.default_rng(SEED)
    counts = sorted({(n, round(n * ratio)) for n in NEEDED for ratio in WINDOW_RATIOS})
    counts = [(needed, window) for needed, window in counts if window <= 260]
    rows = []
    for needed, window in counts:
        mean, variance = overshoot(needed, window, WORK // (needed + 9), rng)
        rows.append((mean / math.sqrt(needed), variance / needed))
    basis = np.array([soft_call.shape_terms(*count) for count in counts])
    for name, values in zip(("_MEAN", "_VARIANCE"), np.array(rows).T, strict=True):
        fit = np.linalg.lstsq(basis, values)[0]
        misfit = np.abs(basis @ fit - values)
        constants = ", ".join(f"{constant:.4f}" for constant in fit)
        print(f"{name} = ({constants})  # misfit: mean {misfit.mean():.4f}, max {misfit.max():.4f}")


if __name__ == "__main__":
    main()
