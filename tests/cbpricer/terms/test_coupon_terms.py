"""Odd, equal, floating and perpetual coupons, ex-coupon trades, and prices that hold interest."""

import math
import random
from datetime import date, timedelta

import pytest
import QuantLib as ql

from cbpricer.measures import MEASURES
from tests.support.requests import (
    ABSENT,
    BENCHMARK,
    DATED,
    bond_of,
    dirty,
    edit,
    priced,
    under,
    warning_codes,
)

both_models = pytest.mark.parametrize("model", ["tf", "afv"])
QL_DAY_COUNTS = {
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30/360 US": ql.Thirty360(ql.Thirty360.USA),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/360": ql.Actual360(),
    "ACT/365F": ql.Actual365Fixed(),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA),
}
DEBT = edit(DATED, {"market.spot": 1e-6})


def flows(request, changes=None):
    report = MEASURES["surface"].run(edit(request, changes or {}) | {"spots": [100], "times": [0]})
    return [
        (flow["date"], pytest.approx(flow["amount"], abs=5e-4)) for flow in report["cash_flows"]
    ]


def test_a_canadian_bond_pays_43_18_and_then_40():
    coupon = {"rate": 0.08, "frequency": 2, "day_count": "ACT/365F", "first_date": "2011-11-30"}
    changes = {
        "bond.issue_date": "2011-05-17",
        "bond.maturity": "2016-05-31",
        "bond.coupon": coupon | {"equal_payments": True},
        "market.valuation_date": "2011-05-17",
    }
    first, second, *rest = flows(DATED, changes)
    assert [first, second] == [("2011-11-30", 4.318), ("2012-05-31", 4)]
    assert [amount for _, amount in rest] == [4] * 8 + [100]
    later = bond_of(DATED, changes | {"market.valuation_date": "2012-01-30"})
    assert later.accrued == pytest.approx(8 * 61 / 365)


