"""Yields against QuantLib's, and the breakeven by hand."""

import pytest
import QuantLib as ql

import cbpricer
from tests.support.requests import BENCHMARK, BOEING, DATED, VONOVIA, dividends, edit

DAY_COUNTS = {
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/360": ql.Actual360(),
    "ACT/365F": ql.Actual365Fixed(),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA),
}
day = ql.DateParser.parseISO


def analysed(request, changes=None, **quote):
    return cbpricer.analysis(**edit(request, changes or {}), **quote)


def quantlib_yield(request, price, end=None, redemption=None):
    terms, coupon = request["bond"], request["bond"]["coupon"]
    calendar = ql.TARGET() if "calendar" in terms else ql.NullCalendar()
    schedule = ql.Schedule(
        day(terms["issue_date"]),
        day(end or terms["maturity"]),
        ql.Period(coupon["frequency"]),
        calendar,
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        False,
        day(coupon["first_date"]) if "first_date" in coupon else ql.Date(),
    )
    rates = coupon["rate"] if isinstance(coupon["rate"], list) else [coupon["rate"]]
    day_count = DAY_COUNTS[coupon.get("day_count", "30/360")]
    ex_coupon = ql.Period(coupon["ex_days"], ql.Days) if "ex_days" in coupon else ql.Period()
    bond = ql.FixedRateBond(
        *(terms.get("settlement_days", 0), 100, schedule, rates, day_count, ql.Following),
        *(redemption or terms.get("redemption", 100), ql.Date(), calendar),
        *(ex_coupon, ql.NullCalendar()),
    )
    settlement = bond.settlementDate(day(request["market"]["valuation_date"]))
    quote = ql.BondPrice(price, ql.BondPrice.Clean)
    return bond.bondYield(quote, day_count, ql.Compounded, coupon["frequency"], settlement, 1e-12)


@pytest.mark.parametrize("day_count", DAY_COUNTS)
@pytest.mark.parametrize("frequency", [1, 2, 4, 12])
def test_yields_are_quantlibs(day_count, frequency):
    terms = {"bond.coupon.day_count": day_count, "bond.coupon.frequency": frequency}
    request = edit(DATED, terms | {"bond.puts": [{"date": "2029-03-15", "price": 103}]})
    result = analysed(request, price=91.5)
    assert result.yield_to_maturity == pytest.approx(quantlib_yield(request, 91.5), abs=1e-9)
    to_put = quantlib_yield(request, 91.5, "2029-03-15", 103)
    assert (result.yield_to_put, str(result.put_date)) == (pytest.approx(to_put), "2029-03-15")
    assert result.current_yield == pytest.approx(6 / 91.5)


@pytest.mark.parametrize("day_count", ["30/360", "ACT/360", "ACT/ACT"])
@pytest.mark.parametrize("price", [8, 100, 400])
@pytest.mark.parametrize(
    "terms",
    [
        {"bond.issue_date": "2026-11-02"},
        {"bond.issue_date": "2026-11-02", "bond.coupon.first_date": "2027-09-15"},
        {"bond.coupon.rate": [0.01 * n for n in range(10)], "bond.redemption": 112},
        {"bond.coupon.ex_days": 7, "market.valuation_date": "2027-03-10"},
        {"market.valuation_date": "2030-12-31"},
        {
            "bond.calendar": "TARGET",
            "bond.business_day_convention": "following",
            "bond.settlement_days": 2,
        },
    ],
)
def test_odd_periods_and_conventions(terms, price, day_count):
    request = edit(DATED, terms | {"bond.coupon.day_count": day_count})
    if price != 100 and request["market"]["valuation_date"] > "2030":
        price = 90 + price / 20  # QuantLib's search fails on yields of many thousand percent
    expected = quantlib_yield(request, price)
    assert analysed(request, price=price).yield_to_maturity == pytest.approx(expected, rel=5e-5)


def test_the_models_price_is_the_default():
    result, price = analysed(VONOVIA), cbpricer.price(**VONOVIA)
    assert (result.price, result.model_price) == (price.price, price.price)
    assert result.yield_to_maturity == pytest.approx(quantlib_yield(VONOVIA, price.price), abs=1e-6)
    same = analysed(VONOVIA, dirty_price=price.dirty_price)
    assert same.yield_to_maturity == pytest.approx(result.yield_to_maturity)


