"""What a count of days does to a driftless Gaussian walk. No bond is involved.

Lengths are in daily deviations past the trigger. When N of the last M closes first count, the walk
stands a random distance past it. Stopping a Brownian motion at the rate f(x) / 2E(X − x)⁺ gives
that distance exactly its density f, whatever is paid there. docs/counted-days.md has the argument.
"""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from solver.fem.elements import Floats
from solver.kernels.records import CLOSES_A_YEAR

Profile = Floats  # a row for each knot: its distance and its value

# Weights of `shape_terms` for that distance: its mean, its variance, and its third cumulant less
# thrice its covariance with the time taken, each over that power of the root of the days needed.
# tests/reference/walk.py prints them from a simulation.
_MEAN = (
    1.2491, -0.5887, -0.1303, -0.7288, 0.7092, 0.2228,
    0.5512, -0.5677, -0.2424, -0.2523, 0.2277, 0.1336,
)  # fmt: skip
_VARIANCE = (
    0.4331, -0.0526, -0.0631, -0.0685, -0.4737, 0.2720,
    0.0366, 0.6422, -0.3241, -0.0305, -0.2856, 0.1636,
)  # fmt: skip

_SKEW = (
    0.1046, -4.2584, -3.0070, 1.3572, 24.6170, 3.3546,
    -4.1802, -42.4816, 8.4113, 3.8632, 21.8652, -9.4157,
)  # fmt: skip

# How far a walk overshoots a distant level, −ζ(½) / √(2π): Siegmund's correction.
OVERSHOOT = 0.5826
_KNOTS, _TAIL, _QUANTILES = 48, 6.0, 40
_MOST_HURRY = 0.8
_SAFE = 1.85  # where the errors against a lattice that counts the days are least
_SPREAD = 1.3  # likewise
_NORMAL = NormalDist()


def shape_terms(needed: int, window: int) -> list[float]:
    """Powers of the two variables in which the scaled overshoot is smooth."""
    slack = math.sqrt((window - needed + 0.5) / (window + 0.5))
    return [slack**i / needed**j for i in range(4) for j in range(3)]


@lru_cache(256)
def overshoot(needed: int, window: int) -> tuple[float, float]:
    """The mean and the standard deviation of the distance at which the count is first met."""
    mean, variance = _weighed(_MEAN, needed, window), _weighed(_VARIANCE, needed, window)
    return mean * math.sqrt(needed), math.sqrt(variance * needed)


def _weighed(weights: tuple[float, ...], needed: int, window: int) -> float:
    return math.fsum(map(math.prod, zip(weights, shape_terms(needed, window), strict=True)))


@lru_cache(256)
def meeting_rate(needed: int, window: int) -> Profile:
    """A year, against the distance, which is taken as a normal cut off at the trigger."""
    mean, deviation = overshoot(needed, window)
    low, high = -6.0, 6.0  # the trigger, in deviations of the whole normal from its centre
    for _ in range(40):
        cut = 0.5 * (low + high)
        beyond = 1.0 / _mills(cut) - cut
        spread = math.sqrt(1.0 - beyond * (beyond + cut))
        low, high = (cut, high) if spread / beyond < deviation / mean else (low, cut)
    scale, width = mean / beyond, (mean + _TAIL * deviation) / _KNOTS
    places = [(knot * width, cut + knot * width / scale) for knot in range(_KNOTS + 1)]
    return np.array(
        [(x, CLOSES_A_YEAR / (2.0 * scale**2 * (1.0 - z * _mills(z)))) for x, z in places]
    )


@lru_cache(256)
def extra_time(needed: int, window: int) -> Profile:
    """How much longer than the calendar's the walk's time is to run, against the distance.

    Stopped at a rate, a walk ends later where it ends further, and a count does not. A short-lived
    bond would feel that as a lower trigger. So time is hurried at the trigger and made up past it.
    That keeps the distance's law and the mean time, and gives the time its next moment too.
    """
    mean, deviation = overshoot(needed, window)
    distances = np.linspace(-1.5 * mean, mean + _TAIL * deviation, 2 * _KNOTS + 1)
    step, (places, rates) = distances[1] - distances[0], np.transpose(meeting_rate(needed, window))
    past = np.clip(0.5 + distances / step, 0.0, 1.0)
    # The time spent at each distance solves ½u″ = rate × u, and fades out far past the trigger.
    falling = [0.0, 1.0]
    for rate in (np.interp(distances, places, rates) * past / CLOSES_A_YEAR)[-2:0:-1]:
        falling.append((2.0 + 2.0 * rate * step * step) * falling[-1] - falling[-2])
    spent = np.array(falling[::-1]) * step / (falling[-1] - falling[-2])
    unstopped = np.maximum(spent[0] + distances[0] - distances, 0.0)
    skew = _weighed(_SKEW, needed, window) * needed**1.5
    surplus = step * (spent**2 - unstopped**2).sum() + skew / 6.0
    apart = np.array([distances / (0.4 * mean), (distances - 1.3 * mean) / deviation])
    bumps = np.exp(-0.5 * apart**2)
    bumps[:, [0, -1]] = 0.0
    sizes = np.linalg.solve(step * np.array([spent, spent**2]) @ bumps.T, [0.0, -surplus])
    extra = sizes @ bumps * min(_MOST_HURRY / -sizes[0], 1.0)
    return np.column_stack([distances, extra])


@lru_cache(256)
def foresight(needed: int, window: int) -> Profile:
    """The chance that the count is as good as met: the walk is `_SAFE` deviations of the days to go
    past the trigger. A holder then converts to be paid the dividends, which the rate cannot show.
    """
    distances, rates = meeting_rate(needed, window).T
    days_to_go = (distances / _SAFE) ** 2
    return np.column_stack([distances, -np.expm1(-days_to_go * rates / CLOSES_A_YEAR)])


@lru_cache(256)
def dispersion(needed: int, window: int) -> Profile:
    """How widely the bond's worth over its shares varies with the count, as a share of its mean.

    That worth goes with the chance of falling back in the days to go, and they vary more further
    out. Before an ex-date some holders therefore convert and others do not.
    """
    distances = meeting_rate(needed, window)[:, 0]
    return np.column_stack([distances, _SPREAD * distances / overshoot(needed, window)[0]])


def _mills(z: float) -> float:
    return 0.5 * math.erfc(z / math.sqrt(2.0)) / _NORMAL.pdf(z)


@lru_cache(256)
def chance_met(needed: int, window: int) -> Profile:
    """That the count stands met, given the latest close alone.

    By Wendel's identity, the Nth highest of M closes lies from the latest by the maximum of a walk
    of M − N steps plus the minimum of another of N − 1.
    """
    rise, fall = math.sqrt(window - needed + 0.5), math.sqrt(needed - 0.5)
    quantiles = [_NORMAL.inv_cdf(0.5 + (q + 0.5) / (2 * _QUANTILES)) for q in range(_QUANTILES)]
    maxima = [max(rise * q - OVERSHOOT, 0.0) for q in quantiles] if window > needed else [0.0]

    def chance(distance: float) -> float:
        rooms = [distance + highest for highest in maxima if distance + highest >= 0.0]
        if needed == 1:
            return len(rooms) / len(maxima)
        return sum(math.erf((room + OVERSHOOT) / (fall * math.sqrt(2.0))) for room in rooms) / len(
            maxima
        )

    low = -max(maxima) - (window > needed)
    width = (4.0 * fall - low) / _KNOTS
    return np.array(
        [(low + knot * width, chance(low + knot * width)) for knot in range(_KNOTS + 1)]
    )
