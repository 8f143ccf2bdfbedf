"""What the profiles of `walk` miss just after a count's first window.

They know the share price alone, and are right for a share that comes from afar. A window after
today, or as a right opens, counts are not typical of the price, and for some weeks they are met
sooner or later than the profiles say. The error is the excess of counts met, by day and place,
times what meeting one does to the value there. The excess belongs to the walk and not to any bond,
so it is simulated once, with a fixed seed.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.clauses.walk import chance_met, meeting_rate, overshoot
from solver.fem.elements import Floats
from solver.kernels.layers.walks import CELLS, follow_walks
from solver.kernels.records import CLOSES_A_YEAR, PLACES, PLACES_SHORT, START_GRADING, STARTS

_LONGEST_WINDOW = 40  # a longer one is simulated in steps of several days
_WINDOWS_FOLLOWED, _USUAL_WINDOW = 2.5, 30
_WALKS, _WALKS_KEPT, _FUTURES_A_WALK = 16_384, 4_096, 16
_WALKS_TO_A_LAPSE = 65_536  # a right that lapses within the table feels each day's noise
_CLOSEST_STARTS = 0.21  # per root of the window: their spacing at the trigger
_SEED = 20_260_115

Hurdles = tuple[tuple[int, int], ...]  # days, each with the least state that then meets the count


class Table(NamedTuple):
    """`excess[day, place, start]` is a cubic B-spline's coefficient at each start.

    Lengths are in daily deviations past the trigger. Starts lie at `scale` × sinh(`START_GRADING`
    × their distance from the middle one).
    """

    excess: Floats
    days_apart: float
    spacing: float  # of places
    scale: float


class _Walks(NamedTuple):
    excess: Floats  # the mean in each class
    at_opening: Floats  # the mean from each start
    shares: Floats  # of the walks from each start, in each class
    states: NDArray[np.uint8]
    cells: NDArray[np.int16]  # of those in `states`
    kept: Floats  # how many of them are in each class
    spacing: float


_INDICES = np.arange(STARTS) - 0.5 * (STARTS - 1)
_GRADED = np.sinh(START_GRADING * _INDICES)
_TO_COEFFICIENTS = np.linalg.inv(
    sum(np.eye(STARTS, k=band) * weight for band, weight in ((-1, 1 / 6), (0, 2 / 3), (1, 1 / 6)))
)


@lru_cache(256)
def days_followed(window: int) -> int:
    """After the first window. Walks whose count has not then emptied get one window more."""
    return math.ceil(_WINDOWS_FOLLOWED * max(window, min(3 * window, _USUAL_WINDOW)))


@lru_cache(256)
def table_for(
    needed: int, window: int, states: tuple[int, ...], followed: int, lapses: bool
) -> Table:
    """After a tally, of which `states` has the least that ends it on each day; or an opening."""
    days = min(window, _LONGEST_WINDOW)
    apart = window / days
    needed, hurdles = max(round(needed / apart), 1), None
    if states:
        least = [math.ceil(states[round((day + 1) * apart) - 1] / apart) for day in range(days)]
        hurdles = _hurdles(least, needed == days)
    total = _WALKS_TO_A_LAPSE if lapses else _WALKS
    excess, spacing = _excess(needed, days, math.ceil(followed / apart - 1e-9), total, hurdles)
    return Table(excess, apart, spacing * math.sqrt(apart), _scale(days) * math.sqrt(apart))


def _hurdles(least: list[int], is_run: bool) -> Hurdles:
    """Only the days that no other day speaks for, so that most histories share a table.

    A state rises by one a day at the most, and only a run's can fall.
    """
    hurdles: list[tuple[int, int]] = []
    for day, state in enumerate(least):
        latest_day, latest_state = hurdles[-1] if hurdles else (-1, 1)
        if state - latest_state < day - latest_day:
            while hurdles and not is_run and hurdles[-1][1] >= state:
                hurdles.pop()
            hurdles.append((day, max(state, 0)))
    return tuple(hurdles)


@lru_cache(256)
def _excess(
    needed: int, window: int, followed: int, total: int, hurdles: Hurdles | None
) -> tuple[Floats, float]:
    """The table's coefficients and its spacing. An opening has no `hurdles`."""
    walks = _walks(needed, window, followed, total)
    shares = walks.shares
    if hurdles is not None:
        cells = walks.cells
        for day, state in hurdles:
            cells = np.where(walks.states[:, :, day] < state, cells, np.int16(-1))
        shares = shares * _by_class(cells) / np.maximum(walks.kept, 1.0)
    excess = walks.excess.T @ shares.T
    if hurdles is None:
        excess[:PLACES] = walks.at_opening.T
    return (excess @ _TO_COEFFICIENTS).ravel(), walks.spacing


def _by_class(cells: NDArray[np.int16]) -> Floats:
    return np.array([np.bincount(row + 1, minlength=CELLS + 1)[1:] for row in cells], float)


def _scale(window: int) -> float:
    return _CLOSEST_STARTS * math.sqrt(window) / START_GRADING


@lru_cache(16)
def _walks(needed: int, window: int, followed: int, total: int) -> _Walks:
    random = np.random.default_rng(_SEED)
    half = random.standard_normal((total // 2, 1, window))
    pasts = np.concatenate([half, -half], axis=1).reshape(total, window)
    mean, deviation = overshoot(needed, window)
    spacing = (mean + 4.0 * deviation) / (PLACES - PLACES_SHORT - 1)
    places = spacing * np.linspace(-PLACES_SHORT, PLACES - PLACES_SHORT - 1, 4096)
    rates, chances = (
        np.interp(places, knots[:, 0], knots[:, 1], left=0.0)
        for knots in (np.array(profile(needed, window)) for profile in (meeting_rate, chance_met))
    )
    states = np.empty((STARTS, _WALKS_KEPT, window), np.uint8)
    cells = np.empty((STARTS, total), np.int16)
    halves = np.zeros((2, CELLS, followed + window, PLACES))
    at_opening, daily = np.zeros((STARTS, PLACES)), rates / CLOSES_A_YEAR
    futures, starts = random.standard_normal(_FUTURES_A_WALK * total), _scale(window) * _GRADED
    futures = np.concatenate([futures, -futures])
    inputs = starts, pasts, futures, daily, chances, spacing, states, cells
    with ThreadPoolExecutor(1) as thread:
        other_half = thread.submit(follow_walks, needed, 1, *inputs, halves[1], at_opening)
        follow_walks(needed, 0, *inputs, halves[0], at_opening)
        other_half.result()
    excess = halves.sum(axis=0)
    counts = _by_class(cells)
    means = excess.reshape(CELLS, -1) / np.maximum(counts.sum(axis=0), 1.0)[:, None]
    kept = np.ascontiguousarray(cells[:, :_WALKS_KEPT])
    return _Walks(means, at_opening / total, counts / total, states, kept, _by_class(kept), spacing)
