"""A shift that cannot be meant is refused by its field, and a doubtful one draws a warning."""

import pytest

import cbpricer
from cbpricer.schemas.scenarios import MAX_SCENARIOS
from tests.support.requests import BENCHMARK, DATED, curve, edit, under


def refusal(request, scenarios):
    with pytest.raises(cbpricer.Problem) as raised:
        cbpricer.scenarios(**request, scenarios=scenarios)
    return raised.value


@pytest.mark.parametrize(
    ("shifts", "field", "hint"),
    [
        ({"spot": -20}, "spot", "-20% is -0.2"),
        ({"spot": 80}, "spot", "a change, not a price"),
        ({"spot": -1}, "spot", "-0.99"),
        ({"volatility": 5}, "volatility", "5% is 0.05"),
        ({"volatility": -0.2}, "volatility", "from -0.195 to 2.8"),
        ({"credit": -0.03}, "credit", "market.credit_spread to -0.01"),
        ({"credit": 300}, "credit", "300 basis points is 0.03"),
        ({"rate": -0.3}, "rate", "market.rate to -0.25"),
        ({"days": -1}, "days", "outside 0"),
        ({"days": 1.5}, "days", "whole number"),
        ({"fx": 0.1}, "fx", "market.fx"),
        ({"takeover": 30}, "takeover", "30% is 0.3"),
        ({"takeover": 0.3, "volatility": 0.1}, "volatility", "no effect"),
        ({"takeover": 0.3, "days": 1825}, "days", "after maturity"),
        ({"volatilty": 0.1}, "volatilty", "`volatility`"),
    ],
)
def test_a_bad_shift_is_named(shifts, field, hint):
    problem = refusal(BENCHMARK, [{"spot": 0.1}, shifts])
    assert (problem.status, problem.field) == (422, f"scenarios[1].{field}")
    assert hint in problem.message


@pytest.mark.parametrize(
    ("request_", "shifts", "field"),
    [
        (
            edit(BENCHMARK, {"market.volatility": curve((1, 0.4), (2, 0.3))}),
            {"volatility": -0.1},
            "volatility",
        ),
        (
            edit(under("afv", BENCHMARK), {"market.hazard_rate": curve((1, 0.04), (2, 0.025))}),
            {"credit": -0.02},
            "credit",
        ),
        (edit(DATED, {"bond.maturity": "perpetual"}), {"rate": -0.07}, "rate"),
        (
            edit(
                DATED, {"bond.maturity": "perpetual", "market.credit_spread": 0.4, "model": "afv"}
            ),
            {"days": 20_000},
            "days",
        ),
    ],
)
def test_a_market_that_a_shift_makes_unpriceable_is_blamed_on_it(request_, shifts, field):
    assert refusal(request_, [{}, shifts]).field == f"scenarios[1].{field}"


def test_a_shift_may_take_an_input_to_its_limit():
    request = edit(BENCHMARK, {"market.credit_spread": 0.3 - 0.1})
    free = cbpricer.price(**edit(BENCHMARK, {"market.credit_spread": 0}))
    (result,) = cbpricer.scenarios(**under("afv", request), scenarios=[{"credit": -0.2}]).results
    assert result.price == pytest.approx(free.price, abs=0.002)


def test_too_many_scenarios():
    problem = refusal(BENCHMARK, [{}] * (MAX_SCENARIOS + 1))
    assert (problem.code, problem.field) == ("limit_exceeded", "scenarios")


def test_a_shift_that_looks_like_a_percentage_draws_a_warning():
    def codes(**shifts):
        return [each.code for each in cbpricer.scenarios(**DATED, scenarios=[shifts]).warnings]

    assert codes(volatility=1) == codes(rate=0.25) == codes(spot=2) == ["unusual_shift"]
    assert codes(rate="25%") == codes(spot=1) == []