def test_odd_last_periods_and_ex_coupon_trades_agree_with_quantlib():
    draw, ex_trades = random.Random(12), 0
    for _ in range(300):
        frequency, day_count = draw.choice([1, 2, 4]), draw.choice(list(QL_DAY_COUNTS))
        issue = date(2024, 1, 1) + timedelta(draw.randrange(365))
        last = date(2028, draw.randint(1, 12), draw.randint(1, 27))
        maturity = last + timedelta(draw.randint(20, 600 // frequency))
        today = issue + timedelta(draw.randrange((maturity - issue).days))
        ex_days, day = draw.randint(1, 60), ql.Date.from_date
        schedule = ql.MakeSchedule(
            day(issue), day(maturity), frequency=frequency, nextToLastDate=day(last)
        )
        reference = ql.FixedRateBond(
            0, 100, schedule, [0.06], QL_DAY_COUNTS[day_count], ql.Unadjusted,
            exCouponPeriod=ql.Period(ex_days, ql.Days), exCouponCalendar=ql.NullCalendar(),
        )  # fmt: skip
        coupon = {"frequency": frequency, "day_count": day_count, "ex_days": ex_days}
        changes = {
            "bond.issue_date": str(issue),
            "bond.maturity": str(maturity),
            "bond.coupon": coupon | {"rate": 0.06, "last_date": str(last)},
            "market.valuation_date": str(today),
        }
        bond = bond_of(DATED, changes)
        ahead = [flow for flow in reference.cashflows()[:-1] if flow.date() > day(today)]
        expected = [flow.amount() for flow in ahead]
        if ahead[0].date() - day(today) <= ex_days:
            expected[0], ex_trades = 0, ex_trades + 1
        assert [coupon.amount for coupon in bond.coupons] == pytest.approx(expected), changes
        assert bond.accrued == pytest.approx(reference.accruedAmount(day(today))), changes
    assert ex_trades > 30


def test_month_end_cycles_agree_with_quantlib():
    draw = random.Random(5)
    for _ in range(200):
        end = ql.Date.endOfMonth(ql.Date(1, draw.randint(1, 12), draw.randint(2029, 2033)))
        end, frequency = end - draw.randrange(4), draw.choice([1, 2, 4, 12])
        dates = ql.MakeSchedule(ql.Date(9, 3, 2026), end, frequency=frequency, endOfMonth=True)
        changes = {"bond.issue_date": "2026-03-09", "market.valuation_date": "2026-03-09"}
        bond = bond_of(
            DATED, changes | {"bond.maturity": end.ISO(), "bond.coupon.frequency": frequency}
        )
        assert [round(coupon.time * 365) for coupon in bond.coupons] == [
            day - ql.Date(9, 3, 2026) for day in list(dates)[1:]
        ]


@both_models
@pytest.mark.parametrize("today", ["2027-03-08", "2031-03-08"])
def test_an_ex_coupon_buyer_pays_less_by_the_coupon(model, today):
    request = edit(under(model, DEBT), {"market.valuation_date": today})
    cum, ex = (
        priced(request, {"bond.coupon.ex_days": 6}),
        priced(request, {"bond.coupon.ex_days": 7}),
    )
    assert (cum["accrued"], ex["accrued"]) == pytest.approx((6 * 173 / 360, -6 * 7 / 360))
    assert cum["dirty_price"] - ex["dirty_price"] == pytest.approx(
        3 * math.exp(-0.06 * 7 / 365), abs=1e-4
    )
    assert (today[:8] + "15", 3) not in flows(request, {"bond.coupon.ex_days": 7})


def test_a_redemption_that_holds_the_last_coupon():
    gross = dirty(DATED, {"bond.redemption": 111, "bond.redemption_includes_coupon": True})
    assert gross == pytest.approx(dirty(DATED, {"bond.redemption": 108}), abs=1e-9)


@both_models
@pytest.mark.parametrize("kind", ["calls", "puts"])
def test_a_price_with_interest_included_on_a_date(model, kind):
    right, request = {"date": "2028-06-15"}, under(model, DATED)
    gross = dirty(request, {f"bond.{kind}": [right | {"price": 113, "includes_interest": True}]})
    assert gross == pytest.approx(
        dirty(request, {f"bond.{kind}": [right | {"price": 111.5}]}), abs=1e-3
    )


@both_models
@pytest.mark.parametrize(("kind", "price"), [("calls", 90), ("puts", 130)])
def test_a_price_with_interest_included_is_all_that_a_window_pays(model, kind, price):
    right = {"start": "2026-12-01", "end": "2027-02-20", "price": price, "includes_interest": True}
    result = dirty(under(model, edit(DEBT, {f"bond.{kind}": [right], "market.credit_spread": 0})))
    # The holder puts at once; the issuer, paying no interest, waits for the last day.
    assert result == pytest.approx(
        price * math.exp(-0.04 * 31 / 365) if kind == "calls" else price, abs=2e-3
    )


@pytest.mark.parametrize("day_count", ["ACT/360", "30/360"])
def test_a_floater_free_of_risk_is_worth_par_after_its_fixed_coupon(day_count):
    floating = {"floating": {"current_rate": 0.05}, "frequency": 4, "day_count": day_count}
    rate = [{"date": "1Y", "value": 0.03}, {"date": "5Y", "value": 0.05}]
    changes = {"bond.coupon": floating, "market.credit_spread": 0, "market.rate": rate}
    result = priced(DEBT, changes)
    assert result["dirty_price"] == pytest.approx(101.25 * math.exp(-0.03 * 54 / 365), abs=1e-3)
    assert result["accrued"] == pytest.approx(5 * (36 if day_count == "ACT/360" else 35) / 360)


def test_a_floater_pinned_by_its_floor_and_cap_is_a_fixed_bond():
    floating = {"spread": -0.01, "floor": 0.06, "cap": 0.06, "current_rate": 0.06}
    pinned = dirty(DATED, {"bond.coupon.rate": ABSENT, "bond.coupon.floating": floating})
    assert pinned == pytest.approx(dirty(DATED), abs=1e-6)


PERPETUAL = {
    "bond": {
        "maturity": "perpetual",
        "conversion_ratio": 1,
        "coupon": {"rate": 0.06, "frequency": 2, "first_date": 0.5},
    },
    "market": {"spot": 1e-9, "volatility": 0.3, "rate": 0.04, "credit_spread": 0.03},
}


@both_models
@pytest.mark.parametrize(("rate", "spread"), [(0.04, 0.03), (0.01, 0.01), (0.04, 0.25)])
def test_a_perpetual_far_from_conversion_is_a_perpetuity(model, rate, spread):
    request = under(model, edit(PERPETUAL, {"market.rate": rate, "market.credit_spread": spread}))
    assert dirty(request) == pytest.approx(3 / math.expm1((rate + spread) / 2), abs=0.005)


@both_models
@pytest.mark.parametrize("spread", [0.03, 0.15])
def test_a_perpetual_on_a_share_that_pays_nothing_is_that_share_and_the_coupons(model, spread):
    """It is never converted, and neither part is ever given up."""
    request = under(model, edit(PERPETUAL, {"market.spot": 80, "market.credit_spread": spread}))
    assert dirty(request) == pytest.approx(80 + 3 / math.expm1((0.04 + spread) / 2), abs=0.01)


def test_a_perpetual_on_a_share_with_a_yield_meets_its_closed_form():
    """With a continuous coupon c it is c / r + A·S^β, converted at S = β / (β − 1) × c / r."""
    rate, dividend, variance, perpetuity = 0.06, 0.04, 0.09, 100
    drift = (rate - dividend) / variance - 0.5
    beta = math.sqrt(drift**2 + 2 * rate / variance) - drift
    boundary = beta / (beta - 1) * perpetuity
    expected = perpetuity + (boundary - perpetuity) * (100 / boundary) ** beta
    changes = {
        "bond.coupon": {"rate": 12 * math.expm1(rate / 12), "frequency": 12, "first_date": 1 / 12},
        "bond.conversion.interest": "accrued",
        "market": {
            "spot": 100,
            "volatility": 0.3,
            "rate": rate,
            "credit_spread": 0,
            "dividend_yield": dividend,
        },
    }
    assert dirty(PERPETUAL, changes) == pytest.approx(expected, abs=0.01)


def test_a_dated_perpetual_pays_on_its_cycle_and_is_never_redeemed():
    coupon = {"rate": [0.04, 0.04, 0.06], "frequency": 2, "first_date": "2026-09-30"}
    changes = {"bond.maturity": "perpetual", "bond.issue_date": "2026-03-31", "bond.coupon": coupon}
    paid = flows(DATED, changes | {"bond.calendar": "TARGET", "market.rate": 0.02})
    assert paid[:3] == [("2027-03-31", 2), ("2027-09-30", 3), ("2028-03-31", 3)]
    assert paid[-1] == ("2046-09-30", 3)


def test_a_perpetual_says_when_its_horizon_matters():
    changes = {"market.spot": 50, "market.rate": 0.005, "market.credit_spread": 0.005}
    assert "perpetual_horizon" in warning_codes(priced(PERPETUAL, changes))


def test_a_dirty_target_is_the_clean_one_plus_interest():
    known = priced(DATED, {"market.volatility": 0.37})
    target = {"dirty_price": known["dirty_price"], "solve_for": "volatility"}
    assert known["accrued"] > 2
    assert MEASURES["implied"].run(DATED | {"target": target})["implied"] == pytest.approx(
        0.37, abs=1e-4
    )


def test_a_spread_under_afv_is_its_hazard_rate_times_the_loss():
    model = {"model": {"name": "afv", "recovery": 0.6}}
    by_spread = MEASURES["greeks"].run(BENCHMARK | model)
    hazard = edit(BENCHMARK, model | {"market.credit_spread": ABSENT, "market.hazard_rate": 0.05})
    by_hazard = MEASURES["greeks"].run(hazard)
    assert by_spread["price"] == pytest.approx(by_hazard["price"], abs=1e-9)
    assert by_spread["credit01"] == pytest.approx(by_hazard["credit01"] / 0.4, rel=1e-3)
    target = {"target": {"price": by_spread["price"], "solve_for": "credit_spread"}}
    assert MEASURES["implied"].run(BENCHMARK | model | target)["implied"] == pytest.approx(
        0.02, abs=1e-5
    )
