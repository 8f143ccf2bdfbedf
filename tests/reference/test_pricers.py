"""The reference pricers, against prices that others computed in other ways."""

import pytest

from tests.reference.counts import state_of
from tests.reference.pricer import reference
from tests.reference.stored import cases

GIVEN = {case["name"]: case for case in cases("clauses")}


@pytest.mark.parametrize(
    "name",
    [
        "days_counted-1",
        "closes-2",
        "notice_soft-1",
        "contingent-1",
        "reset_floor-0",
        "conditional_put-0",
        "elasticity-1",
    ],
)
def test_a_given_price(name):
    found = reference(GIVEN[name]["request"], looks=2).dirty_prices[0]
    assert found == pytest.approx(GIVEN[name]["dirty_price"], abs=0.005)


@pytest.mark.parametrize(
    ("latest_last", "state"),
    [("00011", 2), ("11000", 0), ("10101", 3), ("01110", 4), ("00111", 5), ("10010", 1)],
)
def test_the_state_of_three_in_five_days(latest_last, state):
    """Three less the closes still needed or, once met, three plus the misses it can survive."""
    assert state_of(int(latest_last, 2), 3, 5) == state
