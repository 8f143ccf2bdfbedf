"""What the four pricing routes return."""

import json
import math

import pytest

from cbpricer.schemas import GreeksResponse, ImpliedResponse, PriceResponse, SurfaceResponse
from tests.support.requests import (
    ABSENT,
    BENCHMARK,
    BOEING,
    EXAMPLES,
    ROOT,
    VONOVIA,
    curve,
    edit,
    under,
)

REFERENCE = json.loads((ROOT / "tests/data/prices.json").read_text())


@pytest.fixture
def post(client):
    def post(route, request, changes=None, status=200):
        response = client.post(route, json=edit(request, changes or {}))
        assert response.status_code == status, response.text
        return response.json()

    return post


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["name"])
def test_reference_prices(post, row):
    result = post("/price", row["request"])
    spot = row["request"]["market"]["spot"]
    ratio = result["parity"] / 100 * row["request"]["bond"].get("face_value", 100) / spot
    assert result["dirty_price"] == pytest.approx(row["dirty_price"], abs=0.005)
    assert result["delta"] == pytest.approx(row["delta"], abs=0.001 * ratio)
    allowance = 0.02 * (abs(row["gamma"]) + 0.05 * ratio / spot)
    assert result["gamma"] == pytest.approx(row["gamma"], abs=allowance)


@pytest.mark.parametrize("name", sorted(EXAMPLES))
def test_each_response_is_what_its_schema_says(post, name):
    request = EXAMPLES[name] | {"id": name}
    price = post("/price", request)
    target = {"target": {"price": price["price"], "solve_for": "volatility"}}
    for schema, response in {
        PriceResponse: price,
        GreeksResponse: post("/greeks", request, {"spots": [request["market"]["spot"]]}),
        ImpliedResponse: post("/implied", request, target),
        SurfaceResponse: post("/surface", request),
    }.items():
        assert response["id"] == name
        assert schema(**response).model_dump(mode="json", exclude_unset=True) == response


def test_units(post):
    result = post("/price", VONOVIA)
    ratio, spot = 100_000 / 40.82, 28.15
    assert result["accrued"] == pytest.approx(0.4375 * 84 / 181)  # 20 November to 12 February
    assert result["dirty_price"] == pytest.approx(result["price"] + result["accrued"])
    assert result["value"] == pytest.approx(result["dirty_price"] * 1000)
    assert result["parity"] == pytest.approx(ratio * spot / 1000)
    assert result["premium"] == pytest.approx(result["price"] / result["parity"] - 1)
    assert 0 < result["cash_part"] < result["dirty_price"]
    up, down = (post("/price", VONOVIA, {"market.spot": spot + step}) for step in (0.25, -0.25))
    assert result["delta"] == pytest.approx((up["value"] - down["value"]) / 0.5, rel=2e-3)
    assert result["gamma"] == pytest.approx((up["delta"] - down["delta"]) / 0.5, rel=0.02)


def test_optional_members(post):
    plain = post("/price", BENCHMARK)
    assert "id" not in plain
    assert "error_estimate" not in plain["numerics"]
    assert post("/price", BENCHMARK, {"id": 0})["id"] == 0
    assert post("/price", under("afv", BENCHMARK))["cash_part"] is None
    refined = post("/price", BENCHMARK, {"numerics.tolerance": 0.0005})
    assert refined["numerics"]["error_estimate"] <= 0.0005


def test_numerics_reach_the_solver(post):
    numerics = {
        "method": "p1",
        "mesh": "uniform",
        "domain": [-5, 2.5],
        "elements": 300,
        "steps": 400,
        "theta": 0.5,
        "rannacher_steps": 2,
        "penalty": 1e10,
    }
    result = post("/price", BENCHMARK, {"numerics": numerics})
    assert result["numerics"].items() >= numerics.items()
    assert result["price"] == pytest.approx(123.9639, abs=0.3)


def test_work_past_the_limit_names_the_numerics(post):
    problem = post("/price", BENCHMARK, {"numerics": {"elements": 20_000, "steps": 200_000}}, 422)
    assert problem["errors"][0]["field"].startswith("numerics")


@pytest.mark.parametrize(
    ("measure", "field", "step", "per", "tolerance"),
    [
        ("vega", "volatility", 0.01, 0.01, 0.003),
        ("rho", "rate", 0.002, 0.0001, 0.0002),
        ("credit01", "credit_spread", 0.002, 0.0001, 0.0002),
        ("dividend01", "dividend_yield", 0.002, 0.0001, 0.0002),
    ],
)
def test_greeks_are_in_price_points_per_shift(post, measure, field, step, per, tolerance):
    request = edit(EXAMPLES["strategy-0-2030"], {"market.dividend_yield": 0.01})
    level = request["market"][field]
    up, down = (post("/price", request, {f"market.{field}": level + s}) for s in (step, -step))
    expected = (up["price"] - down["price"]) / (2 * step) * per
    assert post("/greeks", request)[measure] == pytest.approx(expected, abs=tolerance)


