"""Faults that users of other pricers have reported, each under both models."""

import datetime
import math

import numpy as np
import pytest

from cbpricer.measures import MEASURES
from tests.support.requests import (
    ABSENT,
    BENCHMARK,
    DATED,
    EXAMPLES,
    curve,
    dirty,
    dividends,
    edit,
    priced,
    under,
    warning_codes,
)

pytestmark = pytest.mark.parametrize("model", ["tf", "afv"])

TODAY = datetime.date(2027, 1, 20)
COUPON_DATES = [datetime.date(y, m, 15) for y in range(2027, 2032) for m in (3, 9)][:-1]


def days_around(day, reach):
    return [day + datetime.timedelta(offset) for offset in range(-reach, reach + 1)]


def risky(amount, day, today=TODAY):
    return amount * math.exp(-0.06 * (day - today).days / 365)


def paid_until(day, clean):
    """What DATED is worth if it is sure to be redeemed on `day`."""
    coupons = [due for due in COUPON_DATES if due <= day]
    last = coupons[-1]
    accrued = 6 * (30 * (day.month - last.month) + day.day - last.day) / 360
    return sum(risky(3, due) for due in coupons) + risky(clean + accrued, day)


def test_a_worthless_share_leaves_the_cash_flows_discounted_on_the_curves(model):
    market = {
        "market.spot": 1e-6,
        "market.rate": curve((1, 0.01), (3, 0.06), (4, 0.05)),
        "market.credit_spread": curve((2, 0.005), (6, 0.04)),
        "bond.calls": ABSENT,
        "bond.puts": ABSENT,
    }
    times = np.arange(1, 11) / 2
    rate = np.interp(times, [0, 1, 3, 4, 5], [0, 0.01, 0.18, 0.2, 0.22])
    spread = np.interp(times, [0, 2, 6], [0, 0.01, 0.24])
    expected = np.exp(-rate - spread) @ ([4] * 9 + [104])
    result = priced(under(model, edit(BENCHMARK, market)))
    assert result["price"] == pytest.approx(expected, abs=5e-4)
    assert result["bond_floor"] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("end", ["2026-12-01", "2028-01-05", "2030-09-15", "2031-03-14"])
def test_the_bond_floor_ignores_the_end_of_conversion(model, end):
    result = priced(under(model, DATED), {"bond.conversion.end": end})
    expected = paid_until(COUPON_DATES[-1], 100)
    assert result["bond_floor"] + result["accrued"] == pytest.approx(expected, abs=1e-4)


def test_past_dividends_and_their_order_change_nothing(model):
    request = under(model, DATED)
    ahead = [("2027-06-01", 2), ("2028-06-01", 3), ("2029-06-01", 1)]
    muddled = [ahead[2], ("2026-06-01", 9), ahead[0], (str(TODAY), 9), ahead[1]]
    clean = priced(request, {"market.dividends": dividends(*ahead)})
    assert priced(request, {"market.dividends": dividends(*muddled)}) == clean
    assert clean["dirty_price"] < dirty(request) - 1


def test_no_jump_as_an_ex_date_crosses_settlement(model):
    request = edit(under(model, DATED), {"bond.settlement_days": 3})
    prices = [
        dirty(request, {"market.dividends": dividends((str(day), 4))})
        for day in days_around(TODAY + datetime.timedelta(3), 2)
    ]
    assert max(prices) - min(prices) < 0.005
    assert max(prices) < dirty(request) - 2


def test_a_put_swept_across_a_coupon_gains_and_loses_nothing(model):
    request = edit(under(model, DATED), {"market.spot": 1e-3})
    for day in days_around(datetime.date(2028, 9, 15), 4):
        put = [{"date": str(day), "price": 120}]
        assert dirty(request, {"bond.puts": put}) == pytest.approx(paid_until(day, 120), abs=5e-4)


def test_a_call_swept_across_a_coupon_gains_and_loses_nothing(model):
    """With no spread, so that TF's risk-free call amount is discounted as the coupons are."""
    market = {"market.spot": 1e-3, "market.rate": 0.06, "market.credit_spread": 0}
    request = under(model, edit(DATED, market))
    for day in days_around(datetime.date(2028, 9, 15), 4):
        call = [{"date": str(day), "price": 80}]
        assert dirty(request, {"bond.calls": call}) == pytest.approx(paid_until(day, 80), abs=5e-4)


@pytest.mark.parametrize("side", ["start", "end"])
def test_a_put_window_swept_across_a_coupon_moves_the_price_smoothly(model, side):
    request = edit(under(model, DATED), {"market.spot": 70})
    prices = [
        dirty(request, {"bond.puts": [{side: str(day), "price": 101}]})
        for day in days_around(datetime.date(2028, 9, 15), 2)
    ]
    assert np.abs(np.diff(prices)).max() < 0.02