def test_a_bond_with_no_coupon_compounds_twice_a_year():
    bond = {"maturity": 3.3, "conversion_ratio": 1, "puts": [{"date": 1.2, "price": 95}]}
    result = analysed(BENCHMARK, {"bond": bond}, price=90)
    assert result.yield_to_maturity == pytest.approx(2 * ((100 / 90) ** (1 / 6.6) - 1))
    assert result.yield_to_put == pytest.approx(2 * ((95 / 90) ** (1 / 2.4) - 1))
    assert (result.current_yield, result.breakeven_years) == (0, 0)


def test_an_accreted_put_yields_the_accretion_yield():
    terms = {"bond.accretion_yield": 0.08, "bond.redemption": 110, "bond.takeover_put": "accreted"}
    request = edit(DATED, terms | {"bond.puts": [{"start": "2028-11-07", "price": "accreted"}]})
    accreted = cbpricer.scenarios(**request, scenarios=[{"takeover": -0.5}]).results[0].price
    result = analysed(request, price=accreted)
    assert (result.yield_to_maturity, result.yield_to_put) == pytest.approx((0.08, 0.08))


@pytest.mark.parametrize(
    ("puts", "date", "paid"),
    [
        ([{"date": 2, "price": 120}, {"date": 0.25, "price": 101}], 0.25, 103),
        ([{"date": 0.25, "price": 101}, {"start": 0.25, "end": 1, "price": 102}], 0.25, 104),
        ([{"start": -1, "end": 0.25, "price": 101}], 0.25, 103),
        ([{"date": 0.25, "price": 101, "includes_interest": True}], 0.25, 101),
        ([{"date": 0.5, "price": 101}, {"start": 0.1, "price": 105, "trigger": 0.7}], 0.5, 105),
    ],
)
def test_the_next_put(puts, date, paid):
    result = analysed(BENCHMARK, {"bond.puts": puts}, price=100)
    assert result.put_date == date
    assert result.yield_to_put == pytest.approx(2 * ((paid / 100) ** (0.5 / date) - 1))


def test_a_floater_yields_its_projected_coupons():
    floating = {"bond.coupon": {"frequency": 1, "floating": {"spread": 0.01}}}
    result = analysed(BENCHMARK, floating, price=100)
    coupon = 0.01 + 1.0512710963760241 - 1  # e to the rate
    assert (result.yield_to_maturity, result.current_yield) == pytest.approx((coupon, coupon))


def test_what_has_no_yield_is_null():
    assert analysed(BOEING).yield_to_maturity is None
    perpetual = analysed(DATED, {"bond.maturity": "perpetual"}, price=120)
    assert (perpetual.yield_to_maturity, perpetual.current_yield) == (None, pytest.approx(0.05))
    assert analysed(DATED).yield_to_put is None
    tomorrow = analysed(DATED, {"market.valuation_date": "2031-03-14"}, price=50)
    assert tomorrow.yield_to_maturity is None


@pytest.mark.parametrize(
    ("market", "price", "years"),
    [
        ({}, 118, 18 / 6),
        ({"market.dividend_yield": 0.02}, 118, 18 / 4),
        ({"market.dividends": dividends((0.3, 1), (0.8, 2), (1.3, 9))}, 118, 18 / 3),
        ({"market.dividend_yield": 0.06}, 118, None),
        ({}, 99, 0),
    ],
)
def test_breakeven(market, price, years):
    assert analysed(DATED, market, price=price).breakeven_years == pytest.approx(years)


def test_a_price_in_other_units_draws_a_warning():
    assert [each.code for each in analysed(DATED, price=1.18).warnings] == ["unusual_price"]


@pytest.mark.parametrize(
    ("quote", "field"),
    [
        ({"price": 0}, "price"),
        ({"price": 100, "dirty_price": 102}, "dirty_price"),
        ({"dirty_price": 1}, "dirty_price"),
    ],
)
def test_a_bad_price_is_named(quote, field):
    with pytest.raises(cbpricer.Problem) as raised:
        analysed(DATED, **quote)
    assert raised.value.field == field
