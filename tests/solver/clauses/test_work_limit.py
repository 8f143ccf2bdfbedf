"""The costliest mixtures of clauses get a price within the work limit, and say if it is rough."""

import pytest

import solver.scheme.solve
from cbpricer import Problem
from tests.support.requests import edit, priced, warning_codes

# Steps of one element of a plain bond, as docs/method.md states them.
FIRST_SOLVE, ALL_LEVELS = 3_000_000, 10_000_000


def request(maturity, coupon, market, model="tf", **terms):
    make_whole = {
        "dates": [0, maturity],
        "share_prices": [75, 100, 130, 200, 400],
        "shares": [[0.33, 0.18, 0.1, 0.03, 0], [0.33, 0, 0, 0, 0]],
    }
    bond = {
        "maturity": maturity,
        "conversion_price": 100,
        "coupon": {"rate": coupon, "frequency": 2},
        "conversion": {"contingent": {"trigger": 1.3, "end": maturity - 0.25}},
        "make_whole": make_whole,
    }
    return {"bond": bond | terms, "market": {"rate": 0.036} | market, "model": model}


def counted(trigger, days, **terms):
    return {"price": 100, "trigger": trigger, "trigger_days": days} | terms


def dividends(count, amount, years):
    return [{"date": years * (index + 0.5) / count, "amount": amount} for index in range(count)]


REVISED = request(
    30,
    0.034,
    {"spot": 57, "volatility": 0.39, "credit_spread": 0.04, "reset_intensity": 0.78},
    calls=[{"start": 0, "price": 103}],
    puts=[counted(0.99, [5, 5], start=0, price=110)],
    resets=[{"start": 0, "end": 30, "trigger": 0.85, "floor_price": 2.85}],
)
PROTECTED = request(
    11.5,
    0.098,
    {"spot": 48, "volatility": 0.55, "credit_spread": 0.013, "dividend_yield": 0.019}
    | {"dividends": dividends(400, 0.085, 11.5)},
    calls=[counted(1.3, [20, 30], start=0, notice_days=30)],
    puts=[counted(0.7, [30, 30], start=0)],
    dividend_protection={"style": "ratio", "threshold": 0.94},
)
LONG_COUNTS = request(
    2.6,
    0.045,
    {"spot": 99, "volatility": 0.43, "credit_spread": 0.012, "borrow_cost": 0.24}
    | {"dividends": dividends(40, 0.25, 2.6)},
    {"name": "afv", "stock_drop": 0.5, "hazard_elasticity": 3, "calibrate": True},
    calls=[counted(2, [16, 250], start=0, notice_days=30)],
    puts=[counted(0.99, [250, 250], date=day / 365) for day in range(1, 945)],
    dividend_protection={"style": "pass_through", "threshold": 1},
)


@pytest.fixture
def costs(monkeypatch):
    """The work of each solve."""
    noted, set_up = [], solver.scheme.solve._setup

    def note(case, grid, *others):
        noted.append(grid.cost)
        return set_up(case, grid, *others)

    monkeypatch.setattr(solver.scheme.solve, "_setup", note)
    return noted


@pytest.mark.parametrize("costly", [PROTECTED, LONG_COUNTS], ids=["dividends", "counts"])
def test_a_bond_that_does_not_settle_within_the_work_limit_is_refused(costs, costly):
    with pytest.raises(Problem, match=r"bond: .*work limit"):
        priced(costly)
    assert sum(costs) <= ALL_LEVELS


def test_a_costly_bond_is_priced_within_the_work_limit(costs):
    response = priced(edit(PROTECTED, {"bond.conversion.contingent.end": 0.28}))

    assert costs[0] <= FIRST_SOLVE
    assert sum(costs) <= ALL_LEVELS
    assert response["price"] > max(response["bond_floor"], response["parity"])


def test_a_price_that_the_limit_leaves_unsettled_is_given_with_a_warning(costs):
    """The issuer calls today at 103, before five closes can open the put at 110."""
    response = priced(REVISED)

    assert costs[0] <= FIRST_SOLVE
    assert sum(costs) <= ALL_LEVELS + FIRST_SOLVE  # with the solves that look for TF's flaws
    assert response["price"] == pytest.approx(103, abs=0.005)
    assert "slow_convergence" in warning_codes(response)
