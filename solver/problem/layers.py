"""A layer for each combination of the clauses' states."""

from typing import NamedTuple

from solver.clauses.parts import Parts
from solver.errors import PricingError
from solver.kernels.compiler.lanes import WIDTH
from solver.kernels.records import ARMED, BARRED, CLOSES_A_YEAR, TALLIED, UNLIMITED, Layer

MAX_LAYERS = 600
_FIRST = Layer()


class Layers(NamedTuple):
    records: list[Layer]
    today: int
    states: int  # of all the tallies, in whole packs
    load: float  # the layers that are stepped on an average day
    tallied: float  # the days that are stepped, over all the tallies' states


_ONE_LAYER = Layers([_FIRST], 0, 0, 1.0, 0.0)


def layers_of(parts: Parts, maturity: float) -> Layers:
    if parts.layers > MAX_LAYERS:
        raise PricingError(
            "bond",
            f"its counts, resets and protection make {parts.layers:,} states together, and the "
            f"limit is {MAX_LAYERS}; join windows that count days, or use fewer reset floors",
        )
    if not parts.axes:
        return _ONE_LAYER
    layers, excluded, today, states, load, tallied = [_FIRST], [0], 0, 0, maturity, 0.0
    for axis in parts.axes:
        today += axis.today * axis.stride
        for index, state in enumerate(axis.states[1:], 1):
            for other in range(axis.stride):
                base, shift = layers[other], index * axis.stride
                bits, excludes = base.bits | state.bits, excluded[other] | state.excludes
                start, end = max(base.start, state.start), min(base.end, state.end)
                tally, block = max(base.tally, state.tally), states
                if bits & excludes or start > end:
                    start = 2.0 * UNLIMITED
                elif tally < 0:
                    load += min(end, maturity) - start
                else:
                    size = (parts.tallies[tally].top // WIDTH + 1) * WIDTH
                    states, tallied = states + size, tallied + size * (end - start) * CLOSES_A_YEAR
                layers.append(
                    Layer(
                        bits,
                        start,
                        end,
                        other if state.end <= base.end else base.twin + shift,
                        base.idle if state.bits & (ARMED | TALLIED) else base.idle + shift,
                        other if state.bits & BARRED else base.unbarred + shift,
                        base.ratio * state.ratio,
                        max(base.counted, state.counted),
                        max(base.lowest, state.lowest),
                        min(base.highest, state.highest),
                        base.margin + state.margin,
                        tally,
                        block,
                    )
                )
                excluded.append(excludes)
    return Layers(layers, today, states, load / maturity, tallied)