def test_greeks_repeat_the_price_and_restate_it_in_parity(post):
    price, greeks = post("/price", VONOVIA), post("/greeks", VONOVIA)
    for name in ("price", "accrued", "parity", "bond_floor"):
        assert greeks[name] == pytest.approx(price[name], abs=1e-6)
    ratio = 100_000 / 40.82
    assert greeks["parity_delta"] == pytest.approx(greeks["delta"] / ratio)
    assert greeks["parity_gamma"] == pytest.approx(greeks["gamma"] / ratio * 0.4082)


@pytest.mark.parametrize(
    ("today", "tomorrow", "coupon"),
    [("2026-01-05", "2026-01-06", 0), ("2026-01-14", "2026-01-15", 1.5)],
)
def test_theta_is_tomorrows_price_with_any_coupon_added_back(post, today, tomorrow, coupon):
    now = post("/greeks", BOEING, {"market.valuation_date": today})
    later = post("/price", BOEING, {"market.valuation_date": tomorrow})
    expected = later["dirty_price"] + coupon - now["dirty_price"]
    assert now["theta"] == pytest.approx(expected, abs=0.001)


def test_rho_buckets_follow_the_pillars_as_sent(post):
    pillars = curve((5, 0.05), (-1, 0.05), (1, 0.04), (9, 0.05))
    bullet = {"bond": {"maturity": 5, "conversion_ratio": 1}, "market": BENCHMARK["market"]}
    greeks = post("/greeks", bullet, {"market.rate": pillars, "market.spot": 1e-3})
    assert [bucket["date"] for bucket in greeks["rho_buckets"]] == [5, -1, 1, 9]
    values = [bucket["value"] for bucket in greeks["rho_buckets"]]
    assert values == pytest.approx([-0.05 * math.exp(-0.35), 0, 0, 0], abs=2e-5)
    assert sum(values) == pytest.approx(greeks["rho"], abs=2e-5)
    assert post("/greeks", BENCHMARK)["rho_buckets"] == []


def test_the_ladder_keeps_the_order_sent(post):
    rows = {row["name"]: row["dirty_price"] for row in REFERENCE}
    ladder = post("/greeks", BENCHMARK, {"spots": [400, 40, 160]})["ladder"]
    assert [rung["spot"] for rung in ladder] == [400, 40, 160]
    for rung in ladder:
        assert rung["price"] == pytest.approx(rows[f"benchmark-spot-{rung['spot']:g}"], abs=0.005)


@pytest.mark.parametrize(
    ("model", "field"), [("tf", "volatility"), ("tf", "credit_spread"), ("afv", "hazard_rate")]
)
def test_implied_recovers_a_field_that_was_left_out(post, model, field):
    request = under(model, VONOVIA)
    target = {"price": post("/price", request)["price"], "solve_for": field}
    result = post("/implied", request, {"target": target, f"market.{field}": ABSENT})
    assert result["implied"] == pytest.approx(request["market"][field], abs=1e-4)
    assert result["price"] == pytest.approx(target["price"], abs=1e-4)


@pytest.mark.parametrize(
    ("route", "changes", "field"),
    [
        ("/implied", {"target": {"price": 50, "solve_for": "volatility"}}, "target.price"),
        ("/implied", {"target": {"price": 120, "solve_for": "hazard_rate"}}, "target.solve_for"),
        (
            "/implied",
            {"target": {"price": 120, "solve_for": "credit_spread"}, "market.volatility": ABSENT},
            "market.volatility",
        ),
        ("/surface", {"times": [1, 5.5]}, "times[1]"),
        ("/price", {"spots": [100]}, "spots"),
    ],
)
def test_what_a_route_cannot_do(post, route, changes, field):
    assert [error["field"] for error in post(route, BENCHMARK, changes, 422)["errors"]] == [field]


def test_a_surface_row_is_the_price_on_that_day(post):
    spots, days = [40, 25], ["2029-01-10", "2026-02-10"]
    request = edit(VONOVIA, {"market.rate": 0.02, "bond.settlement_days": 0})
    surface = post("/surface", request, {"spots": spots, "times": days})
    assert (surface["spots"], surface["dates"]) == (spots, days)
    for row, day in enumerate(days):
        for column, spot in enumerate(spots):
            then = post("/price", request, {"market.valuation_date": day, "market.spot": spot})
            assert surface["price"][row][column] == pytest.approx(then["price"], abs=0.01)
            assert surface["delta"][row][column] == pytest.approx(then["delta"], rel=0.005)
            assert surface["bond_floor"][row] == pytest.approx(then["bond_floor"], abs=0.001)


def test_a_surface_states_the_terms_as_understood(post):
    surface = post("/surface", VONOVIA)
    flows = [
        (flow["date"], flow["kind"], round(flow["amount"], 6)) for flow in surface["cash_flows"]
    ]
    assert len(flows) == 14
    assert flows[3] == ("2027-11-22", "coupon", 0.4375)  # the 20th is a Saturday
    assert flows[-1] == ("2032-05-20", "redemption", 106.49)
    (trigger,) = surface["triggers"]
    assert (trigger["start"], trigger["days"]) == ("2030-06-10", [20, 30])
    assert {flow["kind"] for flow in post("/surface", BOEING)["cash_flows"]} == {"coupon"}
