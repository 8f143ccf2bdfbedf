"""Each slip gets a 4xx that names the field and the remedy."""

import json

import pytest

from tests.support.requests import (
    ABSENT,
    BENCHMARK,
    BOEING,
    DATED,
    GREEN_PLAINS,
    HUISHENG,
    VONOVIA,
    curve,
    dividends,
    edit,
    under,
)


@pytest.fixture
def refusal(client):
    def post(body, route="/price", status=422):
        content = body if isinstance(body, str | bytes) else json.dumps(body)
        response = client.post(route, content=content)
        assert response.status_code == status, response.text
        assert response.headers["content-type"] == "application/problem+json"
        return response.json()

    return post


def field_of(path):
    return "".join(f"[{p}]" if p.isdigit() else f".{p}" for p in path.split(".")).lstrip(".")


BAD_VALUES = [
    (BENCHMARK, "market.volatility", 20, "20% is 0.2"),
    (BENCHMARK, "market.volatility", 0, "outside 0.005 to 3"),
    (BENCHMARK, "market.volatility", "$20", "wrong unit"),
    (BENCHMARK, "market.volatility", None, "is required"),
    (BENCHMARK, "market.rate", 5, "5% is 0.05"),
    (BENCHMARK, "market.rate", "1,050", "may be 1050 or 1.050"),
    (BENCHMARK, "market.credit_spread", 200, "200 basis points is 0.02"),
    (BENCHMARK, "market.credit_spread", ABSENT, "send 0"),
    (BENCHMARK, "market.spot", True, "not true"),
    (BENCHMARK, "market.spot", "NaN", "finite"),
    (BENCHMARK, "market.spot", -1, "outside"),
    (BENCHMARK, "market.volatilty", 0.2, "did you mean `volatility`?"),
    (BENCHMARK, "market.spread", 0.02, "did you mean `credit_spread`?"),
    (BENCHMARK, "bond.faceValue", 100, "did you mean `face_value`?"),
    (BENCHMARK, "bond.calls.0.triger", 1.3, "did you mean `trigger`?"),
    (BENCHMARK, "bond.rating", {}, "expected one of"),
    (BENCHMARK, "market.hazard_rate", 0.02, "TF model takes `credit_spread`"),
    (under("afv", BENCHMARK), "market.credit_spread", 0.02, "AFV model takes `hazard_rate`"),
    (under("afv", BENCHMARK), "model.recovery", 40, "40% is 0.4"),
    (BENCHMARK, "model.recovery", 0.4, "belongs to the AFV model"),
    (BENCHMARK, "bond.calls.0.trigger", 130, "130% is 1.3"),
    (BENCHMARK, "bond.calls.0.price", 1100, "1100 per 1000 is 110"),
    (BENCHMARK, "bond.calls.0.price", 1.1, "1.1 times face is 110"),
    (BENCHMARK, "bond.calls.0.end", 1, "before it starts"),
    (BENCHMARK, "bond.calls.0.date", 3, "not both"),
    (BENCHMARK, "bond.calls.0.trigger_days", [20, 30], "`trigger`"),
    (BENCHMARK, "bond.calls", {"price": 110}, "must be a list"),
    (BENCHMARK, "bond.puts.0.date", 6, "after maturity"),
    (BENCHMARK, "bond.puts.0.date", "2029-01-01", "all of one kind"),
    (BENCHMARK, "bond.maturity", 2031, "looks like a calendar year"),
    (BENCHMARK, "bond.maturity", 47911, "spreadsheet"),
    (BENCHMARK, "bond.maturity", 0, "has matured"),
    (BENCHMARK, "bond.coupon.rate", 8, "8% is 0.08"),
    (BENCHMARK, "bond.coupon.frequency", 6, "1, 2, 4, 12"),
    (BENCHMARK, "bond.conversion_ratio", ABSENT, "`conversion_price`"),
    (BENCHMARK, "bond.conversion_price", 100.2, "disagrees"),
    (BENCHMARK, "bond.calendar", "TARGET", "needs dates"),
    (BENCHMARK, "bond.settlement_days", 1.5, "whole number"),
    (BENCHMARK, "numerics.domain", [-6, 2], "uniform"),
    (BENCHMARK, "numerics.rannacher_steps", 2, "`theta`"),
    (BENCHMARK, "id", ["a"], "text"),
    (DATED, "bond.maturity", "03/04/2031", "day first or month first"),
    (DATED, "bond.maturity", "2031-02-30", "not a day of the calendar"),
    (DATED, "bond.maturity", "2031-03-14T23:00:00Z", "time zone"),
    (DATED, "bond.maturity", "2027-01-20", "has matured"),
    (DATED, "bond.maturity", "2131-03-15", "more than 100 years"),
    (DATED, "bond.issue_date", "2032-01-01", "before `maturity`"),
    (DATED, "bond.coupon.first_date", "2026-01-01", "after `issue_date`"),
    (DATED, "bond.coupon.day_count", "ACT/ACT ISDA", "is not known"),
    (DATED, "bond.calendar", "Targt", "did you mean `TARGET`?"),
    (DATED, "market.valuation_date", ABSENT, "bond.maturity is a date"),
    (DATED, "market.rate", curve(("2026-01-01", 0.02)), "stale"),
    (HUISHENG, "bond.coupon.rate", [0.01, 0.02], "there are 6 periods"),
    (HUISHENG, "bond.conversion.end", "2022-01-01", "before it starts"),
    (HUISHENG, "bond.calls.0.trigger_days", [30, 15], "did you mean [15, 30]?"),
    (VONOVIA, "bond.accretion_yield", ABSENT, "accreted"),
    (VONOVIA, "market.rate.1.value", 2.2, "2.2% is 0.022"),
    (VONOVIA, "bond.maturity", "3Y", "is a tenor"),
    (VONOVIA, "market.rate.1.date", "2027-02-10", "repeats"),
    (VONOVIA, "market.dividends.2.amount", -1, "outside"),
    (GREEN_PLAINS, "bond.make_whole.shares.2", [1, 2], "2 entries for 10 share prices"),
    (GREEN_PLAINS, "bond.make_whole.share_prices.1", 20, "greater than"),
    (GREEN_PLAINS, "bond.make_whole.max_ratio", 11.8576, "extra shares included"),
    (BOEING, "bond.mandatory.upper_strike", 100, "swapped"),
    (BOEING, "bond.redemption", 105, "no principal"),
]


