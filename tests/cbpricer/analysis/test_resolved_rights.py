"""/surface lists every right that remains, in figures and in words."""

import pytest

import cbpricer
from cbpricer.measures.rights import rights_report
from cbpricer.schemas.resolved_rights import ResolvedRight
from tests.support.requests import BENCHMARK, BOEING, DATED, edit, resolved

IN_ANOTHER_CURRENCY = {
    "bond.fixed_fx": 2,
    "market.fx": {"spot": 2.1},
    "market.spot": 200,
    "market.reset_intensity": 0.3,
    "bond.conversion.contingent": {"trigger": 1.2, "end": "2030-12-15", "met": True},
    "bond.calls": [
        {"date": "2026-09-15", "price": 105},
        {"start": "2030-03-15", "end": "2030-09-15", "price": 101, "notice_days": 30},
        {"start": "2028-03-15", "price": 100, "trigger": 1.3, "trigger_days": [20, 30]},
    ],
    "bond.puts": [
        {"date": "2029-06-01", "price": 103, "includes_interest": True},
        {"start": "2029-03-15", "price": 100, "trigger": 0.7},
    ],
    "bond.takeover_put": 101,
    "bond.resets": [
        {"date": "2027-09-15", "floor_price": 160, "multiplier": 1.1},
        {"start": "2027-06-01", "end": "2028-06-01", "trigger": 0.85, "floor_price": 160},
    ],
    "bond.make_whole": {"dates": ["2028-03-15"], "share_prices": [150, 400], "shares": [[0.1, 0]]},
    "bond.dividend_protection": {"style": "pass_through", "threshold": 3},
}


def rights_of(request):
    return cbpricer.surface(**request, spots=[request["market"]["spot"]], times=[0]).rights


@pytest.fixture(scope="module")
def rights():
    listed = rights_report(resolved(DATED, IN_ANOTHER_CURRENCY).contract)
    assert len(listed) == 11  # the call that has passed is gone
    return {right["kind"]: ResolvedRight(**right) for right in listed}


@pytest.mark.parametrize(
    ("kind", "start", "end", "figures", "words"),
    [
        ("conversion", "2027-01-20", "2031-03-15", {"conversion_price": 200}, "into 1 share "),
        (
            "contingent_conversion",
            "2027-01-20",
            "2030-12-15",
            {"share_price": 240, "met": True},
            "That is met",
        ),
        ("call", "2030-03-15", "2030-09-15", {"price": 101, "notice_days": 30}, "30 days' notice"),
        ("soft_call", "2028-03-15", "2031-03-15", {"share_price": 260}, "on 20 of 30 trading days"),
        ("put", "2029-06-01", "2029-06-01", {"price": 103}, "on 2029-06-01 at 103 in all"),
        ("conditional_put", "2029-03-15", "2031-03-15", {"share_price": 140}, "is below 140 (70%"),
        ("takeover_put", "2027-01-20", "2031-03-15", {"price": 101}, "101 plus accrued"),
        ("reset", "2027-09-15", "2027-09-15", {"floor_price": 160}, "110% of the share price"),
        ("revision", "2027-06-01", "2028-06-01", {"share_price": 170}, "not below 160"),
        ("make_whole", "2028-03-15", "2028-03-15", {}, "from 150 to 400"),
        ("dividend_protection", "2027-01-20", "2031-03-15", {"threshold": 3}, "above 3 a share"),
    ],
)
def test_each_right_is_in_the_contracts_terms(rights, kind, start, end, figures, words):
    right = rights[kind]
    assert (str(right.start), str(right.end)) == (start, end)
    assert {name: getattr(right, name) for name in figures} == pytest.approx(figures)
    assert words in right.text


def test_a_put_that_has_lost_its_date_reads_differently():
    def put(request):
        return next(right.text for right in rights_of(request) if right.kind == "put")

    assert "at year 3 at 105" in put(BENCHMARK)
    assert "from today to maturity" in put(edit(BENCHMARK, {"bond.puts.0.date": None}))


def test_rights_come_in_the_order_in_which_they_open():
    rights = rights_of(edit(BENCHMARK, {"bond.puts.0.date": 1}))
    assert [(right.kind, right.start) for right in rights] == [
        ("conversion", 0),
        ("put", 1),
        ("call", 2),
    ]


def test_a_mandatory_states_its_strikes():
    mandatory = rights_of(BOEING)[-1]
    assert (mandatory.lower_strike, mandatory.upper_strike) == (142.9797, 171.5854)
    assert "0.3497 shares" in mandatory.text


def test_a_count_of_times_keeps_the_dates_of_rights():
    assert cbpricer.surface(**BENCHMARK, time_count=3).times == [0, 2.5, 3, 5]
    with pytest.raises(cbpricer.Problem, match="time_count"):
        cbpricer.surface(**BENCHMARK, time_count=3, times=[1])
