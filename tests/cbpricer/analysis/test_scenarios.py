"""A scenario's price is that of the request which describes its market, written out by hand."""

import math

import pytest

import cbpricer
from cbpricer.measures import scenarios
from tests.support.requests import (
    ABSENT,
    BENCHMARK,
    BOEING,
    DATED,
    curve,
    dividends,
    edit,
    priced,
    under,
    warning_codes,
)

ACCURACY = 0.003
YEARS = {
    "bond": {"maturity": 4, "conversion_price": 100, "coupon": {"rate": 0.02, "frequency": 2}},
    "market": {"spot": 90, "volatility": 0.3, "rate": 0.04, "credit_spread": 0.02},
}
COUNTED = {"start": "2026-03-15", "price": 100, "trigger": 1.3, "trigger_days": [20, 30]}
FX = {"bond.fixed_fx": 8, "market.spot": 800, "market.fx": {"spot": 7.5, "volatility": 0.1}}
FLOATER = {
    "bond.coupon": {"frequency": 4, "floating": {"spread": 0.01, "current_rate": 0.07}},
    "bond.coupon.day_count": "ACT/365F",
}


def outcome(request, **shifts):
    return cbpricer.scenarios(**request, scenarios=[shifts]).results[0]


def assert_reprices(request, shifts, changes, income=0.0):
    result, expected = outcome(request, **shifts), priced(request, changes)
    assert result.price == pytest.approx(expected["price"], abs=ACCURACY)
    assert result.accrued == pytest.approx(expected["accrued"], abs=1e-9)
    assert result.delta == pytest.approx(expected["delta"], rel=0.005, abs=1e-4)
    assert result.income == pytest.approx(income, abs=1e-9)
    change = expected["dirty_price"] - priced(request)["dirty_price"]
    assert result.pnl == pytest.approx(change + income, abs=ACCURACY)


@pytest.mark.parametrize("model", ["tf", "afv"])
def test_a_table_of_shifts_reprices(model):
    request, credit = under(model, BENCHMARK), "credit_spread" if model == "tf" else "hazard_rate"
    table = [
        {"spot": spot, "volatility": volatility, "credit": 0.03 * sign, "rate": -0.01 * sign}
        for spot in (-0.6, 0, 0.35)
        for volatility, sign in ((0, 0), (-0.05, 0), (0.2, 1))
    ]
    response = cbpricer.scenarios(**request, scenarios=table)
    for shift, result in zip(table, response.results, strict=True):
        market = {
            "market.spot": 100 * (1 + shift["spot"]),
            "market.volatility": 0.2 + shift["volatility"],
            f"market.{credit}": 0.02 + shift["credit"],
            "market.rate": 0.05 + shift["rate"],
        }
        assert result.price == pytest.approx(priced(request, market)["price"], abs=ACCURACY)
        assert result.hedged_pnl == pytest.approx(result.pnl - response.delta * 100 * shift["spot"])


def test_no_shift_is_no_profit():
    response = cbpricer.scenarios(**BOEING, scenarios=[{"name": "flat"}, {"spot": "-20%"}])
    flat, fall = response.results
    assert (flat.name, flat.price, flat.pnl, flat.hedged_pnl) == ("flat", response.price, 0, 0)
    loss_on_shares = response.delta * 0.2 * BOEING["market"]["spot"] / BOEING["bond"]["face_value"]
    assert fall.hedged_pnl == pytest.approx(fall.pnl + 100 * loss_on_shares)


def test_scenarios_that_differ_only_in_spot_share_a_solve(monkeypatch):
    solves, ladder = [], scenarios.ladder
    monkeypatch.setattr(scenarios, "ladder", lambda *a, **k: solves.append(a) or ladder(*a, **k))
    table = [{"spot": s / 10, "days": days} for s in range(-5, 6) for days in (0, 30, 400)]
    cbpricer.scenarios(**BENCHMARK, scenarios=table)
    assert len(solves) == 2  # and today's