def test_a_put_on_a_coupon_that_a_holiday_moves(model):
    changes = {
        "market.spot": 1e-3,
        "bond.calendar": "TARGET",
        "bond.business_day_convention": "following",
        "bond.puts": [{"date": "2029-09-15", "price": 120}],
    }
    monday = datetime.date(2029, 9, 17)
    expected = sum(risky(3, due) for due in COUPON_DATES[:5]) + risky(123, monday)
    assert dirty(under(model, DATED), changes) == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(
    ("interest", "expected"), [("forfeited", 200), ("final_coupon", 210), ("accrued", 210)]
)
def test_the_last_coupon_on_conversion(model, interest, expected):
    request = {
        "bond": {
            "maturity": 1,
            "conversion_ratio": 1,
            "coupon": {"rate": 0.1, "frequency": 1},
            "conversion": {"interest": interest},
        },
        "market": {"spot": 200, "volatility": 0.01, "rate": 0, "credit_spread": 0},
    }
    assert dirty(under(model, request)) == pytest.approx(expected, abs=5e-4)


def test_a_yield_with_cash_dividends_prices_both_and_warns(model):
    request = under(model, DATED)
    cash, both = {"market.dividends": dividends((1, 2))}, {"market.dividend_yield": 0.02}
    result = priced(request, cash | both)
    assert warning_codes(result) == ["yield_and_cash_dividends"]
    assert result["dirty_price"] < min(dirty(request, cash), dirty(request, both))


@pytest.mark.parametrize(("ratio", "parity"), [(10, 1000), (0.01, 1)])
def test_a_ratio_for_another_denomination_prices_and_warns(model, ratio, parity):
    result = priced(under(model, DATED), {"bond.conversion_ratio": ratio})
    assert warning_codes(result) == ["unusual_parity"]
    assert result["parity"] == pytest.approx(parity)
    assert result["price"] >= max(parity, result["bond_floor"] - 5e-4)


@pytest.mark.parametrize(
    ("today", "lag", "accrued"),
    [
        ("2027-09-14", 0, 179 / 60),
        ("2027-09-15", 0, 0),
        ("2027-09-13", 2, 0),
        ("2028-02-29", 0, 164 / 60),
        ("2031-03-14", 0, 179 / 60),
        ("2026-02-01", 0, 0),
    ],
)
def test_awkward_valuation_dates(model, today, lag, accrued):
    changes = {"market.valuation_date": today, "market.spot": 1e-3, "bond.settlement_days": lag}
    result = priced(under(model, DATED), changes)
    settles = datetime.date.fromisoformat(today) + datetime.timedelta(lag)
    flows = [(3, due) for due in (datetime.date(2026, 9, 15), *COUPON_DATES) if due > settles]
    expected = sum(risky(*flow, settles) for flow in (*flows, (100, COUPON_DATES[-1])))
    assert result["accrued"] == pytest.approx(accrued)
    # The forward to settlement is at the risk-free rate; the issuer may fail in between.
    assert result["dirty_price"] == pytest.approx(expected * math.exp(-0.02 * lag / 365), abs=5e-4)
    assert result["price"] == pytest.approx(result["dirty_price"] - accrued)


@pytest.mark.parametrize("today", ["2028-09-15", "2028-10-31"])
def test_valuing_on_a_put_date(model, today):
    changes = {
        "market.valuation_date": today,
        "market.spot": 20,
        "bond.puts": [{"date": today, "price": 104}],
    }
    result = priced(under(model, DATED), changes)
    assert (result["price"], result["bond_floor"]) == pytest.approx((104, 104))
    assert result["delta"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("spot", "clean", "delta"), [(70, 90, 0), (150, 150 - 125 / 60, 1)])
def test_valuing_inside_a_call_window(model, spot, clean, delta):
    changes = {"market.spot": spot, "bond.coupon.rate": 0.06, "bond.calls": [{"price": 90}]}
    result = priced(under(model, edit(DATED, changes | {"market.rate": 0})))
    assert (result["price"], result["delta"]) == pytest.approx((clean, delta), abs=1e-5)


def test_valuing_above_a_counted_trigger_is_not_a_call(model):
    call = {"start": "2026-03-15", "price": 100, "trigger": 1.3, "trigger_days": [20, 30]}
    result = priced(under(model, DATED), {"bond.calls": [call], "market.spot": 135})
    assert result["dirty_price"] > result["parity"] + 0.5
    assert len(result["warnings"]) == 1


@pytest.mark.parametrize("name", sorted(EXAMPLES.keys() - {"benchmark"}))
def test_each_term_sheet_on_its_first_and_last_days(model, name):
    request = edit(under(model, EXAMPLES[name]), {"market.rate": 0.03})
    issue, maturity = (
        datetime.date.fromisoformat(request["bond"][day]) for day in ("issue_date", "maturity")
    )
    for today in (*days_around(issue, 1), *days_around(maturity, 3)[:3]):
        result = MEASURES["greeks"].run(edit(request, {"market.valuation_date": str(today)}))
        assert result["price"] >= result["bond_floor"] - 0.001, today
