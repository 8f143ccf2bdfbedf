"""Coupons, accrued interest and settlement."""

import datetime
import random
import re

import pytest
import QuantLib as ql

from cbpricer.resolve import calendars
from cbpricer.schemas import conventions
from tests.support.requests import ABSENT, BENCHMARK, DATED, ROOT, bond_of, edit, resolved


def payments(request):
    result = resolved(request)
    iso_date = result.contract.clock.iso_date
    return {iso_date(coupon.time): coupon.amount for coupon in result.inputs.bond.coupons}


def life(issue, maturity, **coupon):
    changes = {"bond.issue_date": issue, "bond.maturity": maturity, "market.valuation_date": issue}
    return edit(DATED, changes | {f"bond.coupon.{name}": value for name, value in coupon.items()})


@pytest.mark.parametrize(
    ("day_count", "years"),
    [
        ("30/360", 136 / 360),
        ("30/360 US", 136 / 360),
        ("30E/360", 135 / 360),
        ("ACT/360", 138 / 360),
        ("ACT/365F", 138 / 365),
        ("ACT/ACT", 138 / 181 / 2),
    ],
)
def test_accrued_interest_from_15_september_to_31_january(day_count, years):
    changes = {"bond.coupon.day_count": day_count, "market.valuation_date": "2027-01-31"}
    assert bond_of(DATED, changes).accrued == pytest.approx(6 * years)


@pytest.mark.parametrize(
    ("issue", "first_date", "day_count", "paid_on", "amount"),
    [
        ("2026-06-15", None, "30/360", "2026-09-15", 1.5),
        ("2026-06-15", "2027-03-15", "30/360", "2027-03-15", 4.5),
        ("2026-06-15", None, "ACT/ACT", "2026-09-15", 3 * 92 / 184),
        ("2026-06-15", "2027-03-15", "ACT/ACT", "2027-03-15", 3 * 92 / 184 + 3),
    ],
)
def test_short_and_long_first_periods(issue, first_date, day_count, paid_on, amount):
    flows = payments(life(issue, "2031-03-15", first_date=first_date, day_count=day_count))
    (first, first_amount), *later = flows.items()
    assert (first, first_amount) == (paid_on, pytest.approx(amount))
    assert [amount for _, amount in later] == pytest.approx([3] * len(later))


@pytest.mark.parametrize(
    ("issue", "maturity", "expected"),
    [
        ("2026-12-31", "2028-06-30", ["2027-06-30", "2027-12-31", "2028-06-30"]),
        ("2026-12-30", "2028-06-30", ["2027-06-30", "2027-12-30", "2028-06-30"]),
        ("2027-02-28", "2028-08-31", ["2027-08-31", "2028-02-29", "2028-08-31"]),
        ("2027-02-28", "2028-08-30", ["2027-08-30", "2028-02-29", "2028-08-30"]),
        ("2027-08-28", "2029-02-28", ["2028-02-28", "2028-08-28", "2029-02-28"]),
    ],
)
def test_month_ends(issue, maturity, expected):
    assert list(payments(life(issue, maturity))) == expected


def test_step_up_rates_count_from_issue():
    request = life("2026-03-15", "2029-03-15", rate=[0.01, 0.02, 0.04], frequency=1)
    request["market"]["valuation_date"] = "2027-09-15"
    assert payments(request) == pytest.approx({"2028-03-15": 2, "2029-03-15": 4})
    assert bond_of(request).accrued == pytest.approx(1)


def test_step_up_rates_line_up_with_maturity_when_there_is_no_issue_date():
    changes = {"bond.maturity": 1.5, "bond.coupon": {"rate": [0.01, 0.02, 0.04], "frequency": 1}}
    bond = bond_of(BENCHMARK, changes | {"bond.calls": ABSENT, "bond.puts": ABSENT})
    assert [(coupon.time, coupon.amount) for coupon in bond.coupons] == [(0.5, 2), (1.5, 4)]


@pytest.mark.parametrize(
    ("convention", "paid_on"),
    [
        ("unadjusted", "2027-07-31"),
        ("following", "2027-08-02"),
        ("modified_following", "2027-07-30"),
        ("preceding", "2027-07-30"),
        ("modified_preceding", "2027-07-30"),
    ],
)
def test_a_saturday_payment_moves_and_its_interest_does_not(convention, paid_on):
    changes = {"bond.calendar": "TARGET", "bond.business_day_convention": convention}
    request = edit(life("2027-01-31", "2027-07-31"), changes)
    assert payments(request) == {paid_on: pytest.approx(3)}
    assert resolved(request).contract.clock.iso_date(bond_of(request).maturity) == paid_on