def test_a_shift_moves_every_pillar():
    def market(rise):
        return {
            "market.rate": curve((1, 0.02 + rise), (5, 0.04 + rise)),
            "market.volatility": curve((1, 0.35 + rise), (3, 0.3 + rise)),
            "market.credit_spread": curve((2, 0.01 + rise), (4, 0.03 + rise)),
        }

    shifts = {"rate": "200bp", "volatility": "2%", "credit": 0.02}
    assert_reprices(edit(YEARS, market(0)), shifts, market(0.02))


def test_credit_is_shifted_as_it_was_sent():
    request = edit(YEARS, {"model": {"name": "afv", "recovery": 0.4}})
    assert_reprices(request, {"credit": 0.03}, {"market.credit_spread": 0.05})


def test_the_hazard_keeps_its_reference_spot():
    request = edit(under("afv", YEARS), {"model.hazard_elasticity": 1.5})
    assert_reprices(request, {"spot": -0.5}, {"market.spot": 45, "model.reference_spot": 90})
    assert outcome(request, spot=-0.5).price < priced(request, {"market.spot": 45})["price"] - 1


def test_a_calibration_keeps_its_fit_under_spot_and_follows_volatility():
    request = edit(under("afv", YEARS), {"model.hazard_elasticity": 1, "model.calibrate": True})
    fit = priced(request)["calibration"]
    held = {
        "market.spot": 63,
        "model.reference_spot": 90,
        "model.calibrate": ABSENT,
        "market.volatility": curve(*((at["time"], at["volatility"]) for at in fit)),
        "market.hazard_rate": curve(*((at["time"], at["hazard_rate"]) for at in fit)),
    }
    assert_reprices(request, {"spot": -0.3}, held)
    assert_reprices(request, {"volatility": 0.1}, {"market.volatility": 0.4})


@pytest.mark.parametrize("history", [{"closes": [131] * 15}, {"days_counted": {"call": 15}}])
def test_history_stays_put_under_a_spot_shift(history):
    market = {f"market.{name}": value for name, value in history.items()}
    request = edit(DATED, {"bond.calls": [COUNTED], "market.spot": 131} | market)
    assert_reprices(request, {"spot": 0.04}, {"market.spot": 131 * 1.04})


def test_a_share_in_another_currency():
    request = edit(DATED, FX)
    shifts = {"spot": 0.1, "fx": 0.2, "volatility": 0.05}
    changes = {"market.spot": 880, "market.fx.spot": 9, "market.volatility": 0.35}
    assert_reprices(request, shifts, changes)
    result, hedge = outcome(request, **shifts), priced(request)["delta"]
    assert result.hedged_pnl == pytest.approx(result.pnl - hedge * (880 / 9 - 800 / 7.5), abs=0.005)


def test_closes_that_met_a_trigger_still_do_when_the_currency_moves():
    history = {"bond.calls": [COUNTED], "market.spot": 990, "market.closes": [990] * 15}
    counted = {"market.closes": ABSENT, "market.days_counted": {"call": 15}}
    changes = counted | {"market.fx.spot": 7.5 * 1.1, "market.spot": 990 * 1.1}
    assert_reprices(edit(DATED, FX | history), {"fx": 0.1, "spot": 0.1}, changes)


def test_a_rate_shift_moves_floating_coupons():
    assert_reprices(edit(DATED, FLOATER), {"rate": 0.02}, {"market.rate": 0.06})


def test_a_perpetual_is_given_the_horizon_of_its_shifted_market():
    request = edit(DATED, {"bond.maturity": "perpetual", "market.credit_spread": 0.16})
    changes = {"market.credit_spread": 0.01, "market.valuation_date": "2027-04-30"}
    assert_reprices(request, {"credit": -0.15, "days": 100}, changes, income=3)


def test_a_day_is_theta():
    request = edit(DATED, {"market.rate": curve((0.5, 0.01), (3, 0.06))})
    assert outcome(request, days=1).pnl == pytest.approx(cbpricer.greeks(**request).theta, abs=2e-4)


