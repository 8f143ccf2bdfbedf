"""A layer for each combination of the clauses' states."""

from collections.abc import Callable
from typing import NamedTuple

from solver.clauses.parts import Parts
from solver.errors import PricingError
from solver.kernels.compiler.lanes import WIDTH
from solver.kernels.records import ARMED, BARRED, TALLIED, Layer

MAX_LAYERS = 600


class Layers(NamedTuple):
    records: list[Layer]
    today: int
    states: int  # of all the tallies, in whole packs
    load: float  # the layers in use on an average day


def layers_of(
    parts: Parts, period_at: Callable[[float], int], periods: int, maturity: float
) -> Layers:
    if parts.layers > MAX_LAYERS:
        raise PricingError(
            "bond",
            f"its counts, resets and protection make {parts.layers:,} states together, and the "
            f"limit is {MAX_LAYERS}; join windows that count days, or use fewer reset floors",
        )
    layers, lives, excluded = [Layer(last=periods)], [(0.0, maturity)], [0]
    today = states = 0
    load = maturity
    for axis in parts.axes:
        today += axis.today * axis.stride
        for index, state in enumerate(axis.states[1:], 1):
            start = period_at(state.start)
            end = periods if state.end > maturity else period_at(state.end)
            for other in range(axis.stride):
                base, shift = layers[other], index * axis.stride
                bits, excludes = base.bits | state.bits, excluded[other] | state.excludes
                first = periods + 1 if bits & excludes else max(base.first, start)
                tally, block = max(base.tally, state.tally), states
                since, until = max(lives[other][0], state.start), min(lives[other][1], state.end)
                if first <= min(base.last, end):
                    size = 1 if tally < 0 else (parts.tallies[tally].top // WIDTH + 1) * WIDTH
                    states += size * (tally >= 0)
                    load += (until - since) * size
                layers.append(
                    Layer(
                        bits,
                        first,
                        min(base.last, end),
                        twin=other if end <= base.last else base.twin + shift,
                        idle=base.idle if state.bits & (ARMED | TALLIED) else base.idle + shift,
                        unbarred=other if state.bits & BARRED else base.unbarred + shift,
                        ratio=base.ratio * state.ratio,
                        counted=max(base.counted, state.counted),
                        lowest=max(base.lowest, state.lowest),
                        highest=min(base.highest, state.highest),
                        margin=base.margin + state.margin,
                        tally=tally,
                        block=block,
                    )
                )
                lives.append((since, until))
                excluded.append(excludes)
    return Layers(layers, today, states, load / maturity)
