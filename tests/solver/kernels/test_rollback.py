"""Whole solves down every path of the kernels. `make test-bounds` checks each index they use."""

from dataclasses import replace

import numpy as np
import pytest

import solver.scheme.solve
from solver import Call, Contingent, Conversion, Numerics, PricingError, greeks, price, surface
from solver.checks.inputs import checked
from solver.kernels.compiler.lanes import WIDTH
from solver.kernels.records import MARKET_FIELDS, RATE, VALUE
from solver.measures.posing import posed
from solver.scheme.discretisation import discretise
from solver.scheme.solve import TODAY, solve
from tests.reference.random_bonds import random_bonds
from tests.solver.bonds import BENCHMARK, MARKET, made_up_bonds

DRAWN = list(random_bonds(80, seed=1))


@pytest.mark.parametrize(("bond", "market", "model"), DRAWN, ids=range(len(DRAWN)))
def test_the_base_lane_is_the_plain_solve_to_the_last_bit(bond, market, model):
    assert greeks(bond, market, model).base == price(bond, market, model)


@pytest.mark.parametrize("elements", [4, 5, 9, 33])
@pytest.mark.parametrize("mesh", ["fitted", "uniform"])
@pytest.mark.parametrize("method", ["p2", "p1", "fd"])
def test_the_coarsest_grids_give_a_number_that_is_right_flagged_or_refused(method, mesh, elements):
    for drawn in DRAWN[:25]:
        try:
            result = price(*drawn, Numerics(method, mesh, elements=elements))
        except PricingError as refusal:
            assert refusal.field.startswith("numerics")
            continue
        flagged = "coarse_numerics" in [warning.code for warning in result.warnings]
        assert flagged or result.price == pytest.approx(price(*drawn).price, abs=0.005)


def test_a_surface_starts_from_the_price():
    for bond, market, model in DRAWN[:15]:
        result = surface(bond, market, model, spots=[market.spot])
        assert result.price[0][0] == pytest.approx(price(bond, market, model).price, abs=0.005)


def test_daily_call_dates_lie_between_weekly_ones_and_a_window():
    def called_every(days):
        dates = np.arange(2.0, 5.0, days / 365).tolist()
        bond = replace(BENCHMARK, calls=tuple(Call(date, date, 110.0) for date in dates))
        return price(bond, replace(MARKET, credit=0.0)).price

    assert 125.9529 < called_every(1) < called_every(7)


BARRED = replace(
    BENCHMARK,
    maturity=0.4,
    coupons=(),
    puts=(),
    calls=(Call(0.0, 0.4, 100.0, trigger=1.3, trigger_days=(20, 30)),),
    conversion=Conversion(contingent=Contingent(1.3, 0.11, tests=(0.105,))),
)


@pytest.mark.parametrize("measure", [price, greeks])
def test_no_result_depends_on_what_the_workspace_held(monkeypatch, measure):
    """The last bonds wake a barred layer at one time or another, some just as a quarter ends."""
    costs = np.linspace(0.002, 0.03, 15).tolist()
    cases = [*made_up_bonds(25, seed=3), *((BARRED, replace(MARKET, borrow_cost=c)) for c in costs)]

    def answers(litter):
        def littered(count, lanes):
            return np.full((count, *lanes), litter)

        monkeypatch.setattr(solver.scheme.solve, "_aligned", littered)
        return [measure(replace(bond), *rest) for bond, *rest in cases]

    assert answers(np.nan) == answers(1e9) == answers(-1e9)


def test_a_lane_is_not_lost_where_a_call_ties_with_holding_on():
    """A notice that ends at maturity changes nothing, so rounding decides where the two cross."""
    bond, market, model = made_up_bonds(412, seed=2029)[-1]
    problem = posed(checked(bond, market, model, Numerics()))
    lanes = np.repeat(problem.case.forwards.table()[:, None], WIDTH, axis=1)
    lanes[RATE::MARKET_FIELDS] += 1e-7 * np.arange(WIDTH)
    grid = discretise(problem.case)

    values = solve(problem.case, grid, problem.case.at_spot(), lanes).lanes[TODAY + VALUE]

    assert np.diff(values) == pytest.approx(values[1] - values[0], rel=1e-3)


def test_the_greeks_are_found_by_bumps_if_a_lane_strays(monkeypatch):
    on_lanes = greeks(BENCHMARK, MARKET)
    monkeypatch.setattr(solver.scheme.solve, "_STRAY", 0.0)

    bumped = greeks(BENCHMARK, MARKET)

    assert bumped.base == on_lanes.base
    assert bumped.vega != on_lanes.vega
    assert (bumped.vega, bumped.rho) == pytest.approx((on_lanes.vega, on_lanes.rho), rel=0.005)
