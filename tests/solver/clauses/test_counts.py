"""Counts of days: limits, invariants and the walk. tests/reference has prices that count them."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import zeta

import solver
from benchmarks.made_up_book import book
from solver import (
    Bond,
    Call,
    Conversion,
    DaysCounted,
    Dividend,
    Market,
    Numerics,
    PricingError,
    Put,
    regular_coupons,
)
from solver.clauses.walk import chance_met, meeting_rate, overshoot
from tests.support.requests import edit, priced

YEAR = 252
MARKET = Market(spot=110.0, volatility=0.4, rate=0.04, credit=0.03)
DAILY_CORRECTION = -zeta(0.5) / math.sqrt(2 * math.pi)


def soft(start=0.0, end=math.inf, price=100.0, days=(20, 30)):
    return Call(start, end, price, trigger=1.3, trigger_days=days)


def bond_with(*calls, maturity=4.0, coupon=0.04, **terms):
    coupons = regular_coupons(maturity, coupon, 2) if coupon else ()
    return Bond(maturity, 1.0, coupons=coupons, calls=calls, **terms)


def dirty(bond, **market):
    return solver.price(bond, replace(MARKET, **market)).dirty_price


@pytest.mark.parametrize("a_year", [4, 12, 52, 365])
def test_dividends_of_next_to_nothing_leave_the_price_as_it_was(a_year):
    bond = bond_with(soft())
    dividends = tuple(Dividend((n + 0.5) / a_year, 1e-9) for n in range(4 * a_year))
    assert dirty(bond, dividends=dividends) == pytest.approx(dirty(bond), abs=0.005)


@pytest.mark.parametrize("a_year", [12, 52])
def test_such_dividends_leave_a_call_with_a_make_whole_as_it_was(a_year):
    dividends = [{"date": (n + 0.1) / a_year, "amount": 1e-9} for n in range(7 * a_year)]
    for request in (each for each in book(60, 21) if "make_whole" in each["bond"]):
        paying = edit(request, {"market.dividends": dividends})
        assert priced(paying)["price"] == pytest.approx(priced(request)["price"], abs=0.02)


def test_daily_dividends_are_worth_as_much_as_weekly_ones():
    def paying(a_year):
        dividends = tuple(Dividend((n + 0.5) / a_year, 3 / a_year) for n in range(4 * a_year))
        return dirty(bond_with(soft()), dividends=dividends)

    assert paying(365) == pytest.approx(paying(52), abs=0.02)


@pytest.mark.parametrize("spot", [36.0, 50.0, 70.0])
def test_a_worthless_put_that_overlaps_another_leaves_the_price_as_it_was(spot):
    put = Put(1.0, 3.0, 100.0, trigger=0.7, trigger_days=(30, 30))
    alone, both = (
        dirty(bond_with(maturity=3.0, coupon=0.01, puts=puts), spot=spot)
        for puts in ((put,), (put, replace(put, start=0.0, price=5.0)))
    )
    assert both == pytest.approx(alone, abs=0.01)


def test_a_hard_call_with_a_make_whole_is_refined_beside_a_count():
    """Under TF its corners need more than the count's coarse grid, which was 0.2 off."""
    request = book(400, 102)[78]
    hard = {"start": "2029-01-10", "price": 100}
    request = edit(request, {"bond.calls": [*request["bond"]["calls"], hard]})
    fine = priced(request | {"numerics": {"elements": 600, "steps": 2000}})
    assert priced(request)["price"] == pytest.approx(fine["price"], abs=0.05)


def test_one_close_is_the_continuity_correction_of_a_daily_barrier():
    assert overshoot(1, 1)[0] == pytest.approx(DAILY_CORRECTION, rel=0.01)


def test_many_consecutive_days_approach_the_parisian_limit():
    """There the overshoot is Rayleigh, as the end of a Brownian meander is."""
    mean, deviation = overshoot(YEAR, YEAR)
    assert mean == pytest.approx(math.sqrt(YEAR * math.pi / 2) - DAILY_CORRECTION, rel=0.005)
    assert deviation**2 == pytest.approx(YEAR * (2 - math.pi / 2), rel=0.03)


@pytest.mark.parametrize("days", [(1, 1), (20, 20), (20, 30), (5, 60)])
def test_a_walk_stopped_at_the_rate_has_the_counts_overshoot(days):
    places, rates = np.transpose(meeting_rate(*days))
    x = np.linspace(0.0, places[-1], 4001)
    spent, rate = [0.0, 1.0], np.interp(x, places, rates) / YEAR
    for each in rate[-2:0:-1]:
        spent.append((2 + 2 * each * x[1] ** 2) * spent[-1] - spent[-2])
    density = rate * spent[::-1]
    mean = np.average(x, weights=density)
    deviation = np.average((x - mean) ** 2, weights=density) ** 0.5
    assert (mean, deviation) == pytest.approx(overshoot(*days), rel=0.02)


