"""A cash bid pays the better of the takeover put and the shares with the make-whole."""

import pytest

import cbpricer
from tests.support.requests import DATED, edit, priced, warning_codes

ACCRUED = 3 * 125 / 180
# Valuation lies a quarter of the way between its dates.
TABLE = {
    "dates": ["2027-01-10", "2027-02-19"],
    "share_prices": [110, 150],
    "shares": [[0.2, 0.1], [0.12, 0.02]],
}
FX = {"bond.fixed_fx": 2, "market.spot": 250, "market.fx": {"spot": 2.5}}


@pytest.mark.parametrize(
    ("terms", "shifts", "dirty_price", "shares"),
    [
        ({}, {"takeover": 0.3}, 130, 1),
        ({"bond.conversion.interest": "accrued"}, {"takeover": "30%"}, 130 + ACCRUED, 1),
        ({"bond.takeover_put": 101}, {"takeover": 0.3, "spot": -0.5}, 101 + ACCRUED, 0),
        ({"bond.takeover_put": "par"}, {"takeover": 0.01}, 100 + ACCRUED, 0),
        ({"bond.takeover_put": 100}, {"takeover": 0, "days": 5}, 100 + 3 * 130 / 180, 0),
        ({"bond.make_whole": TABLE}, {"takeover": 0.3}, 130 * 1.13, 1.13),
        ({"bond.make_whole": TABLE}, {"takeover": 0.3, "days": 10}, 130 * 1.11, 1.11),
        ({"bond.make_whole": TABLE}, {"takeover": 0.1}, 110 * 1.18, 1.18),
        ({"bond.make_whole": TABLE}, {"takeover": 0.6}, 160, 1),
        ({"bond.make_whole": TABLE | {"max_ratio": 1.05}}, {"takeover": 0.3}, 130 * 1.05, 1.05),
        (
            FX | {"bond.make_whole": TABLE | {"share_prices": [220, 300]}},
            {"takeover": 0.3},
            130 * 1.13,
            1.13,
        ),
    ],
)
def test_the_holder_takes_the_better(terms, shifts, dirty_price, shares):
    response = cbpricer.scenarios(**edit(DATED, terms), scenarios=[shifts])
    (result,) = response.results
    assert (result.price + result.accrued, result.delta) == pytest.approx((dirty_price, shares))
    assert result.pnl == pytest.approx(dirty_price - response.dirty_price)


def test_the_hedge_loses_the_premium():
    response = cbpricer.scenarios(**DATED, scenarios=[{"takeover": 0.3}])
    (result,) = response.results
    assert (result.spot, result.hedged_pnl) == pytest.approx(
        (130, result.pnl - 30 * response.delta)
    )


def test_an_accreted_put_is_that_of_the_day():
    bond = {"maturity": 3, "conversion_ratio": 0.5, "accretion_yield": 0.04}
    request = DATED | {"bond": bond | {"takeover_put": "accreted"}}
    response = cbpricer.scenarios(**request, scenarios=[{"takeover": 0.3, "days": 365}])
    assert (response.results[0].price, response.warnings) == (pytest.approx(100 / 1.02**4), [])


def test_a_put_pays_the_interest_of_a_period_that_is_not_yet_fixed():
    floating = {"frequency": 4, "floating": {"current_rate": 0.05}}
    terms = {"bond.coupon": floating, "bond.settlement_days": 60, "bond.takeover_put": 101}
    request = edit(DATED, terms | {"market.spot": 50})
    (result,) = cbpricer.scenarios(**request, scenarios=[{"takeover": 0.3}]).results
    assert (result.price, result.accrued) == pytest.approx((101, priced(request)["accrued"]))
    assert result.accrued > 0.05


def test_shares_worth_less_than_the_floor_draw_a_warning_without_a_put():
    def warnings(terms):
        request = edit(DATED, terms | {"market.spot": 40})
        return warning_codes(cbpricer.scenarios(**request, scenarios=[{"takeover": 0.3}]).to_dict())

    assert (warnings({}), warnings({"bond.takeover_put": 100})) == (["takeover_below_floor"], [])


def test_no_price_counts_on_a_takeover():
    assert priced(DATED, {"bond.takeover_put": 150}) == priced(DATED)