@pytest.mark.parametrize(
    ("terms", "days", "then", "income"),
    [
        ({}, 53, "2027-03-14", 0),
        ({}, 54, "2027-03-15", 3),
        ({}, 500, "2028-06-03", 9),
        ({"bond.settlement_days": 2, "bond.calendar": "TARGET"}, 50, "2027-03-11", 3),
        ({"bond.coupon.ex_days": 7}, 50, "2027-03-11", 3),
        ({"bond.coupon.ex_days": 7, "market.valuation_date": "2027-03-10"}, 10, "2027-03-20", 0),
    ],
)
def test_days_move_the_valuation_date_and_pay_coupons(terms, days, then, income):
    changes = {"market.valuation_date": then, "market.spot": 110}
    assert_reprices(edit(DATED, terms), {"days": days, "spot": 0.1}, changes, income)


def test_days_shorten_every_time_of_a_bond_in_years():
    changes = {
        "bond.maturity": 4.4,
        "bond.calls": [{"start": 1.4, "price": 110}],
        "bond.puts.0.date": 2.4,
        "market.dividends": dividends((0.9, 3)),
    }
    request = edit(BENCHMARK, {"market.dividends": dividends((0.6, 3), (1.5, 3))})
    assert_reprices(request, {"days": 219}, changes, income=4)


def test_days_realise_the_forwards():
    today = {
        "market.rate": curve((1, 0.02), (3, 0.04)),
        "market.volatility": curve((1, 0.4), (4, 0.3)),
        "market.credit_spread": curve((0.5, 0.01), (1, 0.02)),
    }
    forwards = {
        "bond.maturity": 3,
        "market.rate": (3 * 0.04 - 0.02) / 2,
        "market.volatility": math.sqrt((4 * 0.09 - 0.16) / 3),
        "market.credit_spread": 0.03,
    }
    assert_reprices(edit(YEARS, today), {"days": 365}, forwards, income=2)


def test_a_floater_is_fixed_at_the_forwards_before_a_rate_shift():
    interest = math.expm1(0.04 * 92 / 365) + 0.01 * 92 / 365  # of each quarter from 15 March
    changes = {
        "market.valuation_date": "2027-07-19",
        "market.rate": 0.06,
        "bond.coupon.floating.current_rate": interest * 365 / 92,
    }
    income = 7 * 90 / 365 + 100 * interest
    assert_reprices(edit(DATED, FLOATER), {"days": 180, "rate": 0.02}, changes, income)


def test_a_floater_may_have_no_interest_left():
    floored = {"bond.coupon.floating": {"spread": -0.05, "floor": 0, "current_rate": 0}}
    later = {"market.valuation_date": "2031-02-28"}
    assert_reprices(edit(DATED, FLOATER | floored), {"days": 1500}, later)


def test_a_floating_coupon_that_waits_for_a_business_day_keeps_its_rate():
    moved = {"bond.calendar": "TARGET", "bond.business_day_convention": "following"}
    request = edit(DATED, FLOATER | moved | {"market.valuation_date": "2029-09-01"})
    saturday = outcome(request, days=14)
    assert (saturday.accrued, saturday.income) == (pytest.approx(7 * 92 / 365), 0)


@pytest.mark.parametrize(
    ("spot", "history", "closes"),
    [
        (133, {}, [133] * 14),
        (133, {"market.closes": [131, 131, 120]}, [131, 131, 120] + [133] * 14),
        (129, {"market.days_counted": {"call": 15}}, [131] * 15 + [129] * 14),
    ],
)
def test_days_add_closes_at_todays_price(spot, history, closes):
    request = edit(DATED, {"bond.calls": [COUNTED], "market.spot": spot} | history)
    changes = {
        "market.valuation_date": "2027-02-09",
        "market.spot": spot * 1.02,
        "market.closes": closes,
        "market.days_counted": None,
    }
    assert_reprices(request, {"days": 20, "spot": 0.02}, changes)


@pytest.mark.parametrize(("floor", "price"), [(None, 72), (80, 80)])
def test_a_reset_that_passes_cuts_the_price_before_the_spot_moves(floor, price):
    resets = [{"date": "2027-02-01", "floor_price": floor, "multiplier": 1.2}]
    request = edit(DATED, {"bond.resets": resets, "market.spot": 60})
    changes = {
        "market.valuation_date": "2027-02-19",
        "market.spot": 48,
        "bond.conversion_ratio": 100 / price,
        "bond.resets": ABSENT,
    }
    assert_reprices(request, {"days": 30, "spot": -0.2}, changes)


