import math

import pytest

from cbpricer.problems import Problem
from cbpricer.resolve.cache import Cache
from cbpricer.resolve.request import resolve
from cbpricer.schemas import GreeksRequest, PriceRequest
from tests.support.requests import BENCHMARK, VONOVIA, bond_of, edit, resolved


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


def test_a_tick_is_answered_as_a_new_request_would_be():
    history = edit(VONOVIA, {"market.closes": [28, 28.1]})
    for spot, sent_id in [(28.2, "a"), (29, 1), (60.0, 1.0), ("28,5", None), (28.2, None)]:
        tick = edit(history, {"market.spot": spot, "id": sent_id})
        request, ticked = resolve(PriceRequest, tick)
        # Another spelling of the terms is another bond to the cache.
        fresh = resolved(
            tick, {"bond.face_value": f"100000.{'0' * int(ticked.inputs.market.spot)}"}
        )
        assert (ticked.inputs.market, ticked.warnings) == (fresh.inputs.market, fresh.warnings)
        assert repr(request.id) == repr(sent_id)


@pytest.mark.parametrize(
    ("path", "value"), [("market.spot", v) for v in (True, math.nan, -1, None)] + [("id", [])]
)
def test_a_bad_tick_is_refused(path, value):
    resolved(BENCHMARK)
    with pytest.raises(Problem, match=path):
        resolved(BENCHMARK, {path: value})


def test_a_tick_on_one_route_is_not_taken_for_anothers():
    resolve(GreeksRequest, BENCHMARK | {"spots": [90]})
    with pytest.raises(Problem, match="spots"):
        resolve(PriceRequest, BENCHMARK | {"spots": [90]})
