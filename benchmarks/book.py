"""The headline: a book of different bonds, each seen once, beside QuantLib's tree."""

import gc
import os
import random
import statistics
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from benchmarks.made_up_book import book, kind_of
from benchmarks.peer import Peer, peer_date
from benchmarks.server import Server, time_posts
from benchmarks.timing import (
    PEER_STEPS,
    Request,
    bodies,
    ms,
    print_table,
    scaled,
    seconds,
    ticks,
    time_peer,
)  # fmt: skip
from cbpricer import Problem
from cbpricer.measures import MEASURES

_ROUNDS = 10  # every row and the peer take a turn in each, so that a slow spell hits all alike
_WARM_UP = 30


def report_book(count: int, seed: int) -> None:
    """Every row has a seed of its own, so that the service has met none of its bonds."""
    rows = {
        "`/price`, basic terms": ("/price", book(count, seed, every_clause=False)),
        "`/price`, every clause": ("/price", book(count, seed + 1)),
        "`/greeks`, every clause": ("/greeks", book(count, seed + 2)),
    }
    tick_rows = dict(zip(("A tick, basic terms", "A tick, every clause"), rows, strict=False))
    timed: dict[str, list[tuple[str, float]]] = defaultdict(list)
    peer_times = []
    with peer_date(), Server() as server:
        peer = Peer(PEER_STEPS)
        for path in ("/price", "/greeks"):
            time_posts(server, path, bodies(book(_WARM_UP, -1)))

        def post(title: str, path: str, requests: list[Request]) -> None:
            times = time_posts(server, path, bodies(requests))
            timed[title] += zip(map(kind_of, requests), times, strict=True)

        for turn in range(_ROUNDS):
            peer_times += time_peer(peer, 5)
            for title, (path, requests) in rows.items():
                post(title, path, requests[turn::_ROUNDS])
            for title, row in tick_rows.items():
                known = rows[row][1][turn::_ROUNDS]
                post(title, "/price", [ticks(request, 1, ["spot"])[0] for request in known])
    _print_book(timed, statistics.median(peer_times))


def _print_book(timed: dict[str, list[tuple[str, float]]], tree: float) -> None:
    def against_tree(title: str) -> list[str]:
        times = [taken for _, taken in timed[title]]
        mean, tail = np.mean(times), np.percentile(times, 99)
        return [
            title,
            ms(mean),
            f"{tree / mean:.1f}",
            ms(tail),
            f"{tree / tail:.1f}",
            ms(max(times)),
        ]

    def mean_of(title: str, kind: str) -> str:
        return ms(statistics.mean(taken for each, taken in timed[title] if each == kind))

    print(f"QuantLib's tree of {PEER_STEPS} steps: {ms(tree)}")
    heading = ["", "Mean", "Times faster", "99th percentile", "Times faster", "Slowest"]
    print_table(heading, map(against_tree, timed))
    kinds = sorted(set.intersection(*({kind for kind, _ in row} for row in timed.values())))
    print_table(["Mean", *kinds], ([t, *(mean_of(t, kind) for kind in kinds)] for t in timed))


def report_batch(count: int, seed: int) -> None:
    """The servers take turns with the same books, each of which is new to them."""
    first, second, *_ = sorted(os.sched_getaffinity(0))
    with _server_on({first}) as one, _server_on({first, second}) as two:
        times: dict[Server, list[float]] = {one: [], two: []}
        for turn in range(6):
            batch = bodies([{"requests": book(count, seed + turn)}])
            for server, taken in times.items():
                taken += time_posts(server, "/batch", batch)
    alone, both = (statistics.mean(taken[1:]) / count for taken in times.values())
    heading = [f"`/batch` of {count}, every clause", "One core", "Two cores", "Ratio"]
    print_table(heading, [["For each bond", ms(alone), ms(both), f"{alone / both:.2f}"]])


@contextmanager
def _server_on(cores: set[int]) -> Iterator[Server]:
    """A process inherits its parent's cores."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    try:
        with Server() as server:
            os.sched_setaffinity(0, allowed)
            yield server
    finally:
        os.sched_setaffinity(0, allowed)


def report_implied(count: int, seed: int) -> None:
    """The target is the price at an input up to a third away from the one that is sent."""
    rng, price, implied = random.Random(seed), MEASURES["price"].run, MEASURES["implied"].run
    implied(_aimed(book(1, -1)[0], "volatility", 1.1))
    gc.freeze()  # as the service does: else one request pays for walking all that was imported
    rows = []
    for field in ("volatility", "credit_spread", "reset_intensity"):
        costs, refused = [], 0
        for request in (r for r in book(count // 2, seed) if field in r["market"]):
            aimed = _aimed(request, field, rng.uniform(2 / 3, 4 / 3))
            try:
                costs.append(seconds(implied, aimed) / seconds(price, request))
            except Problem:
                refused += 1
        figures = (f"{cost:.1f}" for cost in np.percentile(costs, [50, 99, 100]))
        rows.append([f"`{field}`", len(costs), *figures, refused])
    print_table(
        ["`/implied`, in prices", "Bonds", "Median", "99th percentile", "Worst", "Refused"], rows
    )


def _aimed(request: Request, field: str, factor: float) -> Request:
    target = MEASURES["price"].run(scaled(request, **{field: factor}))["price"]
    return request | {"target": {"price": target, "solve_for": field}}