def test_a_reset_that_passes_restarts_the_count():
    put = {"start": "2026-03-15", "price": 115, "trigger": 0.7, "trigger_days": [30, 30]}
    terms = {"bond.puts": [put], "bond.resets": [{"date": "2027-02-04", "floor_price": 90}]}
    request = edit(DATED, terms | {"market.spot": 60, "market.days_counted": {"put": 20}})
    changes = {
        "market.valuation_date": "2027-02-19",
        "market.days_counted.put": 11,
        "bond.conversion_ratio": 100 / 90,
    }
    assert_reprices(request, {"days": 30}, changes)


@pytest.mark.parametrize(
    ("spot", "was", "days", "then", "met"),
    [
        (160, False, 71, "2027-04-01", True),
        (160, False, 70, "2027-03-31", False),
        (140, True, 71, "2027-04-01", False),
    ],
)
def test_a_quarters_end_that_passes_tests_the_condition(spot, was, days, then, met):
    terms = {"bond.conversion.contingent": {"trigger": 1.5, "met": was}}
    market = {"market.spot": spot, "market.dividend_yield": 0.07}
    request = under("afv", edit(DATED, terms | market))
    changes = {"market.valuation_date": then, "bond.conversion.contingent.met": met}
    assert_reprices(request, {"days": days}, changes, income=3)


def test_a_protected_dividend_that_passes_is_made_good():
    def protected(style):
        terms = {"bond.dividend_protection": {"style": style, "threshold": 1}}
        return edit(DATED, terms | {"market.dividends": dividends(("2027-02-01", 5))})

    later = {"market.valuation_date": "2027-02-19"}
    assert_reprices(protected("pass_through"), {"days": 30}, later, income=4)
    assert_reprices(protected("ratio"), {"days": 30}, later | {"bond.conversion_ratio": 1.04})
    request = edit(protected("ratio"), {"bond.resets": [{"date": "2028-02-01", "floor_price": 78}]})
    floor = {"bond.conversion_ratio": 1.04, "bond.resets.0.floor_price": 75}
    assert_reprices(request, {"days": 30}, later | floor)
    strikes = {"bond.mandatory": {"lower_strike": 104, "upper_strike": 130}}
    diluted = {"bond.mandatory": {"lower_strike": 100, "upper_strike": 125}}
    request = edit(protected("ratio"), strikes | {"bond.conversion_ratio": 0.75})
    assert_reprices(request, {"days": 30}, later | diluted | {"bond.conversion_ratio": 0.78})


@pytest.mark.parametrize(
    ("terms", "spot", "price", "delta", "income"),
    [
        ({}, 0, 100, 0, 8),
        ({}, 0.5, 135, 1, 7),
        ({"bond.conversion.interest": "final_coupon"}, 0.5, 135, 1, 8),
        ({"bond.resets": [{"date": 1}]}, 0.5, 150, 1 / 0.9, 7),
        ({"bond.mandatory": {"lower_strike": 80, "upper_strike": 100}}, -0.2, 90, 1.25, 8),
    ],
)
@pytest.mark.parametrize("days", [1460, 9000])
def test_a_horizon_past_maturity_gives_the_payoff(terms, spot, price, delta, income, days):
    response = cbpricer.scenarios(**edit(YEARS, terms), scenarios=[{"days": days, "spot": spot}])
    (result,) = response.results
    assert (result.price, result.delta, result.income) == pytest.approx((price, delta, income))
    assert result.pnl == pytest.approx(price + income - response.dirty_price)
    assert "matured" in warning_codes(response.to_dict())


def test_a_put_that_passes_is_not_used_and_says_so():
    response = cbpricer.scenarios(**BENCHMARK, scenarios=[{"days": 30}, {"days": 1100}])
    (warning,) = response.warnings
    assert (warning.code, warning.message[:22]) == ("right_lapsed", "In scenarios[1]: A put")
