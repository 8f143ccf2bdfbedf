"""N-of-M soft calls, against references that count the days."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import zeta

import solver
from benchmarks import soft_call_lattice, soft_call_monte_carlo
from benchmarks.soft_call_errors import engine_price
from benchmarks.soft_call_monte_carlo import YEAR, Case
from solver import Bond, Call, Conversion, Market, Numerics, PricingError, regular_coupons
from solver.clauses.soft_call import call_delay, one_touch_calls, trigger_lift

MARKET = Market(spot=110.0, volatility=0.4, rate=0.04, credit=0.03)
FINE = Numerics(elements=200, steps=400)
DAILY_CORRECTION = -zeta(0.5) / math.sqrt(2 * math.pi * YEAR)


def soft(start=0.0, end=math.inf, price=100.0, days=(20, 30)):
    return Call(start, end, price, trigger=1.3, trigger_days=days)


def bond_with(*calls, maturity=4.0, coupon=0.04, **terms):
    coupons = regular_coupons(maturity, coupon, 2) if coupon else ()
    return Bond(maturity, 1.0, coupons=coupons, calls=calls, **terms)


def dirty(bond, **market):
    return solver.price(bond, replace(MARKET, **market), numerics=FINE).dirty_price


@pytest.mark.parametrize("needed", [20, 15])
@pytest.mark.parametrize(
    "case",
    [
        Case(117.0, 0.2, 3 * YEAR, coupon=0.05, spread=0.02),
        Case(117.0, 0.7, 2 * YEAR),
        Case(100.0, 0.7, 2 * YEAR, first_day=YEAR, coupon=0.025, spread=0.05),
        Case(117.0, 0.45, YEAR + 50, coupon=0.05, spread=0.02, interest="final_coupon"),
        Case(110.0, 0.35, 2 * YEAR, first_day=YEAR // 2, coupon=0.08, interest="accrued"),
        Case(117.0, 0.5, 2 * YEAR, first_day=60, last_day=YEAR, coupon=0.025, spread=0.02),
    ],
)
def test_default_price_is_within_five_cents_of_counting_the_days(case, needed):
    case = case._replace(needed=needed)
    expected, noise = soft_call_monte_carlo.dirty_price(case, paths=100_000)
    assert noise < 0.012
    assert engine_price(case, Numerics()) == pytest.approx(expected, abs=0.05)


def test_the_two_references_agree():
    case = Case(117.0, 0.4, YEAR, window=20, coupon=0.05)
    simulated, noise = soft_call_monte_carlo.dirty_price(case, paths=100_000)
    assert soft_call_lattice.dirty_price(case) == pytest.approx(simulated, abs=3 * noise)


def test_the_shares_lose_their_yield_while_days_are_counted():
    case = Case(117.0, 0.3, YEAR, window=20, coupon=0.08, dividend_yield=0.02)
    assert engine_price(case) == pytest.approx(soft_call_lattice.dirty_price(case), abs=0.05)


def test_one_close_is_the_continuity_correction_of_a_daily_barrier():
    assert trigger_lift(1, 1) == pytest.approx(DAILY_CORRECTION, rel=0.01)


def test_many_consecutive_days_approach_the_parisian_limit():
    """There the overshoot is Rayleigh, as the end of a Brownian meander is."""
    rayleigh_mean = math.sqrt(math.pi / 2)
    assert trigger_lift(YEAR, YEAR) == pytest.approx(rayleigh_mean - DAILY_CORRECTION, rel=0.005)
    assert call_delay(YEAR, YEAR) == pytest.approx(2 - math.pi / 2, rel=0.03)


def test_a_harder_condition_is_worth_more_to_the_holder():
    conditions = [None, (1, 1), (5, 30), (15, 30), (20, 30), (30, 30)]
    prices = [dirty(bond_with(soft(days=days))) for days in conditions] + [dirty(bond_with())]
    assert min(np.diff(prices)) > 0.1


@pytest.mark.parametrize("spot", [131.0, 140.0])
def test_a_spot_above_the_trigger_is_not_yet_called(spot):
    case = Case(spot, 0.35, 2 * YEAR, coupon=0.025, spread=0.02)
    expected, _ = soft_call_monte_carlo.dirty_price(case, paths=50_000)
    assert expected > spot + 1.0
    # The error that docs/soft-calls.md states here, against a point or more if called at once.
    assert engine_price(case, Numerics()) == pytest.approx(expected, abs=0.3)
    warnings = solver.price(bond_with(soft()), replace(MARKET, spot=spot)).warnings
    assert [warning.code for warning in warnings] == ["spot_above_trigger"]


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


def test_the_price_has_no_step_as_the_coupons_draw_nearer():
    maturities = 3.0 + np.arange(-20, 190) / 365
    prices = [dirty(bond_with(soft(), maturity=each), spot=100.0) for each in maturities]
    # The true steps are the two coupons that fall due, each seen in two differences.
    steps = np.sort(np.abs(np.diff(prices, 2)))
    assert steps[-5] < 0.002


def test_any_count_gives_a_few_pieces_in_order():
    rng = np.random.default_rng(3)
    for _ in range(500):
        window = int(rng.integers(1, 261))
        days = int(rng.integers(1, window + 1)), window
        start, maturity = rng.uniform(-1.0, 2.0), rng.uniform(2.0, 10.0)
        bond = bond_with(
            soft(start, start + rng.choice([0.0, 0.1, 3.0, 20.0]), days=days),
            maturity=maturity,
            conversion=Conversion(interest=rng.choice(["forfeited", "final_coupon", "accrued"])),
        )
        pieces = one_touch_calls(bond)
        cuts = [time for piece in pieces for time in (piece.call.start, piece.call.end)]
        assert cuts == sorted(cuts)
        assert all(0.0 < time <= maturity for time in cuts)
        assert all(piece.lift > 0.0 and piece.bonus >= 0.0 <= piece.wait for piece in pieces)
        assert len(set(cuts) - {coupon.time for coupon in bond.coupons}) <= 5


def test_thousands_of_separate_counts_are_refused():
    calls = [replace(soft(), trigger=1.3 + index / 1e4) for index in range(1000)]
    with pytest.raises(PricingError, match="join") as refusal:
        solver.price(bond_with(*calls, maturity=30.0), MARKET)
    assert refusal.value.field == "bond.calls"
