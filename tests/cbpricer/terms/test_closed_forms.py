"""Clauses in the cases where their value is known exactly, or is that of a simpler bond."""

import math

import pytest

from tests.support.closed_forms import black, forward_call
from tests.support.requests import (
    ABSENT,
    BENCHMARK,
    BOEING,
    GREEN_PLAINS,
    curve,
    dirty,
    dividends,
    edit,
    priced,
    under,
)

pytestmark = pytest.mark.parametrize("model", ["tf", "afv"])

EUROPEAN = {
    "bond": {"face_value": 1000, "maturity": 3, "conversion_ratio": 25, "conversion": {"start": 3}},
    "market": {"spot": 36, "volatility": 0.3, "rate": 0.04, "credit_spread": 0.03},
}
PAYOUTS = [
    {"market.dividend_yield": 0.04},
    {"market.dividends": dividends((0.4, 0.9), (1.4, 0.9), (2.4, 0.9))},
]


def european(model, rate=0.12, spread=0.09, carry=0.0, variance=0.27, coupon=0.0, kept=0.0):
    """EUROPEAN's value today. Rates and variance are totals over its life."""
    # AFV's surviving share grows by the hazard rate, and is discounted by it too.
    hazard = spread if model == "afv" else 0
    shares, chance = black(90 * math.exp(rate + hazard - carry), 100 + coupon - kept, variance)
    cash = (100 + coupon) * (1 - chance) + kept * chance
    return shares * math.exp(-rate - hazard) + cash * math.exp(-rate - spread)


def close(expected):
    return pytest.approx(expected, abs=0.002)


def test_every_curve_at_once(model):
    curves = {
        "market.rate": curve((1, 0.01), (2, 0.05), (4, 0.04)),
        "market.credit_spread": curve((0.5, 0.06), (2.5, 0.02)),
        "market.dividend_yield": curve((2, 0.03), (1, 0.0)),
        "market.borrow_cost": curve((1, 0.02), (5, 0.008)),
        "market.volatility": curve((0.5, 0.5), (2, 0.3), (4, 0.35)),
    }
    totals = {"rate": 0.13, "spread": 0.055, "carry": 0.12 + 0.03, "variance": 0.335}
    assert dirty(under(model, edit(EUROPEAN, curves))) == close(european(model, **totals))


def test_flat_curves_are_flat_rates(model):
    flat = edit(BENCHMARK, {"market.dividend_yield": 0.01, "market.borrow_cost": 0.005})
    curves = {
        f"market.{name}": curve((0.7, value), (2.2, value))
        for name, value in flat["market"].items()
        if name != "spot"
    }
    assert dirty(under(model, edit(flat, curves))) == close(dirty(under(model, flat)))


@pytest.mark.parametrize(
    ("interest", "kept"), [("forfeited", 0), ("final_coupon", 5), ("accrued", 5)]
)
def test_interest_kept_at_maturity_is_cash_at_risk(model, interest, kept):
    changes = {"bond.coupon": {"rate": 0.05, "frequency": 1}, "bond.conversion.interest": interest}
    expected = 5 * math.exp(-0.07) + 5 * math.exp(-0.14) + european(model, coupon=5, kept=kept)
    assert dirty(under(model, EUROPEAN), changes) == close(expected)


@pytest.mark.parametrize(
    ("interest", "kept"), [("forfeited", 0), ("final_coupon", 0), ("accrued", 2)]
)
def test_interest_kept_when_called_now(model, interest, kept):
    changes = {
        "bond.maturity": 4.75,
        "bond.calls": [{"price": 100}],
        "bond.conversion.interest": interest,
        "market.spot": 150,
        "market.dividend_yield": 0.2,
    }
    assert dirty(under(model, BENCHMARK), changes) == pytest.approx(150 + kept)


def test_the_price_is_the_forward_to_settlement(model):
    lagged = dirty(under(model, EUROPEAN), {"bond.settlement_days": 30})
    assert lagged == close(european(model) * math.exp(0.04 * 30 / 365))


@pytest.mark.parametrize("payout", PAYOUTS)
@pytest.mark.parametrize("request_", [BENCHMARK, GREEN_PLAINS, BOEING])
def test_full_protection_by_ratio_undoes_dividends_but_not_borrow(model, request_, payout):
    request = edit(under(model, request_), {"market.borrow_cost": 0.01})
    protected = dirty(request, payout | {"bond.dividend_protection.style": "ratio"})
    assert protected == close(dirty(request))
    assert protected < dirty(request, {"market.borrow_cost": ABSENT}) - 0.2


