"""Time and memory at ten times the size."""

import json
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from app.work import batch
from benchmarks.timing import BENCHMARK, inputs_of, print_table, seconds, ticks
from cbpricer.decoding import decode
from solver import Bond, Call, Numerics, Put, Reset, price

Solve = Callable[[], object]

_BOND, _MARKET = inputs_of(BENCHMARK)
_COUNTED = (Call(2.0, 5.0, 100.0, trigger=1.3, trigger_days=(20, 30), notice=30 / 365),)
_LAYERED = replace(
    _BOND,
    calls=_COUNTED,
    puts=(Put(3.0, 5.0, 100.0, trigger=0.7, trigger_days=(30, 30)),),
    resets=(Reset(1.0, 1.0, floor_price=80.0),),
)


def _on_grid(bond: Bond, elements: int, steps: int) -> Solve:
    return lambda: price(bond, _MARKET, numerics=Numerics(elements=elements, steps=steps))


def _with_call_dates(count: int) -> Solve:
    calls = tuple(Call(date, date, 110.0) for date in np.linspace(2.0, 4.9, count).tolist())
    return lambda: price(replace(_BOND, calls=calls), _MARKET)  # a new bond: nothing is cached


def _with_resets(count: int) -> Solve:
    dates = np.linspace(0.5, 4.5, count).tolist()
    resets = tuple(Reset(date, date, floor_price=80.0) for date in dates)
    return lambda: price(replace(_BOND, resets=resets), _MARKET)


def _in_a_batch(size: int) -> Solve:
    body = json.dumps(ticks(BENCHMARK, size)).encode()

    def run() -> bytes:
        items = batch.items_of("price", decode(body))
        return batch.joined(batch.answer_item("price", item) for item in items)

    return run


def _rows() -> Iterator[list[str]]:
    for name, size, solve in (
        ("Elements", 200, lambda count: _on_grid(_BOND, count, 200)),
        ("Steps", 200, lambda count: _on_grid(_BOND, 200, count)),
        ("Elements, with counts and a reset", 100, lambda count: _on_grid(_LAYERED, count, 200)),
        ("Steps, with counts and a reset", 200, lambda count: _on_grid(_LAYERED, 100, count)),
        ("Call dates", 100, _with_call_dates),
        ("Reset dates", 5, _with_resets),
        ("Batch", 200, _in_a_batch),
    ):
        small, large = solve(size), solve(10 * size)
        before, after = (min(seconds(each) for _ in range(5)) for each in (small, large))
        growth = after / before, _peak(large) / _peak(small)
        yield [f"{name}, {size} to {10 * size:,}", *(f"{factor:.1f}" for factor in growth)]


def report_scaling() -> None:
    print_table(["Ten times the", "Time", "Peak allocated memory"], _rows())


def _peak(solve: Solve) -> int:
    tracemalloc.start()
    solve()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
