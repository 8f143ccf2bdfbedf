"""The conversion ratio as a state: a few levels of it, between which values are interpolated."""

import math
from collections.abc import Sequence

from solver.clauses.parts import Parts, State
from solver.kernels.records import ADJUSTED, TALLIED, Level, Trade

_STENCIL = 4


def add_levels(
    parts: Parts,
    takes: int,
    stretches: Sequence[Sequence[float]],
    start: float,
    end: float,
    excludes: int = 0,
) -> Trade:
    """A trade on a new axis, with layers from `start` to `end`.

    Each stretch holds log ratios over which the value is smooth, and begins where the last ended.
    """
    first_level, logs = len(parts.levels), [0.0]
    for stretch in stretches:
        lowest, highest = len(logs) - 1, len(logs) - 1 + len(stretch)
        for level, log_ratio in enumerate(stretch, lowest):
            first = max(min(level - 1, highest - _STENCIL + 1), lowest)
            parts.levels.append(Level(logs[-1], first, min(first + _STENCIL - 1, highest)))
            logs.append(log_ratio)
    parts.levels.append(Level(logs[-1], len(logs) - 1, len(logs) - 1))
    raised = [State(start, end, TALLIED | excludes, ADJUSTED, math.exp(log)) for log in logs[1:]]
    stride = parts.add_axis([State(), *raised]).stride if raised else 1
    return Trade(takes, stride, len(logs), first_level=first_level)
