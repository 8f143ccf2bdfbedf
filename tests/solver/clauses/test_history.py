"""Readings at a later time follow a count's history as a request sent on that day would."""

import pytest

from cbpricer.measures import MEASURES
from tests.reference.bumps import DAY, tomorrow
from tests.support.requests import dirty, edit, priced, under

# The two prices come from different grids.
GRID = 0.005


def counted(days, maturity, coupon, market, model="tf", trigger=1.3, notice_days=0, **terms):
    call = {"start": 0, "price": 100, "trigger": trigger, "trigger_days": days}
    bond = {
        "maturity": maturity,
        "conversion_price": 100,
        "coupon": {"rate": coupon, "frequency": 2},
        "calls": [call | {"notice_days": notice_days} if notice_days else call],
    }
    market = {"rate": 0.03, "credit_spread": 0.015} | market
    return under(model, {"bond": bond | terms, "market": market})


MAKE_WHOLE = {
    "dates": [-0.25, 2.75],
    "share_prices": [70, 100, 130, 200, 600],
    "shares": [[0.48, 0.25, 0.14, 0.05, 0], [0.42, 0, 0, 0, 0]],
}
REQUESTS = {
    "nothing counted, just under the trigger": counted(
        [20, 20], 2.06, 0.005, {"spot": 126.6, "volatility": 0.53}, "afv"
    ),
    "a run has begun": counted(
        [15, 15], 3.9, 0.05, {"spot": 131.8, "volatility": 0.33, "days_counted": {"call": 2}}, "afv"
    ),
    "closes and notice": counted(
        [30, 30],
        1.5,
        0.01,
        {"spot": 104.8, "volatility": 0.68, "closes": [115.2, 109.5, 101.8, 104.8]},
        trigger=1.2,
        notice_days=15,
    ),
    "a run is about to break, with a make-whole": counted(
        [20, 20],
        2.75,
        0.035,
        {"spot": 127.8, "volatility": 0.54, "days_counted": {"call": 11}},
        notice_days=30,
        make_whole=MAKE_WHOLE,
    ),
    "scattered closes, of which the oldest drops out": counted(
        [20, 30], 3.2, 0.02, {"spot": 132, "volatility": 0.4, "closes": [135, 125] * 15}
    ),
    "a put's count": counted(
        [15, 30],
        2.2,
        0.01,
        {"spot": 68, "volatility": 0.35, "credit_spread": 0.05, "days_counted": {"put": 22}},
        puts=[{"start": 0, "price": 100, "trigger": 0.7, "trigger_days": [30, 30]}],
    ),
}
each_request = pytest.mark.parametrize("today", REQUESTS.values(), ids=REQUESTS)


@each_request
def test_theta_is_the_change_to_tomorrows_price_after_a_close_at_the_spot(today):
    theta = MEASURES["greeks"].run(today)["theta"]
    assert theta == pytest.approx(dirty(tomorrow(today)) - dirty(today), abs=GRID)


@each_request
def test_a_surface_holds_the_history_fixed_over_spots_and_times(today):
    market = today["market"]
    spots = [market["spot"] * move for move in (0.95, 1.0, 1.05)]
    rows = MEASURES["surface"].run(today | {"spots": spots, "times": [0, DAY]})["price"]

    for row, request in zip(rows, (today, edit(tomorrow(today), {"market": market})), strict=True):
        prices = [priced(request, {"market.spot": spot})["price"] for spot in spots]
        assert row == pytest.approx(prices, abs=2 * GRID)
