"""Seeded walks that count days, from which `clauses.corrections` builds its tables.

Lengths are in daily deviations past the trigger.
"""

import numpy as np
from numpy.typing import NDArray

from solver.fem.elements import Floats
from solver.kernels.compiler.compiling import entry_point, inlined
from solver.kernels.records import PLACES_SHORT

_TO_GO, _AT_RISK, _PLACES = 7, 3, 10  # classes of each feature of a walk after its first window
CELLS = _TO_GO * _AT_RISK * _PLACES
_LONGEST = 12  # windows


@entry_point
def follow_walks(
    needed: int,
    first: int,
    starts: Floats,
    pasts: Floats,
    futures: Floats,
    rates: Floats,
    chances: Floats,
    spacing: float,
    states: NDArray[np.uint8],
    cells: NDArray[np.int16],
    excess: Floats,
    at_opening: Floats,
) -> None:
    """Walk `pasts`, each a window long, from every other of `starts` from `first`; then `futures`.

    `cells` gets each walk's class after the window, or -1 if its count is then met; `states`, the
    tally's state on each day for the first so many. `excess[cell, day, place]` sums the counts met
    after the window, less those that the daily `rates` would have met. Places are `spacing` apart.
    `at_opening[start, place]` sums those met as it ends, less their `chances` at that place.
    Both of those profiles run evenly from the first place to the last.
    """
    window, days, places = pasts.shape[1], excess.shape[1], excess.shape[2]
    per_place = (len(rates) - 1) / (places - 1)
    counts, longest = np.zeros(window, np.int64), max(_LONGEST * window, days + 2 * window)
    for start in range(first, len(starts), 2):
        for walk in range(len(pasts)):
            place, count, run = starts[start], 0, 0
            for day in range(window):
                place += pasts[walk, day]
                counts[day] = place >= 0.0
                count, run = count + counts[day], (run + 1) * counts[day]
                if walk < states.shape[1]:
                    states[start, walk, day] = run if needed == window else count
            cell = cells[start, walk] = _cell(counts, count, needed, place)
            where = min(max(place / spacing + PLACES_SHORT, 0.0), places - 1.0)
            chance = chances[int(where * per_place + 0.5)]
            if cell >= 0:  # a close stands for the half day before it too, which here had no rate
                chance += 0.5 * rates[int(where * per_place + 0.5)]
            _spread(at_opening[start], where, (cell < 0) - chance, 0)
            oldest, offset = 0, 7919 * (start * len(pasts) + walk + 1) % (len(futures) - longest)
            for day in range(longest if cell >= 0 else 0):
                place += futures[offset + day]
                count += (place >= 0.0) - counts[oldest]
                counts[oldest], oldest = place >= 0.0, oldest + 1 if oldest + 1 < window else 0
                if place >= 0.0:
                    where = min(place / spacing + PLACES_SHORT, places - 1.0)
                    rate = rates[int(where * per_place + 0.5)]
                    weight = 1.0 - 0.5 * rate if count >= needed else -rate
                    _spread(excess[cell, min(day + 1, days - 1)], where, weight, PLACES_SHORT)
                # From an empty count the rates are right, so the walk can be left to them.
                if count >= needed or (
                    day >= days - window and place < 0.0 and (count == 0 or needed == window)
                ):
                    break


@inlined
def _spread(places: Floats, place: float, weight: float, first: int) -> None:
    """Over the three nearest places, so that what is read there is interpolated by a parabola."""
    middle = min(max(int(place + 0.5), first + 1), len(places) - 2)
    past = place - middle
    places[middle - 1] += weight * 0.5 * past * (past - 1.0)
    places[middle] += weight * (1.0 - past * past)
    places[middle + 1] += weight * 0.5 * past * (past + 1.0)


@inlined
def _cell(counts: NDArray[np.int64], count: int, needed: int, place: float) -> int:
    """By the days still to go at the least, the days that will have left by then, and the place."""
    if count >= needed:
        return -1
    to_go, kept = 0, count
    while kept + to_go < needed:
        kept, to_go = kept - counts[to_go], to_go + 1
    soon = min(_TO_GO * to_go // needed, _TO_GO) - (to_go == needed)
    at_risk = 0 if needed == len(counts) else min((count - kept + 3) * 5 // needed, _AT_RISK - 1)
    side = min(max(int(0.5 * _PLACES + 3.0 * place / needed**0.5), 0), _PLACES - 1)
    return (soon * _AT_RISK + at_risk) * _PLACES + side
