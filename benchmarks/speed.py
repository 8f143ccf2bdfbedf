"""Times beside QuantLib's tree, as ratios. Spot and volatility differ in every request."""

import json
import random
import statistics
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from app.work import batch
from benchmarks.peer import Peer, peer_date
from benchmarks.server import Server, time_posts
from cbpricer.decoding import decode
from cbpricer.resolve.request import resolve
from cbpricer.schemas import PriceRequest
from solver import Bond, Call, Market, Numerics, greeks, price

Request = dict[str, Any]

_FILES = sorted((Path(__file__).parents[1] / "examples").glob("*.json"))
EXAMPLES: dict[str, Request] = {path.stem: json.loads(path.read_text()) for path in _FILES}
BENCHMARK = EXAMPLES["benchmark"]
CONVERGED = 123.9639

_ROUNDS = 5  # every measure takes its turn in each, so that a slow spell hits all alike
_MOVE = 0.05
_draw = random.Random(0)


def ticks(request: Request, count: int) -> list[Request]:
    """The same terms, with spot and volatility each moved by up to 5%."""

    def moved(value: Any, factor: float) -> Any:
        if isinstance(value, list):
            return [pillar | {"value": pillar["value"] * factor} for pillar in value]
        return value * factor

    def tick(market: Request) -> Request:
        fields = ("spot", "volatility")
        return market | {f: moved(market[f], 1 + _draw.uniform(-_MOVE, _MOVE)) for f in fields}

    return [request | {"market": tick(request["market"])} for _ in range(count)]


def inputs_of(request: Request) -> tuple[Bond, Market]:
    inputs = resolve(PriceRequest, request)[1].inputs
    return inputs.bond, inputs.market


def seconds(function: Callable[..., object], *arguments: Any) -> float:
    started = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - started


def time_peer(peer: Peer, count: int) -> list[float]:
    times = []
    for request in ticks(BENCHMARK, count):
        peer.move(request["market"]["spot"], request["market"]["volatility"])
        times.append(seconds(peer.price))
    return times


def _in_python(function: Callable[..., object], request: Request, count: int) -> list[float]:
    return [seconds(function, *inputs) for inputs in list(map(inputs_of, ticks(request, count)))]


def _over_http(server: Server, path: str, requests: Sequence[Request]) -> list[float]:
    return time_posts(server, path, [json.dumps(request).encode() for request in requests])


def _batches(server: Server, size: int, count: int) -> list[float]:
    batches = [{"measure": "price", "requests": ticks(BENCHMARK, size)} for _ in range(count)]
    return [taken / size for taken in _over_http(server, "/batch", batches)]


def report_speed() -> None:
    with peer_date(), Server() as server:
        peer = Peer(1000)
        measures: dict[str, Callable[[], list[float]]] = {
            "peer": lambda: time_peer(peer, 10),
            "greeks": lambda: _in_python(greeks, BENCHMARK, 200),
            "/greeks": lambda: _over_http(server, "/greeks", ticks(BENCHMARK, 300)),
            "/batch of 500, per bond": lambda: _batches(server, 500, 3),
            "/batch of 5000, per bond": lambda: _batches(server, 5000, 1),
        }
        for name, request in EXAMPLES.items():
            count = 1000 if request is BENCHMARK else 100
            measures[name] = lambda r=request, n=count: _in_python(price, r, n)
            measures[f"/{name}"] = lambda r=request, n=count: _over_http(
                server, "/price", ticks(r, n)
            )
        samples: dict[str, list[float]] = {name: [] for name in measures}
        for round_ in range(1 + _ROUNDS):
            for name, measure in measures.items():
                times = measure()
                samples[name] += times if round_ else []  # the first round warms up
    _print_speed(samples)


def _print_speed(samples: dict[str, list[float]]) -> None:
    ms = {name: 1e3 * statistics.median(times) for name, times in samples.items()}
    error = abs(price(*inputs_of(BENCHMARK)).price - CONVERGED)
    print(f"QuantLib, 1000 steps: {ms['peer']:.2f} ms")
    for title, name in (
        (f"price from Python (error {error:.4f})", "benchmark"),
        ("POST /price", "/benchmark"),
        *((name, name) for name in ms if name.startswith("/batch")),
    ):
        print(f"{title}: {ms[name]:.3f} ms, {ms['peer'] / ms[name]:.0f}× the peer")
    posts = samples["/benchmark"]
    print(f"POST /price: p99 {1e3 * np.percentile(posts, 99):.2f} ms,", end=" ")
    print(f"{len(posts) / sum(posts):.0f} requests a second on one connection")
    print("Times the benchmark bond's price, from Python and over HTTP:")
    for name in ("greeks", *(name for name in EXAMPLES if name != "benchmark")):
        ratios = (
            f"{ms[s + name] / ms[s + 'benchmark']:.1f} ({ms[s + name]:.2f} ms)" for s in ("", "/")
        )
        print(f"  {name:26}", *ratios)


def report_scaling() -> None:
    bond, market = inputs_of(BENCHMARK)

    def with_call_dates(count: int) -> Callable[[], object]:
        calls = tuple(Call(date, date, 110.0) for date in np.linspace(2.0, 4.9, count).tolist())
        return lambda: price(replace(bond, calls=calls), market)  # a new bond: nothing is cached

    def on_grid(elements: int, steps: int) -> Callable[[], object]:
        return lambda: price(bond, market, numerics=Numerics(elements=elements, steps=steps))

    def in_a_batch(size: int) -> Callable[[], object]:
        body = json.dumps(ticks(BENCHMARK, size)).encode()

        def run() -> bytes:
            items = batch.items_of("price", decode(body))
            return batch.joined(batch.answer_item("price", item) for item in items)

        return run

    print("Ten times the size: time, peak memory")
    for name, small, large in (
        ("elements, 200 to 2000", on_grid(200, 200), on_grid(2000, 200)),
        ("steps, 200 to 2000", on_grid(200, 200), on_grid(200, 2000)),
        ("call dates, 100 to 1000", with_call_dates(100), with_call_dates(1000)),
        ("batch, 200 to 2000", in_a_batch(200), in_a_batch(2000)),
    ):
        before, after = (min(seconds(solve) for _ in range(7)) for solve in (small, large))
        print(f"  {name:26} {after / before:.1f}× {_peak(large) / _peak(small):.1f}×")


def _peak(function: Callable[[], object]) -> int:
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
