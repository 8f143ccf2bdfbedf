"""What must hold between bonds that differ in one clause, on seeded bonds of many kinds."""

from itertools import pairwise

import pytest

from tests.reference.generate import drawn
from tests.reference.stored import parameters
from tests.support.requests import ABSENT, dirty, edit

# Two prices of the same contract may come from different grids.
GRID = 0.005


def bonds(*kinds):
    cases = drawn(dict.fromkeys(kinds, 4), seed="invariants")
    return pytest.mark.parametrize("bond", parameters(cases, {}, "request"))


def with_floor(bond, floor):
    resets = [reset | {"floor_price": floor} for reset in bond["bond"]["resets"]]
    return edit(bond, {"bond.resets": resets})


def without_resets(bond):
    market = {name: value for name, value in bond["market"].items() if name != "reset_intensity"}
    return edit(bond, {"bond.resets": ABSENT, "market": market})


@bonds("reset", "revision calm dividends", "chinese count", "reset run later make_whole notice")
def test_a_reset_whose_floor_is_todays_price_changes_nothing(bond):
    at_the_floor = with_floor(bond, bond["bond"]["conversion_price"])
    assert dirty(at_the_floor) == pytest.approx(dirty(without_resets(bond)), abs=GRID)


@bonds("reset", "revision", "reset yields curves")
def test_a_lower_floor_is_worth_more(bond):
    bond = bond | {"model": {"name": "afv"}}
    price = bond["bond"]["conversion_price"]
    floored = [dirty(with_floor(bond, share * price)) for share in (0.99, 0.8, 0.5, 0.1)]
    prices = [dirty(without_resets(bond)), *floored, dirty(bond)]
    assert all(more > less - GRID for less, more in pairwise(prices))


@bonds("revision", "chinese run floor")
def test_a_revision_that_never_comes_changes_nothing(bond):
    never = dirty(bond, {"market.reset_intensity": 0})
    assert never == pytest.approx(dirty(without_resets(bond)), abs=GRID)


@bonds(
    "put",
    "put_count",
    "put dividends curves",
    "put reset floor",
    "chinese count",
)
def test_a_conditional_put_lies_between_no_put_and_a_plain_one(bond):
    """Under TF a put can lower the price, since it moves value into the part that is risky."""
    bond = bond | {"model": {"name": "afv"}}
    plain = dirty(bond, {"bond.puts.0.trigger": ABSENT, "bond.puts.0.trigger_days": ABSENT})
    assert dirty(bond, {"bond.puts": ABSENT}) - GRID <= dirty(bond) <= plain + GRID


@bonds("count around", "run around make_whole", "count around notice yields")
def test_a_counted_call_lies_between_one_touch_and_no_call(bond):
    bond = bond | {"model": {"name": "afv"}}
    one_touch = dirty(bond, {"bond.calls.0.trigger_days": ABSENT})
    assert one_touch - GRID <= dirty(bond) <= dirty(bond, {"bond.calls": ABSENT}) + GRID


@bonds("reset floor dividends", "chinese count floor closes", "threshold", "count counted notice")
def test_an_exchange_rate_with_no_volatility_is_a_change_of_unit(bond):
    rate = 7.8
    per_share = {"conversion_price", "floor_price", "threshold", "spot", "amount", "closes"}

    def converted(node, key=None):
        if isinstance(node, dict):
            return {name: converted(value, name) for name, value in node.items()}
        if isinstance(node, list):
            return [converted(item, key) for item in node]
        return node * rate if key in per_share else node

    abroad = {"bond.fixed_fx": rate, "market.fx": {"spot": rate, "volatility": 0, "correlation": 0}}
    assert dirty(converted(bond), abroad) == pytest.approx(dirty(bond), abs=1e-4)
