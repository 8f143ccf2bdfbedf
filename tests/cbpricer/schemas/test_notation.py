"""What has one meaning is read, what has two is refused, and each hint leads to what was meant."""

import re

import pytest

from cbpricer.measures import MEASURES
from cbpricer.problems import Problem
from cbpricer.schemas import PriceRequest
from cbpricer.schemas.parsing import parse
from tests.support.requests import ABSENT, BENCHMARK, VONOVIA, curve, edit, resolved

FULL = edit(
    VONOVIA,
    {
        "bond.puts": [{"date": "2029-06-01", "price": 100}],
        "bond.resets": [{"date": "2027-06-01"}],
        "model": {"name": "afv"},
    },
)


def read(path, value):
    return parse(PriceRequest, edit(FULL, {path: value}))


def refusal(path, value, request=FULL):
    with pytest.raises(Problem) as refused:
        resolved(request, {path: value})
    return refused.value.message


@pytest.mark.parametrize(
    ("path", "clean", "spellings"),
    [
        ("market.volatility", 0.38, ["38%", " 38 % ", "３８％", "38 percent", "0,38", "38,0%"]),
        ("market.credit_spread", 0.03, ["300bp", "300 bps", "+300 basis points", "3%"]),
        ("market.credit_spread", 0.135, ["1,350.0bp", "1 350 bp"]),
        ("market.rate.0.value", -0.00125, ["-0.125%", "−12.5bp", "-0,125 %"]),
        ("market.spot", 1350.5, ["1,350.50", "1.350,5", "1'350.50", "$1,350.50", "1350,5 €"]),
        ("bond.face_value", 1e6, ["1,000,000", "1.000.000", "1 000 000", "HK$1,000,000"]),
        ("model.recovery", 0.4, ["40%"]),
        ("model.calibrate", True, ["true", "TRUE", "Yes", 1]),
        ("model", {"name": "tf"}, ["tf", "TF"]),
        ("bond.calls.0.trigger", 1.3, ["130%", "1.3x"]),
        ("bond.resets.0.multiplier", 1.05, ["105%"]),
        ("bond.puts.0.price", 100, ["par", "Par", "100%"]),
        ("bond.redemption", 106.49, ["106.49%", "106,49"]),
        ("bond.coupon.frequency", 2, ["semiannual", "Semi-Annually", "half-yearly", "6M"]),
        ("bond.coupon.frequency", 4, ["quarterly"]),
        ("bond.coupon.frequency", 1, ["annual", "12M"]),
        ("bond.coupon.day_count", "30E/360", ["ISMA-30/360", "30/360 ISMA", "ICMA 30/360"]),
        ("bond.coupon.day_count", "30/360 US", ["US 30/360"]),
        ("bond.calls.0.trigger_days", [20, 30], ["20 of 30", "20/30", "20 out of 30 trading days"]),
        ("bond.calls.0.trigger_days", [30, 30], ["30 consecutive trading days"]),
        ("bond.calls.0.notice_days", 30, ["30 days", "30d"]),
        ("bond.settlement_days", 1, ["T+1", "t + 1"]),
        ("bond.puts.0.date", "2029-06-01", ["1-Jun-2029", "1 June 2029", "June 1st, 2029"]),
        ("bond.puts.0.date", "2029-06-01", ["20290601", 20290601, "01JUN2029", "2029年6月1日"]),
        ("bond.maturity", "2032-05-20", ["20 May 2032", "20/05/2032", "5/20/2032", "20.5.2032"]),
        ("bond.maturity", "2032-05-05", ["05/05/2032"]),
        ("market.valuation_date", "2026-02-10", ["10 Feb 2026", "20260210", 20260210]),
        ("market.borrow_cost", None, [""]),
        ("bond.calls.0.end", None, [""]),
    ],
)
def test_one_meaning_is_read(path, clean, spellings):
    for spelling in spellings:
        assert read(path, spelling) == read(path, clean), spelling


@pytest.mark.parametrize(
    ("path", "value", "readings"),
    [
        ("bond.maturity", "03/04/2031", ["2031-04-03", "2031-03-04"]),
        ("bond.maturity", "1-Jun-29", ["2029-06-01", "2001-06-29"]),
        ("bond.maturity", "5Y", ["from issue", "from valuation"]),
        ("market.spot", "1,350", ["1350", "1.350"]),
        ("market.credit_spread", 2, ["0.02", "0.0002", '"200%"']),
        ("bond.calls.0.trigger", 130, ["1.3", "divided by the conversion price"]),
        ("bond.calls.0.trigger_days", 20, ['"20 of 20"', '"20 of M"']),
        ("bond.coupon.frequency", "biannual", ["twice a year", "every second year"]),
    ],
)
def test_two_meanings_are_both_named(path, value, readings):
    message = refusal(path, value)
    assert [reading for reading in readings if reading not in message] == []


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("market.spot", "28%"),
        ("market.spot", "1,35,0"),
        ("market.volatility", "$0.3"),
        ("market.volatility", "1e999%"),
        ("bond.redemption", "$106"),
        ("bond.redemption", "106bp"),
        ("bond.calls.0.trigger", "$1.30"),
        ("bond.calls.0.notice_days", "30 trading days"),
        ("bond.resets.0.floor_price", "80%"),
        ("bond.maturity", "31 June 2032"),
        ("bond.maturity", "20 Mai 2032"),
        ("bond.maturity", "20321301"),
        ("model.calibrate", "maybe"),
    ],
)
def test_what_does_not_fit_is_refused(path, value):
    with pytest.raises(Problem) as refused:
        read(path, value)
    assert refused.value.field == re.sub(r"\.(\d)", r"[\1]", path)


