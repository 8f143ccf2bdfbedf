"""Counts, resets, contingent conversion and two currencies: what the solver gets, and what not."""

import contextlib
import dataclasses
import datetime
import operator

import pytest

from cbpricer.measures import MEASURES
from cbpricer.problems import Problem
from cbpricer.resolve.request import resolve
from cbpricer.schemas import PriceRequest
from solver.checks.inputs import checked
from tests.support.mixtures import mixture
from tests.support.requests import (
    ABSENT,
    BENCHMARK,
    BOEING,
    DATED,
    EXAMPLES,
    GREEN_PLAINS,
    VONOVIA,
    bond_of,
    dividends,
    edit,
    resolved,
)

XIAMEN, HOPSON = EXAMPLES["xiamen-itg-2022"], EXAMPLES["hopson-8-2023"]
UNICREDITO = EXAMPLES["unicredito-2.5-2008"]
FLOATER = edit(DATED, {"bond.coupon": {"frequency": 4, "floating": {"current_rate": 0.05}}})
PERPETUAL = edit(DATED, {"bond.maturity": "perpetual"})
AFV = BENCHMARK | {"model": {"name": "afv"}}


def days(times, request=DATED):
    today = datetime.date.fromisoformat(request["market"]["valuation_date"])
    return [str(today + datetime.timedelta(round(365 * time))) for time in times]


@pytest.mark.parametrize(
    ("today", "first_tests"),
    [
        ("2027-01-20", ["2027-03-31", "2027-06-30"]),
        ("2027-03-31", ["2027-04-01", "2027-06-30"]),
        ("2027-04-01", ["2027-06-30", "2027-09-30"]),
    ],
)
def test_contingent_conversion_is_tested_at_calendar_quarters(today, first_tests):
    clause = {"trigger": 1.3, "end": "2030-12-15"}
    request = edit(DATED, {"bond.conversion.contingent": clause, "market.valuation_date": today})
    tests = days(bond_of(request).conversion.contingent.tests, request)
    assert [*tests[:2], tests[-1]] == [*first_tests, "2030-09-30"]


def test_quarters_in_years_run_back_from_maturity():
    changes = {"bond.maturity": 5.1, "bond.conversion.contingent": {"trigger": 1.3, "end": 0.85}}
    assert bond_of(BENCHMARK, changes).conversion.contingent.tests == pytest.approx(
        [0.1, 0.35, 0.6]
    )


def test_what_is_past_is_left_out():
    changes = {
        "bond.conversion.contingent": {"trigger": 1.3, "end": "2027-01-20"},
        "bond.resets": [{"date": "2027-01-20", "floor_price": 120}, {"date": "2027-01-21"}],
    }
    bond = bond_of(DATED, changes)
    assert bond.conversion.contingent is None
    assert days(reset.start for reset in bond.resets) == ["2027-01-21"]


@pytest.mark.parametrize("request_", [GREEN_PLAINS, VONOVIA, BOEING, XIAMEN])
def test_quoting_the_share_in_another_currency_changes_only_units(request_):
    """At 8 to the bond's unit every share price is 8 times as large, and delta is the same."""

    def times_eight(node, name=""):
        if isinstance(node, dict):
            return {key: times_eight(value, key) for key, value in node.items()}
        if isinstance(node, list):
            return [times_eight(item, name) for item in node]
        prices = "conversion_price share_prices threshold lower_strike upper_strike floor_price"
        return 8 * node if name in [*prices.split(), "spot", "amount"] else node

    foreign = edit(times_eight(request_), {"bond.fixed_fx": 8, "market.fx.spot": 8})
    home, abroad = (MEASURES["price"].run(each) for each in (request_, foreign))
    for name in ("price", "parity", "delta"):
        assert abroad[name] == pytest.approx(home[name], rel=1e-6)
    assert abroad["warnings"] == home["warnings"]
    if request_ is VONOVIA:
        (trigger,) = MEASURES["surface"].run(foreign | {"times": [0]})["triggers"]
        assert trigger["share_price_at_end"] == pytest.approx(8 * 1.3 * 40.82 * 1.0649)


def test_only_the_running_years_past_dividends_count_against_a_threshold():
    changes = {
        "bond.dividend_protection": {"style": "ratio", "threshold": 1, "year_start": "2020-07-01"},
        "market.dividends": dividends(("2026-06-30", 1), ("2026-07-01", 1), ("2027-03-01", 1)),
    }
    bond, market, *_ = resolved(DATED, changes).inputs
    assert days(bond.dividend_protection.year_starts[:2]) == ["2026-07-01", "2027-07-01"]
    assert days(paid.time for paid in market.dividends) == ["2026-07-01", "2027-03-01"]


