"""`import cbpricer`, as a notebook uses it."""

import subprocess
import sys
from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import cbpricer
from cbpricer.measures import MEASURES
from cbpricer.schemas.requests import MEASURE_NAMES
from tests.support.requests import BENCHMARK, GREEN_PLAINS, VONOVIA, edit, priced, under


@pytest.mark.parametrize("name", ["price", "greeks", "implied", "surface"])
def test_a_result_is_the_routes_response(client, name):
    target = {"target": {"price": 97, "solve_for": "volatility"}} if name == "implied" else {}
    request = VONOVIA | target | {"id": 7}
    result = getattr(cbpricer, name)(**request)
    assert isinstance(result, MEASURES[name].response)
    assert result.to_dict() == client.post(f"/{name}", json=request).json()


def test_a_batch_takes_every_measure():
    assert tuple(MEASURES) == MEASURE_NAMES


def test_typed_models():
    bond = cbpricer.Bond(
        maturity=5,
        conversion_ratio=Decimal(1),
        coupon=cbpricer.Coupon(rate=0.08, frequency=np.int64(2)),
        calls=(cbpricer.Call(start=2, end=5, price=110),),
        puts=[{"date": 3, "price": 105}],
    )
    market = cbpricer.Market(**BENCHMARK["market"])
    assert cbpricer.price(bond, market).price == priced(BENCHMARK)["price"]
    market.volatility = 20
    with pytest.raises(cbpricer.Problem, match=r"market\.volatility"):
        cbpricer.price(bond, market)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("bond.maturity", date(2027, 3, 15)),
        ("bond.maturity", np.datetime64("2027-03-15T00:00:00.000000000")),
        ("bond.maturity", datetime(2027, 3, 15, tzinfo=UTC)),
        ("market.valuation_date", datetime(2021, 3, 1, 16, 30)),
        ("market.volatility", np.float32(0.45)),
        ("market.spot", np.array(23)),
        ("bond.coupon.rate", Decimal("0.0225")),
        ("bond.calls.0.trigger_days", (20, 30)),
        ("bond.make_whole.shares", np.array(GREEN_PLAINS["bond"]["make_whole"]["shares"])),
    ],
)
def test_python_values(path, value):
    result = cbpricer.price(**edit(GREEN_PLAINS, {path: value}))
    assert result.price == priced(GREEN_PLAINS)["price"]


def test_pandas_values():
    dividends = pd.DataFrame(VONOVIA["market"]["dividends"]).astype({"date": "datetime64[ns]"})
    changes = {"bond.maturity": pd.Timestamp("2032-05-20"), "bond.conversion_ratio": pd.NA}
    request = edit(VONOVIA, changes | {"market.dividends": dividends})
    market = pd.Series(request["market"] | {"borrow_cost": np.nan})
    assert cbpricer.price(request["bond"], market).price == priced(VONOVIA)["price"]


def test_a_model_by_its_name():
    request = under("afv", BENCHMARK)
    result = cbpricer.price(request["bond"], request["market"], "afv")
    assert result.price == priced(request)["price"]


@pytest.mark.parametrize(
    "value", [float("nan"), Decimal("sNaN"), np.True_, {1}, object(), np.timedelta64(5, "D"), 1j]
)
def test_a_refusal_names_its_field(value):
    with pytest.raises(cbpricer.Problem) as refusal:
        cbpricer.price(BENCHMARK["bond"], BENCHMARK["market"] | {"borrow_cost": value})
    assert refusal.value.field == "market.borrow_cost"


def test_a_typed_model_refuses_in_the_same_way():
    with pytest.raises(cbpricer.Problem) as refusal:
        cbpricer.Bond(maturity=5, calls=[{"price": 1100}])
    assert refusal.value.field == "calls[0].price"


def test_a_result_prints_a_line_for_each_figure():
    lines = str(cbpricer.greeks(**edit(BENCHMARK, {"bond.face_value": 1e4}), spots=[9])).split("\n")
    words = [line.split() for line in lines]
    assert ["parity", "1.0000"] in words
    assert ["ladder", "spot", "price", "delta", "gamma"] in [row[:5] for row in words]
    assert words[-1][:2] == ["warnings", "unusual_parity:"]


def test_it_loads_no_service_beside_a_users_own_app(tmp_path):
    (tmp_path / "app.py").write_text("raise SystemExit('app was imported')")
    code = "import sys, cbpricer; assert not {'fastapi', 'starlette', 'pandas'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
