"""Error against time on the benchmark bond, for each method and for QuantLib's tree."""

import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.peer import Peer, peer_date
from benchmarks.timing import BENCHMARK, inputs_of, seconds, time_peer
from solver import TF, Numerics
from solver.problem.case import case_of
from solver.scheme.discretisation import discretise
from solver.scheme.solve import solve

PICTURE = Path(__file__).parents[1] / "docs/error-against-time.png"

# Errors swing with the place of the spot among the nodes, so each point is a mean over these.
_SPOTS = (96.0, 98.0, 100.0, 102.0, 104.0)
_PAPER_SIZES = (100, 200, 400, 800, 1600)
_PEER_STEPS, _PEER_LIMIT = (125, 250, 500, 1000, 2000, 4000), (15_000, 16_000, 17_000)
_BOND, _MARKET = inputs_of(BENCHMARK)

Point = tuple[float, float]  # seconds, points


def _value(spot: float, numerics: Numerics, fineness: float = 1.0) -> float:
    """One solve, without the check against the default that given numerics get."""
    case = case_of(_BOND, replace(_MARKET, spot=spot), TF(), numerics)
    return solve(case, discretise(case, fineness), case.at_spot()).value


def _ours(limit: list[float], numerics: Numerics, fineness: float = 1.0) -> Point:
    error = np.abs(np.subtract([_value(spot, numerics, fineness) for spot in _SPOTS], limit)).mean()
    return statistics.median(seconds(_value, s, numerics, fineness) for s in _SPOTS * 2), error


def _peer_prices(peer: Peer) -> list[float]:
    prices = []
    for spot in _SPOTS:
        peer.move(spot, 0.2)
        prices.append(peer.price())
    return prices


def _peer_points() -> list[Point]:
    with peer_date():
        limit = np.mean([_peer_prices(Peer(steps)) for steps in _PEER_LIMIT], axis=0)
        return [
            (statistics.median(time_peer(peer, 3)), np.abs(_peer_prices(peer) - limit).mean())
            for peer in map(Peer, _PEER_STEPS)
        ]


def draw() -> None:
    limit = [_value(spot, Numerics(), 32.0) for spot in _SPOTS]
    lines = {"This engine": [_ours(limit, Numerics(), f) for f in (0.35, 0.5, 1.0, 2.0, 4.0)]}
    for method in ("p2", "p1", "fd"):
        grids = (Numerics(method, "uniform", None, size, size, 0.5) for size in _PAPER_SIZES)
        lines[f"The paper's uniform {method.upper()}"] = [_ours(limit, grid) for grid in grids]
    lines["QuantLib's tree, against its own limit"] = _peer_points()

    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes = figure.subplots()
    for label, points in lines.items():
        print(f"{label}:", *(f"{1e3 * time:.3g} ms {error:.2g};" for time, error in points))
        axes.loglog([1e3 * time for time, _ in points], [e for _, e in points], "o-", label=label)
    time, error = lines["This engine"][2]
    axes.annotate("default", (1e3 * time, error), (8, 4), textcoords="offset points")
    axes.set(xlabel="Time for one solve (ms)", ylabel="Mean error (points)")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(PICTURE, dpi=110)