def test_a_tenor_runs_by_the_calendar_and_is_echoed():
    tenors = {"market.rate": curve(("1Y", 0.02), ("36M", 0.022), ("6y 12m", 0.026))}
    assert resolved(VONOVIA, tenors).inputs.market == resolved(VONOVIA).inputs.market
    buckets = MEASURES["greeks"].run(edit(VONOVIA, tenors))["rho_buckets"]
    assert [bucket["date"] for bucket in buckets] == ["1Y", "36M", "6y 12m"]


def test_a_tenor_without_a_valuation_date_is_years():
    rate = resolved(
        BENCHMARK, {"market.rate": curve(("2W", 0.02), ("6M", 0.02))}
    ).inputs.market.rate
    assert rate.times == (14 / 365, 0.5)


def test_a_distressed_spread_is_taken_only_with_its_unit():
    assert 'write "540%"' in refusal("market.credit_spread", 5.4)
    result = resolved(FULL, {"market.credit_spread": "540%"})
    assert (result.inputs.market.credit, result.warnings) == (5.4, [])
    assert type(result.inputs.market.credit) is float


@pytest.mark.parametrize(
    ("path", "value", "meant"),
    [
        ("market.volatility", 27.123456, 0.27123456),
        ("bond.coupon.rate", 0.875, 0.00875),
        ("bond.redemption", 1064.9, 106.49),
        ("bond.redemption", 1.0649, 106.49),
        ("bond.calls.0.trigger", 130, 1.3),
        ("bond.coupon.frequency", 6, 2),
    ],
)
def test_the_number_in_a_hint_is_the_one_meant(path, value, meant):
    hint = refusal(path, value).split(":", 1)[1]
    assert float(re.search(r" is ([\d.]*\d)", hint)[1]) == pytest.approx(meant, rel=1e-12)


def test_a_spreadsheets_serial_is_given_as_its_date():
    assert '"2032-05-20"' in refusal("bond.maturity", 48354)


@pytest.mark.parametrize(
    ("path", "hint"),
    [
        ("market.rate.0.rate", "did you mean `value`?"),
        ("market.rate.0.tenor", "did you mean `date`?"),
        ("market.dividends.0.value", "did you mean `amount`?"),
        ("market.borrow_rate", "did you mean `borrow_cost`?"),
        ("market.recovery_rate", "move it to `model.recovery`"),
        ("bond.coupon_rate", "did you mean `coupon.rate`?"),
        ("bond.conversion_rate", "did you mean `conversion_ratio`?"),
        # These look like fields, and mean something else.
        ("market.dividends.0.pay_date", "expected one of"),
        ("bond.conversion_premium", "expected one of"),
        ("bond.issue_price", "expected one of"),
        ("bond.calls.0.trigger_price", "expected one of"),
    ],
)
def test_an_unknown_field_is_sent_only_to_one_of_the_same_meaning(path, hint):
    assert hint in refusal(path, 1)


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("bond.coupon.day_count", "ACT/ACT ISDA"),
        ("bond.coupon.day_count", "30E/360 ISDA"),
        ("bond.coupon.day_count", "ACT/365L"),
        ("bond.calendar", "Austria"),
        ("bond.calendar", "Indonesia"),
    ],
)
def test_a_convention_that_is_not_offered_is_not_sent_to_its_lookalike(path, name):
    assert "expected one of" in refusal(path, name)


@pytest.mark.parametrize(
    ("face", "field", "target", "hint"),
    [
        (100, "price", 1100, "1100 per 1000 is 110"),
        (1e5, "dirty_price", 125_000, "125000 per 100000 is 125"),
        (100, "price", 1.25, "1.25 times face is 125"),
    ],
)
def test_a_target_in_another_unit(face, field, target, hint):
    changes = {
        "bond.face_value": face,
        "bond.conversion_ratio": face / 100,
        "market.volatility": ABSENT,
        "target": {field: target, "solve_for": "volatility"},
    }
    with pytest.raises(Problem, match=hint) as refused:
        MEASURES["implied"].run(edit(BENCHMARK, changes))
    assert refused.value.field == f"target.{field}"
