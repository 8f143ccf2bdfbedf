import math

import pytest

from cbpricer.problems import Problem
from cbpricer.resolve.cache import Cache
from tests.support.requests import BENCHMARK, VONOVIA, bond_of, resolved


def test_new_market_data_reuses_the_bond_and_the_dividends():
    before = resolved(VONOVIA).inputs
    after = resolved(VONOVIA, {"market.spot": 30, "market.rate.0.value": 0.021}).inputs
    assert after.bond is before.bond
    assert after.market.dividends is before.market.dividends
    assert (after.market.spot, after.market.rate.values[0]) == (30, 0.021)


def test_a_new_day_resolves_both_again():
    before = resolved(VONOVIA).inputs
    after = resolved(VONOVIA, {"market.valuation_date": "2026-02-11"}).inputs
    assert after.bond.maturity == pytest.approx(before.bond.maturity - 1 / 365)
    ex_dates = [inputs.market.dividends[0].time for inputs in (before, after)]
    assert ex_dates[0] - ex_dates[1] == pytest.approx(1 / 365)


def test_changed_terms_are_seen():
    resolved(VONOVIA)
    after = resolved(VONOVIA, {"bond.calls.0.trigger": 1.5, "market.dividends.1.amount": 2}).inputs
    assert (after.bond.calls[0].trigger, after.market.dividends[0].amount) == (1.5, 2)


@pytest.mark.parametrize(
    ("path", "valid", "lookalike"),
    [("bond.conversion_ratio", 1, True), ("bond.redemption", None, math.nan)],
)
def test_a_bad_bond_is_not_taken_for_a_remembered_one(path, valid, lookalike):
    bond_of(BENCHMARK, {path: valid})
    with pytest.raises(Problem, match=path):
        bond_of(BENCHMARK, {path: lookalike})


def test_warnings_do_not_pile_up_on_a_remembered_bond():
    counts = [len(resolved(BENCHMARK, {"market.spot": spot}).warnings) for spot in (1, 1, 100)]
    assert counts == [1, 1, 0]


def test_the_least_recently_used_entry_makes_room():
    cache = Cache(25_000, len)
    cache.put(b"first", "x" * 10_000)
    cache.put(b"second", "x" * 10_000)
    cache.get(b"first")
    cache.put(b"third", "x" * 10_000)
    cache.put(b"too large", "x" * 30_000)
    kept = [key for key in (b"first", b"second", b"third", b"too large") if cache.get(key)]
    assert kept == [b"first", b"third"]
