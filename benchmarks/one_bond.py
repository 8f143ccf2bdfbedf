"""The benchmark bond and the examples, priced again and again at moving spots and volatilities."""

import statistics
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from benchmarks.peer import Peer, peer_date
from benchmarks.server import Server, time_posts
from benchmarks.timing import (
    BENCHMARK,
    EXAMPLES,
    PEER_STEPS,
    Request,
    bodies,
    inputs_of,
    ms,
    print_table,
    seconds,
    ticks,
    time_peer,
)  # fmt: skip
from cbpricer.measures import MEASURES
from solver import greeks, price

CONVERGED = 123.9639
_ROUNDS = 5
_CREDIT_MODELS: dict[str, Request] = {
    "A constant hazard": {},
    "`hazard_elasticity` of 1": {"hazard_elasticity": 1},
    "`calibrate`": {"calibrate": True},
    "Both": {"hazard_elasticity": 1, "calibrate": True},
}

Timer = Callable[[], list[float]]


def medians(timers: dict[str, Timer]) -> dict[str, float]:
    """All take a turn in each round, so that a slow spell hits all alike. The first warms up."""
    samples = defaultdict(list)
    for warm in range(1 + _ROUNDS):
        for name, timer in timers.items():
            times = timer()
            samples[name] += times if warm else []
    return {name: statistics.median(times) for name, times in samples.items()}


def _in_solver(function: Callable[..., object], count: int) -> list[float]:
    return [seconds(function, *inputs) for inputs in list(map(inputs_of, ticks(BENCHMARK, count)))]


def _in_python(request: Request, count: int) -> list[float]:
    return [seconds(MEASURES["price"].run, tick) for tick in ticks(request, count)]


def _over_http(server: Server, path: str, request: Request, count: int) -> list[float]:
    return time_posts(server, path, bodies(ticks(request, count)))


def _in_batches(server: Server, size: int) -> list[float]:
    batches = bodies({"requests": ticks(BENCHMARK, size)} for _ in range(3))
    return [taken / size for taken in time_posts(server, "/batch", batches)]


def report_bond() -> None:
    error = abs(price(*inputs_of(BENCHMARK)).price - CONVERGED)
    with peer_date(), Server() as server:
        timers: dict[str, Timer] = {
            "tree": partial(time_peer, Peer(PEER_STEPS), 10),
            f"`solver.price`, with an error of {error:.4f}": partial(_in_solver, price, 500),
            "`solver.greeks`": partial(_in_solver, greeks, 200),
            "`/price`": partial(_over_http, server, "/price", BENCHMARK, 500),
            "`/greeks`": partial(_over_http, server, "/greeks", BENCHMARK, 200),
            "`/batch` of 500, for each bond": partial(_in_batches, server, 500),
        }
        for name, request in EXAMPLES.items():
            if request is not BENCHMARK:
                timers[f"`/price`, {name}"] = partial(_over_http, server, "/price", request, 30)
        times = medians(timers)
    tree = times.pop("tree")
    print(f"QuantLib's tree of {PEER_STEPS} steps: {ms(tree)}")
    rows = ([name, ms(taken), f"{tree / taken:.0f}"] for name, taken in times.items())
    print_table(["The benchmark bond, unless named", "Median", "Times faster"], rows)


def report_credit() -> None:
    """Each tick moves the volatility, so no fit can be reused."""
    market = BENCHMARK["market"] | {"volatility": 0.3}
    straight = {
        name: term for name, term in BENCHMARK["bond"].items() if name not in ("calls", "puts")
    }
    columns = []
    for bond in (BENCHMARK["bond"], straight):
        requests = {
            name: {"bond": bond, "market": market, "model": {"name": "afv", **model}}
            for name, model in _CREDIT_MODELS.items()
        }
        times = medians({name: partial(_in_python, r, 100) for name, r in requests.items()})
        plain = next(iter(times.values()))
        columns.append([f"{taken / plain:.1f} ({ms(taken)})" for taken in times.values()])
    heading = ["AFV, in plain prices", "The benchmark bond", "The same with no call or put"]
    print_table(heading, zip(_CREDIT_MODELS, *columns, strict=True))