@pytest.mark.parametrize(("request_", "path", "value", "words"), BAD_VALUES)
def test_a_bad_value(refusal, request_, path, value, words):
    (error,) = refusal(edit(request_, {path: value}))["errors"]
    assert error["field"] == field_of(path)
    assert words in error["message"]


@pytest.mark.parametrize("literal", ["NaN", "Infinity", "-Infinity", "1e999", "9" * 400])
@pytest.mark.parametrize("path", ["market.spot", "market.rate", "bond.maturity"])
def test_a_number_that_is_not_finite(refusal, path, literal):
    body = json.dumps(edit(BENCHMARK, {path: "?"})).replace('"?"', literal)
    (error,) = refusal(body)["errors"]
    assert error["field"] == path
    assert "finite" in error["message"]


@pytest.mark.parametrize(
    ("member", "field"),
    [
        ('"spot": 100', "market.spot"),
        ('"price": 110', "bond.calls[0].price"),
        ('"coupon": {"rate": 0.08, "frequency": 2}', "bond.coupon"),
    ],
)
def test_a_duplicate_key(refusal, member, field):
    (error,) = refusal(json.dumps(BENCHMARK).replace(member, f"{member}, {member}"))["errors"]
    assert error["field"] == field
    assert "duplicate key" in error["message"]


@pytest.mark.parametrize(
    ("model", "name", "words"),
    [("tf", "volatility", "total variance"), ("afv", "hazard_rate", "cumulative hazard")],
)
def test_a_falling_total_names_the_pillar_as_it_was_sent(refusal, model, name, words):
    pillars = curve(("2029-01-20", 0.1), ("2030-01-20", 0.4), ("2028-01-20", 0.4))
    (error,) = refusal(edit(under(model, DATED), {f"market.{name}": pillars}))["errors"]
    assert error["field"] == f"market.{name}[0].value"
    assert words in error["message"]
    assert "2029-01-20" in error["message"]


def test_several_slips_are_reported_together(refusal):
    changes = {"bond.calls.0.price": 1100, "market.volatility": 20, "market.rate": 5}
    errors = refusal(edit(BENCHMARK, changes))["errors"]
    assert [error["field"] for error in errors] == [field_of(path) for path in changes]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "empty"),
        (b'{"bond": {', "line 1 column"),
        (b"@bond.json", "--data-binary"),
        (b"```json\n{}\n```", "Markdown"),
        (b'{"bond": {} // the terms\n}', "comments"),
        (b"{'bond': {}}", "double quotes"),
        (b"{bond: {maturity: 5}}", "shell"),
        ('{"id": "für"}'.encode("cp1252"), "UTF-8"),
    ],
)
def test_an_unreadable_body(refusal, body, words):
    assert words in refusal(body, status=400)["detail"]


@pytest.mark.parametrize("body", ["[]", "5", "null", '"text"'])
def test_a_body_that_is_no_object(refusal, body):
    assert "must be a JSON object" in refusal(body)["detail"]


@pytest.mark.parametrize(
    ("route", "path", "item", "limit"),
    [
        ("/price", "bond.calls", {"date": 3, "price": 110}, 20_000),
        ("/price", "bond.puts", {"date": 3, "price": 100}, 20_000),
        ("/price", "bond.coupon.rate", 0.01, 2_400),
        ("/price", "market.rate", curve((1, 0.01))[0], 200),
        ("/price", "market.dividends", dividends((1, 1))[0], 2_000),
        ("/greeks", "spots", 100, 1_000),
        ("/surface", "times", 1, 200),
    ],
)
def test_a_list_past_its_limit(refusal, route, path, item, limit):
    problem = refusal(edit(BENCHMARK, {path: [item] * (limit + 1)}), route)
    assert problem["code"] == "limit_exceeded"
    message = f"has {limit + 1} items; the limit is {limit}"
    assert problem["errors"] == [{"field": path, "message": message}]


def test_nesting_past_its_limit(refusal):
    problem = refusal("[" * 100_000)
    assert problem["code"] == "limit_exceeded"
    assert "200 levels" in problem["detail"]


def test_accreted_windows_past_their_limit(refusal):
    changes = {"bond.calls": [{"price": "accreted"}] * 1_000, "bond.accretion_yield": 0.1}
    assert refusal(edit(BENCHMARK, changes))["code"] == "limit_exceeded"


def test_a_refusal_stays_short_whatever_was_sent(refusal):
    stray = {f"{'x' * 1_000}{n}": n for n in range(1_000)} | {f"y{n}": n for n in range(1_000)}
    problem = refusal(edit(BENCHMARK, {"market": stray, "bond.calendar": "z" * 100_000}))
    assert len(json.dumps(problem)) < 10_000