def test_settlement_skips_easter():
    changes = {
        "bond.calendar": "TARGET",
        "bond.settlement_days": 2,
        "market.valuation_date": "2027-03-25",
    }
    bond = bond_of(DATED, changes)
    assert bond.settlement == pytest.approx(6 / 365)  # Thursday to Wednesday 31 March
    assert bond.accrued == pytest.approx(6 * 16 / 360)


def test_a_lag_that_passes_maturity_is_cut_short_with_a_warning():
    result = resolved(DATED, {"bond.settlement_days": 3, "market.valuation_date": "2031-03-13"})
    assert result.inputs.bond.settlement == pytest.approx(1 / 365)
    assert [notice.code for notice in result.warnings] == ["settlement_after_maturity"]


def quantlib_bond(terms):
    coupon, day = terms["coupon"], ql.DateParser.parseISO
    schedule = ql.Schedule(
        day(terms["issue_date"]),
        day(terms["maturity"]),
        ql.Period(12 // coupon["frequency"], ql.Months),
        ql.TARGET(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        False,
    )
    day_count = {
        "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
        "30E/360": ql.Thirty360(ql.Thirty360.European),
        "ACT/360": ql.Actual360(),
        "ACT/365F": ql.Actual365Fixed(),
        "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA),
    }[coupon["day_count"]]
    return ql.FixedRateBond(
        terms["settlement_days"], 100, schedule, [coupon["rate"]], day_count, ql.Following
    )


def test_random_bonds_agree_with_quantlibs_fixed_rate_bond():
    draw = random.Random(3)
    for _ in range(200):
        issue = datetime.date(2024, 1, 1) + datetime.timedelta(draw.randrange(1000))
        maturity = datetime.date(draw.randint(2029, 2035), draw.randint(1, 12), draw.randint(1, 27))
        today = issue + datetime.timedelta(draw.randrange((maturity - issue).days - 10))
        request = life(
            str(issue),
            str(maturity),
            frequency=draw.choice([1, 2, 4, 12]),
            day_count=draw.choice(["30/360", "30E/360", "ACT/360", "ACT/365F", "ACT/ACT"]),
        )
        request["market"]["valuation_date"] = str(today)
        request["bond"] |= {
            "calendar": "TARGET",
            "business_day_convention": "following",
            "settlement_days": draw.randint(1, 3),
        }
        reference, trade = quantlib_bond(request["bond"]), ql.Date.from_date(today)
        flows = [flow for flow in reference.cashflows()[:-1] if flow.date() > trade]
        assert payments(request) == pytest.approx({f.date().ISO(): f.amount() for f in flows})
        accrued = reference.accruedAmount(reference.settlementDate(trade))
        assert bond_of(request).accrued == pytest.approx(accrued), request


def test_quantlibs_global_date_is_neither_read_nor_set():
    settings = ql.Settings.instance()
    with ql.SavedSettings():
        settings.evaluationDate = ql.Date(1, 1, 2100)
        flows = payments(edit(DATED, {"bond.issue_date": ABSENT, "bond.face_value": 101}))
        assert settings.evaluationDate == ql.Date(1, 1, 2100)
    assert next(iter(flows)) == "2027-03-15"


def test_only_the_resolver_imports_quantlib():
    sources = [p for top in ("app", "cbpricer", "solver") for p in (ROOT / top).rglob("*.py")]
    imports = re.compile(r"^\s*(import|from) QuantLib", re.MULTILINE)
    folders = {path.parent for path in sources if imports.search(path.read_text("utf-8"))}
    assert folders == {ROOT / "cbpricer" / "resolve"}


def test_every_name_that_a_request_may_use_has_a_convention():
    assert conventions.DAY_COUNTS.keys() == {*calendars.DAY_COUNTS, "ACT/ACT"}
    assert conventions.CALENDARS.keys() == calendars.CALENDARS.keys()
    assert conventions.BUSINESS_DAY_CONVENTIONS.keys() == calendars.BUSINESS_DAY_CONVENTIONS.keys()


@pytest.mark.parametrize("name", sorted(calendars.CALENDARS))
def test_the_years_of_listed_holidays_match_quantlib(name):
    """Past its last listed year a calendar has visibly fewer holidays; the others never do."""

    def holidays_a_year(first, last):
        days = calendars.CALENDARS[name].holidayList(ql.Date(1, 1, first), ql.Date(31, 12, last))
        return len(days) / (last + 1 - first)

    last = calendars.LAST_YEAR_OF_HOLIDAYS.get(name)
    if last is None:
        assert holidays_a_year(2100, 2127) >= holidays_a_year(2024, 2051) - 0.5
    else:
        assert holidays_a_year(last, last) >= holidays_a_year(last + 1, last + 28) + 0.9
