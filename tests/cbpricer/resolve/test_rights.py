"""Calls, puts, conversion windows and accreted prices."""

import datetime

import numpy as np
import pytest
import QuantLib as ql

from tests.support.requests import ABSENT, BENCHMARK, DATED, VONOVIA, bond_of, edit

SATURDAY_COUPON = edit(
    DATED, {"bond.calendar": "TARGET", "bond.business_day_convention": "following"}
)


def years_to(day, request=DATED):
    today = datetime.date.fromisoformat(request["market"]["valuation_date"])
    return (datetime.date.fromisoformat(day) - today).days / 365


def test_an_open_window_runs_from_now_to_maturity():
    (call,) = bond_of(DATED, {"bond.calls": [{"price": 110}]}).calls
    assert (call.start, call.end) == (0, years_to("2031-03-15"))


def test_rights_that_end_before_settlement_are_left_out():
    puts = [{"date": day, "price": 100} for day in ("2026-09-15", "2027-01-21", "2027-01-22")]
    (put,) = bond_of(DATED, {"bond.puts": puts, "bond.settlement_days": 2}).puts
    assert put.start == put.end == years_to("2027-01-22")


@pytest.mark.parametrize(
    ("due", "paid", "days_of_interest"),
    [
        ("2029-09-14", "2029-09-14", 179),
        ("2029-09-15", "2029-09-17", 0),
        ("2029-09-16", "2029-09-17", 1),
        ("2029-09-17", "2029-09-17", 2),
    ],
)
def test_a_dated_right_pays_interest_to_its_own_date(due, paid, days_of_interest):
    (put,) = bond_of(SATURDAY_COUPON, {"bond.puts": [{"date": due, "price": 100}]}).puts
    assert put.start == years_to(paid)
    assert put.accrued == pytest.approx(6 * days_of_interest / 360)


def test_conversion_to_maturity_lasts_until_a_delayed_redemption():
    bond = bond_of(SATURDAY_COUPON, {"bond.conversion.end": "2031-03-15"})
    assert bond.conversion.end == bond.maturity == years_to("2031-03-17")


def test_the_ratio_comes_from_the_price_and_wins_over_it():
    assert bond_of(VONOVIA).conversion_ratio == pytest.approx(100_000 / 40.82)
    assert bond_of(BENCHMARK, {"bond.conversion_price": 100.05}).conversion_ratio == 1


def test_a_zero_coupon_bond_accretes_twice_a_year():
    changes = {"bond.coupon": ABSENT, "bond.accretion_yield": 0.04, "bond.puts.0.price": "accreted"}
    assert bond_of(BENCHMARK, changes).puts[0].price == pytest.approx(100 / 1.02**4)


def vonovia_at_its_yield(day):
    start, end = ql.Date(20, 5, 2025), ql.Date(20, 5, 2032)
    schedule = ql.MakeSchedule(start, end, ql.Period(ql.Semiannual))
    icma = ql.ActualActual(ql.ActualActual.ISMA)
    bond = ql.FixedRateBond(0, 100, schedule, [0.00875], icma, ql.Unadjusted, 106.49)
    on = ql.Date.from_date(day)
    return ql.BondFunctions.cleanPrice(bond, 0.0175, icma, ql.Compounded, ql.Semiannual, on)


def test_accreted_prices_are_quantlibs_clean_price_at_the_yield():
    days = [datetime.date(2030, 6, 10) + datetime.timedelta(n) for n in range(0, 700, 7)]
    expected = [vonovia_at_its_yield(day) for day in days]
    puts = [{"date": str(day), "price": "accreted"} for day in days]
    bond = bond_of(VONOVIA, {"bond.puts": puts})
    assert [put.price for put in bond.puts] == pytest.approx(expected, abs=1e-9)

    window = bond.calls[0].price
    along = np.interp([years_to(str(day), VONOVIA) for day in days], window.times, window.values)
    assert along == pytest.approx(expected, abs=0.0002)