@pytest.mark.parametrize("payout", PAYOUTS)
@pytest.mark.parametrize("style", ["ratio", "pass_through"])
def test_a_threshold_out_of_reach_protects_nothing(model, style, payout):
    request = edit(under(model, EUROPEAN), payout)
    protection = {"bond.dividend_protection": {"style": style, "threshold": 1000}}
    assert dirty(request, protection) == close(dirty(request))


def test_a_yield_passed_through(model):
    changes = {"market.dividend_yield": 0.04, "bond.dividend_protection.style": "pass_through"}
    # Cash from the issuer: TF discounts it at the spread, while AFV's share outgrows the hazard.
    decay = 0.04 + (0.03 if model == "tf" else 0)
    passed = 90 * 0.04 * -math.expm1(-3 * decay) / decay
    assert dirty(under(model, EUROPEAN), changes) == close(european(model, carry=0.12) + passed)


@pytest.mark.parametrize("threshold", [0, 0.5])
def test_cash_dividends_passed_through(model, threshold):
    request = edit(under(model, EUROPEAN), PAYOUTS[1])
    protection = {"bond.dividend_protection": {"style": "pass_through", "threshold": threshold}}
    passed = sum(2.5 * (0.9 - threshold) * math.exp(-0.07 * time) for time in (0.4, 1.4, 2.4))
    assert dirty(request, protection) == close(dirty(request) + passed)


def test_a_dividend_just_ahead_is_a_lower_spot(model):
    request = under(model, EUROPEAN)
    paying = dirty(request, {"market.dividends": dividends((1e-5, 4))})
    assert paying == close(dirty(request, {"market.spot": 32}))


def test_a_dividend_above_the_share_price_leaves_the_bond_floor(model):
    result = priced(under(model, EUROPEAN), {"market.dividends": dividends((1, 1e6))})
    assert result["price"] == close(100 * math.exp(-0.21))


@pytest.mark.parametrize(("lower", "upper"), [(32, 40), (36, 36), (5, 200)])
def test_a_mandatory_is_shares_and_two_calls(model, lower, upper):
    changes = {
        "bond.conversion_ratio": 1000 / upper,
        "bond.mandatory": {"lower_strike": lower, "upper_strike": upper},
        "market.dividend_yield": 0.02,
    }
    growth = math.exp(0.12 + (0.09 if model == "afv" else 0))
    forward = 36 * growth * math.exp(-0.06)
    below = (forward - forward_call(forward, lower, 0.27)) / lower
    expected = 100 * (below + forward_call(forward, upper, 0.27) / upper) / growth
    assert dirty(under(model, EUROPEAN), changes) == close(expected)


@pytest.mark.parametrize(
    ("spot", "extra"),
    [(110, 0), (125, 0.15), (160, 0.115), (199, 0.06625), (201, 0)],
    ids=["below the table", "capped", "between entries", "at its edge", "above the table"],
)
def test_make_whole_shares_when_called_now(model, spot, extra):
    table = {
        "dates": [-1, 3],
        "share_prices": [120, 200],
        "shares": [[0.2, 0.08], [0.06, 0.02]],
        "max_ratio": 1.15,
    }
    changes = {
        "bond.coupon.rate": 0.15,
        "bond.calls": [{"date": 0, "price": 100}],
        "bond.make_whole": table,
        "market.spot": spot,
    }
    assert dirty(under(model, BENCHMARK), changes) == pytest.approx(spot * (1 + extra), abs=1e-4)


def test_an_accreted_put_at_the_markets_own_yield_is_worth_nothing_more(model):
    """Holding on and putting are then worth the same on every day of the window."""
    changes = {
        "bond.calls": ABSENT,
        "bond.coupon.rate": 0.02,
        "bond.puts": [{"start": 1, "price": "accreted"}],
        "bond.accretion_yield": 2 * math.expm1(0.07 / 2),
        "market.spot": 1e-3,
    }
    expected = sum(math.exp(-0.035 * n) for n in range(1, 11)) + 100 * math.exp(-0.35)
    assert dirty(under(model, BENCHMARK), changes) == close(expected)
