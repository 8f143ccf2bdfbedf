"""Default numerics against converged prices and published values."""

import json
from dataclasses import replace

import pytest

from solver import AFV, TF, price
from tests.solver.bonds import BENCHMARK, MARKET
from tests.support.requests import ROOT, priced

ROWS = json.loads((ROOT / "tests/data/prices.json").read_text())


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["name"])
def test_converged_prices(row):
    request = row["request"]
    result = priced(request)
    ratio, spot = request["bond"]["conversion_ratio"], request["market"]["spot"]

    assert result["dirty_price"] == pytest.approx(row["dirty_price"], abs=0.005)
    assert result["delta"] == pytest.approx(row["delta"], abs=0.001 * ratio)
    scale = abs(row["gamma"]) + 0.05 * ratio / spot
    assert result["gamma"] == pytest.approx(row["gamma"], abs=0.02 * scale)


def test_the_benchmark_bond():
    result = price(BENCHMARK, MARKET)

    assert result.price == pytest.approx(123.9639, abs=0.001)
    assert result.delta == pytest.approx(0.6343, abs=0.0001)
    assert result.gamma == pytest.approx(0.01154, abs=0.00002)
    assert result.warnings == []


@pytest.mark.parametrize(
    ("model", "credit", "published"),
    [(TF(), 0.0, 125.9529), (AFV(stock_drop=0.0), 0.02, 124.9178), (AFV(), 0.02, 122.7316)],
)
def test_the_values_of_ayache_forsyth_and_vetzal(model, credit, published):
    result = price(BENCHMARK, replace(MARKET, credit=credit), model)
    assert result.price == pytest.approx(published, abs=0.002)
