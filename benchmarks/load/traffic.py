"""Requests to send, and clients that send them."""

import itertools
import random
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from app.to_json import encode
from benchmarks.server import Connection, Reply

NO_ANSWER = 0


def random_request(rng: random.Random) -> dict[str, Any]:
    """A bond and a market that are, in effect, never drawn twice."""
    maturity = rng.uniform(0.5, 15)
    bond = {
        "maturity": maturity,
        "conversion_ratio": 1,
        "coupon": {"rate": rng.uniform(0, 0.08), "frequency": rng.choice([1, 2, 4])},
        "calls": [{"start": maturity * rng.uniform(0.2, 0.8), "price": rng.uniform(100, 120)}],
        "puts": [{"date": maturity * rng.uniform(0.2, 0.8), "price": 100}],
    }
    market = {"spot": rng.uniform(50, 150), "volatility": rng.uniform(0.15, 0.7), "rate": 0.04}
    model, credit = rng.choice([("tf", "credit_spread"), ("afv", "hazard_rate")])
    market[credit] = rng.uniform(0, 0.06)
    return {"bond": bond, "market": market, "model": {"name": model}}


def random_bodies(count: int, **fields: object) -> list[bytes]:
    rng = random.Random(0)
    return [encode(random_request(rng) | fields) for _ in range(count)]


def serial_answers(port: int, bodies: Sequence[bytes]) -> list[Reply]:
    with Connection(port) as connection:
        return [connection.post("/price", body) for body in bodies]


def drive(
    port: int, bodies: Sequence[bytes], connections: int, seconds: float, rate: float = np.inf
) -> list[tuple[int, Reply]]:
    """Post `bodies` round and round, `rate` a second. Gives each reply with its body's index."""
    numbers = itertools.count()
    replies = []
    start = time.perf_counter()

    def client(_: int) -> None:
        with Connection(port) as connection:
            while (now := time.perf_counter() - start) < seconds:
                number = next(numbers)
                if number / rate > seconds:
                    return
                time.sleep(max(0.0, number / rate - now))
                index = number % len(bodies)
                try:
                    replies.append((index, connection.post("/price", bodies[index])))
                except OSError as error:
                    replies.append((index, Reply(NO_ANSWER, str(error).encode(), 0.0)))

    with ThreadPoolExecutor(connections) as threads:
        list(threads.map(client, range(connections)))
    return replies


def latency(replies: Sequence[Reply]) -> str:
    median, p99, worst = 1000 * np.percentile([reply.seconds for reply in replies], [50, 99, 100])
    return f"median {median:.2f} ms, p99 {p99:.1f} ms, worst {worst:.0f} ms"


def conclude(claims: dict[str, bool]) -> None:
    for claim, holds in claims.items():
        print(f"{'ok' if holds else 'FAILED':6} {claim}")
    sys.exit(not all(claims.values()))
