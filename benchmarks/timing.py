"""What the benchmarks share: requests, clocks, the peer's time and tables."""

import json
import random
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from benchmarks.peer import Peer
from cbpricer.resolve.request import resolve
from cbpricer.schemas import PriceRequest
from solver import Bond, Market

Request = dict[str, Any]

_FILES = sorted((Path(__file__).parents[1] / "examples").glob("*.json"))
EXAMPLES: dict[str, Request] = {path.stem: json.loads(path.read_text()) for path in _FILES}
BENCHMARK = EXAMPLES["benchmark"]
PEER_STEPS = 1000

_MOVE = 0.05
_draw = random.Random(0)


def scaled(request: Request, **factors: float) -> Request:
    """With each named field of the market, a number or a curve, multiplied."""

    def times(value: Any, factor: float) -> Any:
        if isinstance(value, list):
            return [pillar | {"value": pillar["value"] * factor} for pillar in value]
        return value * factor

    market = request["market"]
    return request | {"market": market | {f: times(market[f], x) for f, x in factors.items()}}


def ticks(
    request: Request, count: int, fields: Sequence[str] = ("spot", "volatility")
) -> list[Request]:
    """The same terms, with each of `fields` moved by up to 5%."""
    return [
        scaled(request, **{field: 1 + _draw.uniform(-_MOVE, _MOVE) for field in fields})
        for _ in range(count)
    ]


def bodies(requests: Iterable[Request]) -> list[bytes]:
    return [json.dumps(request).encode() for request in requests]


def inputs_of(request: Request) -> tuple[Bond, Market]:
    inputs = resolve(PriceRequest, request)[1].inputs
    return inputs.bond, inputs.market


def seconds(function: Callable[..., object], *arguments: Any) -> float:
    """Of processor time, which other work on the machine hardly changes."""
    started = time.process_time()
    function(*arguments)
    return time.process_time() - started


def time_peer(peer: Peer, count: int) -> list[float]:
    times = []
    for request in ticks(BENCHMARK, count):
        peer.move(request["market"]["spot"], request["market"]["volatility"])
        times.append(seconds(peer.price))
    return times


def ms(taken: float) -> str:
    return f"{1e3 * taken:.{2 if taken < 0.01 else 1 if taken < 0.1 else 0}f} ms"


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, for docs/performance.md."""
    print("\n| " + " | ".join(heading) + " |\n" + "|---" * len(heading) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
