"""A price that is read from a kept solve is the one that a new solve would give."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest

import solver.scheme.solve
from solver import AFV, DaysCounted, Dividend, Numerics, greeks, price
from solver.problem.bands import WIDEST, sliding_band
from tests.reference.random_bonds import random_bonds
from tests.solver.bonds import BENCHMARK, MARKET, made_up_bonds

DRAWN = [*made_up_bonds(30, seed=4), *random_bonds(20, seed=4)]


@pytest.fixture
def solves(monkeypatch):
    """The grid of each solve that is not read from an earlier one."""
    grids, set_up = [], solver.scheme.solve._setup

    def note(case, grid, *others):
        grids.append(grid)
        return set_up(case, grid, *others)

    monkeypatch.setattr(solver.scheme.solve, "_setup", note)
    return grids


@pytest.mark.parametrize(("bond", "market", "model"), DRAWN, ids=range(len(DRAWN)))
def test_a_tick_is_the_price_of_a_bond_never_seen_to_the_last_bit(bond, market, model):
    draw, spot = random.Random(0), market.spot
    for _ in range(5):
        tick = replace(market, spot=spot)
        assert price(bond, tick, model) == price(replace(bond), tick, model)
        spot *= math.exp(draw.gauss(0.0, 0.05))


@pytest.mark.parametrize("spot", [105.0, 109.9, 110.0, 112.0, 120.0])
def test_a_tick_across_an_exercise_boundary_is_exercised(spot):
    called = replace(BENCHMARK, calls=(replace(BENCHMARK.calls[0], start=0.0),), puts=())
    price(called, MARKET)

    result = price(called, replace(MARKET, spot=spot))

    assert result == price(replace(called), replace(MARKET, spot=spot))
    assert spot < 110.0 or result.price == pytest.approx(spot, abs=1e-9)


@pytest.mark.parametrize("model", [solver.TF(), AFV(0.5, 0.0)], ids=["tf", "afv"])
def test_a_small_move_of_the_spot_takes_no_solve(solves, model):
    bond = replace(BENCHMARK)
    price(bond, MARKET, model)
    solves.clear()

    assert price(bond, replace(MARKET, spot=101.0), model).parity == 101.0
    assert not solves


@pytest.mark.parametrize(
    "change",
    [
        {"volatility": 0.21},
        {"rate": 0.04},
        {"credit": 0.03},
        {"dividend_yield": 0.01},
        {"borrow_cost": 0.01},
        {"dividends": (Dividend(1.0, 2.0),)},
        {"days_counted": DaysCounted(call=15)},
        {"closes": (135.0,) * 15},
    ],
    ids=lambda change: next(iter(change)),
)
def test_any_other_move_of_the_market_is_priced_anew(change):
    counted = replace(BENCHMARK.calls[0], start=0.0, trigger=1.3, trigger_days=(20, 30))
    bond, market = replace(BENCHMARK, calls=(counted,)), replace(MARKET, spot=131.0)
    before = price(bond, market)

    after = price(bond, replace(market, **change))

    assert after == price(replace(bond), replace(market, **change))
    assert after.price != before.price


@pytest.mark.parametrize(
    "later",
    [
        (AFV(0.5, 0.0), Numerics()),
        (AFV(1.0, 0.4), Numerics()),
        (AFV(1.0, 0.0, hazard_elasticity=1.0), Numerics()),
        (AFV(calibrate=True), Numerics()),
        (solver.TF(), Numerics()),
        (AFV(), Numerics(elements=200)),
    ],
)
def test_another_model_or_grid_is_priced_anew(later):
    bond = replace(BENCHMARK)
    price(bond, MARKET, AFV())

    assert price(bond, MARKET, *later) == price(replace(bond), MARKET, *later)


def test_the_greeks_after_a_tick_start_from_its_price():
    bond, tick = replace(BENCHMARK), replace(MARKET, spot=103.0)
    price(bond, MARKET)

    assert price(bond, tick) == greeks(bond, tick).base


@pytest.mark.parametrize("deviation", [1e-4, 0.02, 1.0])
def test_a_band_holds_its_spot_and_never_jumps(deviation):
    width = min(WIDEST, 6 * deviation)
    places = [4.6 + step * width / 2000 for step in range(5000)]
    bands = [sliding_band(place, place, deviation) for place in places]

    assert all(low - 1e-12 <= x <= high for x, (low, high) in zip(places, bands, strict=True))
    assert max(b[0] - a[0] for a, b in pairwise(bands)) < width / 30