def test_six_thousand_daily_calls():
    calls = [{"date": day, "price": 100} for day in days(n / 365 for n in range(1, 6001))]
    bond = bond_of(DATED, {"bond.maturity": "2045-03-15", "bond.calls": calls})
    assert (len(bond.calls), bond.calls[0].accrued) == (6000, pytest.approx(6 * 126 / 360))


REFUSED = [
    (XIAMEN, {"market.closes": [780.0] * 30}, "market.closes", "same currency unit"),
    (XIAMEN, {"market.closes": [7.8], "market.days_counted.call": 1}, "market.days_counted", "one"),
    (XIAMEN, {"market.days_counted": {"call": 1, "put": 1}}, "market.days_counted", "both"),
    (XIAMEN, {"market.reset_intensity": ABSENT}, "market.reset_intensity", "is required"),
    (XIAMEN, {"bond.resets.0.floor_price": 9.1}, "bond.resets[0].floor_price", "9.03"),
    (XIAMEN, {"bond.resets.0.trigger": ABSENT}, "bond.resets[0].trigger", "is required"),
    (XIAMEN, {"bond.resets.0": {}}, "bond.resets[0].date", "is required"),
    (XIAMEN, {"bond.puts.0.trigger": ABSENT}, "bond.puts[0].trigger_days", "0.7"),
    (
        XIAMEN,
        {"bond.calls.0.end": "2016-07-10", "bond.calls.0.notice_days": 200},
        "bond.calls[0].notice_days",
        "never",
    ),
    (
        XIAMEN,
        {"bond.conversion.contingent": {"trigger": 1.3, "end": "2016-07-01"}},
        "bond.conversion.contingent.end",
        "limits nothing",
    ),
    (HOPSON, {"bond.resets.0.trigger": 0.8}, "bond.resets[0].trigger", "revision"),
    (HOPSON, {"bond.resets.1.floor_price": 21}, "bond.resets[1].floor_price", "20.16"),
    (HOPSON, {"market.fx.spot": 0.128}, "market.fx.spot", "inverted"),
    (HOPSON, {"market.fx": ABSENT}, "market.fx", '{"spot": 7.8}'),
    (HOPSON, {"market.fx.volatility": ABSENT}, "market.fx.volatility", "`correlation`"),
    (HOPSON, {"bond.conversion_ratio": 9920.6}, "bond.conversion_price", "`fixed_fx`"),
    (
        FLOATER,
        {"bond.coupon.floating.current_rate": ABSENT},
        "bond.coupon.floating.current_rate",
        "is required",
    ),
    (FLOATER, {"bond.coupon.floating.cap": 0.04}, "bond.coupon.floating.current_rate", "within"),
    (
        FLOATER,
        {"bond.coupon.floating": {"floor": 0.05, "cap": 0.04}},
        "bond.coupon.floating.floor",
        "swapped",
    ),
    (FLOATER, {"bond.coupon.rate": 0.05}, "bond.coupon.rate", "`floating`"),
    (FLOATER, {"bond.coupon.equal_payments": True}, "bond.coupon.equal_payments", "`floating`"),
    (FLOATER, {"bond.coupon.floating": ABSENT}, "bond.coupon.rate", "is required"),
    (FLOATER, {"bond.coupon.ex_days": 90}, "bond.coupon.ex_days", "shorter"),
    (DATED, {"bond.coupon.last_date": "2031-03-15"}, "bond.coupon.last_date", "before `maturity`"),
    (
        DATED,
        {"bond.coupon": ABSENT, "bond.redemption_includes_coupon": True},
        "bond.redemption_includes_coupon",
        "`coupon`",
    ),
    (VONOVIA, {"bond.calls.0.includes_interest": True}, "bond.calls[0].includes_interest", "clean"),
    (PERPETUAL, {"bond.issue_date": ABSENT}, "bond.coupon.first_date", "is required"),
    (PERPETUAL, {"bond.redemption": 105}, "bond.redemption", "no principal"),
    (PERPETUAL, {"market.rate": -0.02}, "market.rate", "no finite value"),
    (BOEING, {"bond.resets": [{"date": "2026-01-15"}]}, "bond.resets", "`mandatory`"),
    (UNICREDITO, {"model.stock_drop": 1}, "model.stock_drop", "must be 0"),
    (AFV, {"model.recovery": 1}, "model.recovery", "under 1"),
    (BENCHMARK, {"model.calibrate": True}, "model.calibrate", "AFV"),
    (BENCHMARK, {"model.hazard_elasticity": 1}, "model.hazard_elasticity", "AFV"),
]


