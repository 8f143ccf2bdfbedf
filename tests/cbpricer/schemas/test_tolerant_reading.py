"""Each of these spellings gets the clean request's answer, to the last digit."""

import json

import pytest

from tests.support.requests import BENCHMARK, DATED, EXAMPLES, VONOVIA, edit, under


@pytest.fixture
def answer(client):
    def post(request=None, **options):
        response = client.post("/price", json=request, **options)
        assert response.status_code == 200, response.text
        return response.json()

    return post


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings(answer, encoding):
    request = VONOVIA | {"id": "Anleihe für 转债"}
    text = json.dumps(request, indent=2, ensure_ascii=False).replace("\n", "\r\n")
    assert answer(content=text.encode(encoding)) == answer(request)


@pytest.mark.parametrize("content_type", [None, "application/x-www-form-urlencoded", "text/plain"])
def test_content_types(answer, content_type):
    headers = {"content-type": content_type} if content_type else {}
    assert answer(content=json.dumps(BENCHMARK), headers=headers) == answer(BENCHMARK)


@pytest.mark.parametrize("name", sorted(EXAMPLES))
def test_numbers_as_strings(answer, name):
    quoted = json.loads(json.dumps(EXAMPLES[name]), parse_float=str, parse_int=str)
    assert answer(quoted) == answer(EXAMPLES[name])


def test_null_for_every_optional_field(answer):
    optional = {
        "": "id model numerics",
        "bond.": "conversion_price redemption issue_date calendar business_day_convention "
        "settlement_days conversion accretion_yield make_whole dividend_protection mandatory",
        "bond.coupon.": "day_count first_date",
        "bond.calls.0.": "date trigger trigger_base trigger_days",
        "bond.puts.0.": "start end",
        "market.": "valuation_date hazard_rate dividend_yield borrow_cost dividends",
    }
    nulls = {path + name: None for path, names in optional.items() for name in names.split()}
    assert answer(edit(BENCHMARK, nulls)) == answer(BENCHMARK)


@pytest.mark.parametrize(
    ("path", "clean", "spellings"),
    [
        ("bond.coupon.day_count", "ACT/360", ["Actual/360", "act/360", "A/360", "ACTUAL_360"]),
        ("bond.coupon.day_count", "ACT/365F", ["ACT/365", "Actual/365 (Fixed)", "act/365f"]),
        ("bond.coupon.day_count", "ACT/ACT", ["Actual/Actual (ICMA)", "act/act isma"]),
        ("bond.coupon.day_count", "30E/360", ["30e/360", "Eurobond Basis"]),
        ("bond.coupon.frequency", 2, [2.0, "2", " 2 "]),
        ("bond.calendar", "TARGET", ["target", "Target2", "ＴＡＲＧＥＴ"]),
        ("bond.calendar", None, ["none", "NullCalendar"]),
        ("bond.calendar", "UnitedStates", ["united states", "US"]),
        ("bond.business_day_convention", "modified_following", ["ModifiedFollowing", "MF"]),
        ("bond.calls.0.price", "accreted", ["Accreted", " ACCRETED "]),
        ("model.name", "tf", ["TF", "Tsiveriotis-Fernandes"]),
        (
            "bond.maturity",
            "2032-05-20",
            ["2032-05-20T00:00:00Z", "2032-05-20 00:00:00", "2032-05-20T00:00:00.000+09:00"],
        ),
        ("market.valuation_date", "2026-02-10", ["2026-02-10T00:00", "2026/2/10", " 2026-02-10"]),
    ],
)
def test_spellings(answer, path, clean, spellings):
    expected = answer(edit(VONOVIA, {path: clean}))
    for spelling in spellings:
        assert answer(edit(VONOVIA, {path: spelling})) == expected, spelling


def test_the_afv_model_in_capitals(answer):
    request = under("afv", DATED)
    assert answer(edit(request, {"model.name": "AFV"})) == answer(request)
