"""Derive the constants of solver/clauses/walk.py from a driftless Gaussian random walk.

No bond is involved. Lengths are in daily standard deviations, times in trading days, and the
trigger is at 0. Run: python -m tests.reference.walk
"""

import math

import numpy as np
from numba import njit

from solver.clauses.walk import shape_terms

SEED = 1
WORK = 50_000_000  # about paths times days needed, for each count
NEEDED = (1, 2, 3, 5, 10, 15, 20, 30, 60)
WINDOW_RATIOS = (1.0, 1.05, 1.15, 1.3, 1.5, 2.0, 3.0, 6.0, 12.0)


@njit
def when_met(needed, window, rng):
    """Where a walk from far below stands when the count is first met, and the days since the
    count last stood at nothing."""
    above = np.zeros(window, np.int8)
    level, count, oldest, days = -math.inf, 0, 0, 0
    while count < needed:
        if count == 0:
            days = 0
            # With nothing counted, the way back from far below is long and changes nothing.
            if level < -4.0:
                level = -3.0 - rng.random()
        level += rng.standard_normal()
        count += int(level >= 0.0) - above[oldest]
        above[oldest] = level >= 0.0
        oldest, days = (oldest + 1) % window, days + 1
    return level, days


@njit
def moments(needed, window, paths, rng):
    """That level's mean, variance, and third cumulant less thrice its covariance with time."""
    levels, days = np.empty(paths), np.empty(paths)
    for path in range(paths):
        levels[path], days[path] = when_met(needed, window, rng)
    apart = levels - levels.mean()
    return levels.mean(), levels.var(), (apart**3).mean() - 3.0 * (apart * days).mean()


def main() -> None:
    rng = np.random.default_rng(SEED)
    counts = sorted({(n, round(n * ratio)) for n in NEEDED for ratio in WINDOW_RATIOS})
    counts = [(needed, window) for needed, window in counts if window <= 260]
    rows = [
        np.divide(moments(n, window, WORK // (n + 9), rng), (n**0.5, n, n**1.5))
        for n, window in counts
    ]
    basis = np.array([shape_terms(*count) for count in counts])
    for name, values in zip(("_MEAN", "_VARIANCE", "_SKEW"), np.array(rows).T, strict=True):
        fit = np.linalg.lstsq(basis, values)[0]
        misfit = np.abs(basis @ fit - values)
        constants = ", ".join(f"{constant:.4f}" for constant in fit)
        print(f"{name} = ({constants})  # misfit: mean {misfit.mean():.4f}, max {misfit.max():.4f}")


if __name__ == "__main__":
    main()
