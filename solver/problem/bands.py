"""Bands of spots that share one solve, so that a tick need only read it again.

A solve is laid out for the whole band around its spot, whether or not another will be asked for.
The answer to a request is thus the same whatever was asked before.
"""

import math

WIDEST = 0.3  # in log parity

_DEVIATIONS = 6.0  # the most, to the first kink: elements are narrow until then
_HANDOVER = 0.02  # of a band's width


def fixed_band(lowest: float, highest: float) -> tuple[float, float]:
    """For the clauses, whose choices are steps in any case."""
    return WIDEST * math.floor(lowest / WIDEST), WIDEST * (math.floor(highest / WIDEST) + 1)


def sliding_band(lowest: float, highest: float, deviation: float) -> tuple[float, float]:
    """For the mesh. At its top a band slides into the next, so that the price takes no step."""
    width = min(WIDEST, _DEVIATIONS * deviation)
    return width * _bottom(lowest / width), width * (_bottom(highest / width) + 1.0)


def _bottom(place: float) -> float:
    band = math.floor(place)
    return band + max(1.0 - (band + 1.0 - place) / _HANDOVER, 0.0)