@pytest.mark.parametrize("days", [(20, 20), (20, 30), (15, 30)])
def test_the_chance_that_a_count_stands_met(days):
    needed, window = days
    back = np.random.default_rng(1).standard_normal((40_000, window - 1)).cumsum(axis=1)
    for place in (-3.0, 0.5, 3.0, 7.0):
        met = (place + back >= 0).sum(axis=1) + (place >= 0) >= needed
        chance = np.interp(place, *np.transpose(chance_met(*days)), left=0.0)
        assert chance == pytest.approx(met.mean(), abs=0.02)


def test_a_harder_condition_is_worth_more_to_the_holder():
    conditions = [None, (1, 1), (5, 30), (15, 30), (20, 30), (30, 30)]
    prices = [dirty(bond_with(soft(days=days))) for days in conditions] + [dirty(bond_with())]
    assert min(np.diff(prices)) > 0.1


def test_a_spot_past_a_trigger_with_no_history_is_warned_of():
    def codes(bond, **market):
        return [warning.code for warning in solver.price(bond, replace(MARKET, **market)).warnings]

    put = Put(0.0, 4.0, 100.0, trigger=0.7, trigger_days=(30, 30))
    assert codes(bond_with(soft()), spot=131.0) == ["spot_above_trigger"]
    assert codes(bond_with(puts=(put,)), spot=60.0) == ["spot_below_trigger"]
    assert codes(bond_with(soft()), spot=131.0, days_counted=DaysCounted()) == []


def test_a_met_count_is_called_today_even_under_the_trigger():
    closes = (140.0,) * 20 + (120.0,) * 5
    assert dirty(bond_with(soft()), spot=120.0, closes=closes) == pytest.approx(120.0, abs=1e-9)
    assert dirty(bond_with(soft()), spot=120.0, closes=closes[1:]) > 122.0


def test_days_counted_are_closes_and_each_brings_the_call_nearer():
    bond, prices = bond_with(soft()), []
    for days in (0, 5, 10, 15, 19):
        prices.append(dirty(bond, spot=133.0, days_counted=DaysCounted(call=days)))
        assert dirty(bond, spot=133.0, closes=(100.0,) + (133.0,) * days) == prices[-1]
    assert max(np.diff(prices)) < -0.2


@pytest.mark.parametrize(
    "numerics",
    [Numerics("p1"), Numerics("fd"), Numerics(mesh="uniform", elements=600, steps=600, theta=0.5)],
    ids=["p1", "fd", "paper"],
)
def test_every_scheme_counts_the_days(numerics):
    bond = bond_with(soft(), maturity=2.0)
    market = replace(MARKET, spot=133.0, days_counted=DaysCounted(call=12))
    other = solver.price(bond, market, numerics=numerics).price
    assert other == pytest.approx(solver.price(bond, market).price, abs=0.03)


def test_a_coupon_due_before_the_days_can_be_counted_is_paid():
    bond = bond_with(soft(), maturity=2.0 + 15 / YEAR)
    coupon = 2.0 * math.exp(-0.07 * 15 / YEAR)
    assert dirty(bond, spot=300.0) == pytest.approx(300.0 + coupon, abs=0.005)


def test_a_call_that_ends_before_the_days_can_be_counted_changes_nothing():
    assert dirty(bond_with(soft(end=19 / YEAR)), spot=150.0) == dirty(bond_with(), spot=150.0)


@pytest.mark.parametrize(
    "calls",
    [
        [soft(1.0, 2.0, 102.0), soft(2.0, 3.0, 101.0), soft(3.0, 4.0)],
        [soft(day / 365, day / 365) for day in range(365, 4 * 365 + 1) if day % 7 > 1 or day < 366],
    ],
    ids=["stepped price", "weekdays"],
)
def test_adjoining_calls_share_one_count(calls):
    """Above the trigger the holder converts, so the call price is of no account."""
    assert dirty(bond_with(*calls[::-1])) == pytest.approx(dirty(bond_with(soft(1.0))), abs=0.002)


def test_any_count_lies_between_one_touch_and_no_call():
    rng = np.random.default_rng(3)
    for _ in range(12):
        window = int(rng.choice([1, 2, 7, 45, 250]))
        days = int(rng.integers(1, window + 1)), window
        start = rng.uniform(-1.0, 1.0)
        call = soft(start, start + rng.choice([1.1, 3.0, 20.0]), days=days)
        terms = {
            "maturity": rng.uniform(2.0, 6.0),
            "conversion": Conversion(interest=rng.choice(["forfeited", "final_coupon", "accrued"])),
        }
        spot = rng.uniform(90.0, 150.0)
        # Closes before the call opens count too, so the bound is a touch at any time.
        at_a_touch = replace(call, start=min(start, 0.0), trigger_days=None)
        touch, counted, none = (
            dirty(bond_with(*calls, **terms), spot=spot) for calls in ([at_a_touch], [call], [])
        )
        assert touch - 0.01 < counted < none + 0.01


def test_thousands_of_separate_counts_are_refused():
    calls = [replace(soft(), trigger=1.3 + index / 1e4) for index in range(1000)]
    with pytest.raises(PricingError, match="join") as refusal:
        solver.price(bond_with(*calls, maturity=30.0), MARKET)
    assert refusal.value.field == "bond.calls"