@pytest.mark.parametrize(("request_", "changes", "field", "words"), REFUSED)
def test_what_makes_no_sense_is_refused(request_, changes, field, words):
    with pytest.raises(Problem) as refused:
        resolved(request_, changes)
    assert refused.value.field == field
    assert words in refused.value.message


@pytest.mark.parametrize(
    ("target", "field"),
    [
        ({"solve_for": "volatility"}, "target.price"),
        ({"price": 120, "dirty_price": 120, "solve_for": "volatility"}, "target.dirty_price"),
        ({"price": 120, "solve_for": "reset_intensity"}, "target.solve_for"),
        ({"price": 120, "solve_for": "hazard_rate"}, "target.solve_for"),
    ],
)
def test_a_target_that_makes_no_sense(target, field):
    with pytest.raises(Problem) as refused:
        MEASURES["implied"].run(AFV | {"target": target})
    assert refused.value.field == field


DOUBTED = [
    (XIAMEN, {"market.closes": [1.2] * 30}, "unusual_history", "market.closes"),
    (XIAMEN, {"market.closes": [7.8, 8, 8.3]}, "unusual_history", "oldest"),
    (XIAMEN, {"market.closes": [15.5, 15.6, 7.8]}, "unusual_history", "split"),
    (XIAMEN, {"market.spot": 12, "market.days_counted.call": 31}, "unusual_history", "only 30"),
    (XIAMEN, {"market.days_counted.call": 5}, "unusual_history", "far from it"),
    (BENCHMARK, {"market.closes": [100]}, "unused_field", "market.closes"),
    (VONOVIA, {"market.days_counted.put": 3}, "unused_field", "market.days_counted.put"),
    (HOPSON, {"market.reset_intensity": 1}, "unused_field", "market.reset_intensity"),
    (AFV, {"model.reference_spot": 90}, "unused_field", "model.reference_spot"),
    (
        BENCHMARK,
        {"bond.calls.0": {"date": 0.1, "price": 100, "notice_days": 45}},
        "notice_too_long",
        "bond.calls[0].notice_days",
    ),
    (XIAMEN, {"bond.puts.0.trigger": 0.3}, "unusual_trigger", "bond.puts"),
    (XIAMEN, {"bond.resets.0.trigger": 7.5}, "unusual_trigger", "bond.resets"),
    (HOPSON, {"bond.resets.0.floor_price": 0.8}, "unusual_floor", "16.128"),
    (HOPSON, {"bond.fixed_fx": 1.25, "market.fx.spot": 0.81}, "unusual_fx", "inverted"),
    (HOPSON, {"market.fx.spot": 20}, "unusual_fx", "market.fx.spot"),
    (HOPSON, {"bond.fixed_fx": ABSENT}, "unusual_fx", "bond.fixed_fx"),
    (BENCHMARK, {"bond.puts.0.date": ""}, "undated_right", "bond.puts[0]"),
    (BENCHMARK, {"bond.calls": [{"price": 110}] * 2}, "undated_right", "bond.calls[0]"),
    (BENCHMARK, {"bond.coupon.rate": 0.125}, "unusual_rate", "0.125% is 0.00125"),
    (BENCHMARK, {"market.borrow_cost": 0.25}, "unusual_rate", "market.borrow_cost"),
    (BENCHMARK, {"market.dividend_yield": 0.2}, "unusual_rate", "market.dividend_yield"),
    (BENCHMARK, {"market.credit_spread": 0.45}, "unusual_rate", "market.credit_spread"),
    (FLOATER, {"bond.coupon.floating.spread": -0.15}, "unusual_rate", "floating.spread"),
]


@pytest.mark.parametrize(("request_", "changes", "code", "words"), DOUBTED)
def test_a_likely_slip_is_named(request_, changes, code, words):
    (notice,) = resolved(request_, changes).warnings
    assert notice.code == code
    assert words in notice.message


def test_high_rates_that_are_traded_or_stated_draw_no_doubt():
    changes = {"bond.coupon.rate": 0.12, "market.credit_spread": 0.25, "market.borrow_cost": "60%"}
    assert resolved(BENCHMARK, changes).warnings == []


def test_whatever_is_resolved_would_pass_the_solvers_checks_as_it_is():
    """The measures vouch for their inputs, so the solver does not look."""
    passed = 0
    for seed in range(600):
        with contextlib.suppress(Problem):
            bond, *rest = resolve(PriceRequest, mixture(seed))[1].inputs
            inputs = dataclasses.replace(bond), *rest
            assert all(map(operator.is_, checked(*inputs), inputs)), seed
            passed += 1
    assert passed > 400
