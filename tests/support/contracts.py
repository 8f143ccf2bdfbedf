"""Hypothesis strategies for valid requests, drawn towards the ends of every range."""

import datetime

from hypothesis import strategies as st

from cbpricer.schemas import conventions, quantities


def between(low, high, *usual):
    return st.sampled_from([*usual, low, high]) | st.floats(low, high, allow_subnormal=False)


def within(number, *usual):
    return between(number.low, number.high, *usual)


def some_of(**fields):
    return st.fixed_dictionaries({}, optional=fields)


def rising(values, fewest, most):
    return st.lists(values, min_size=fewest, max_size=most, unique=True).map(sorted)


def named(names):
    return st.sampled_from(list(names))


SHARE_PRICE = between(1e-12, 1e12, 100, 70, 130)
AMOUNT = between(0, 1e12, 1, 0.1)
BOND_PRICE = within(quantities.BOND_PRICE, 100, 110)
TRIGGER = st.fixed_dictionaries(
    {"trigger": between(0.01, 20, 1.3)},
    optional={
        "trigger_base": named(["conversion_price", "call_price"]),
        "trigger_days": named([[20, 30], [1, 1], [1, 250], [250, 250]]),
    },
)


@st.composite
def rights(draw, times, extra):
    when = draw(
        st.fixed_dictionaries({"date": times})
        | some_of(start=times)
        | st.tuples(times, times).map(lambda ends: {"start": min(ends), "end": max(ends)})
    )
    return when | {"price": draw(BOND_PRICE | st.just("accreted"))} | draw(extra)


@st.composite
def make_whole_tables(draw, times):
    dates, prices = draw(rising(times, 1, 3)), draw(rising(SHARE_PRICE, 2, 4))
    rows = [[draw(AMOUNT) for _ in prices] for _ in dates]
    return {"dates": dates, "share_prices": prices, "shares": rows}


@st.composite
def bonds(draw, time_at, days, dated):
    issued = draw(named([0, -1, -400, days - 1]))
    times = (named([issued, days, days - 1, max(issued, 0)]) | st.integers(issued, days)).map(
        time_at
    )
    coupon = st.fixed_dictionaries(
        {
            "rate": within(quantities.COUPON_RATE, 0.04),
            "frequency": named([2, 1, 4, 12]),
            "day_count": named(conventions.DAY_COUNTS),
        }
    )
    interest = named(["forfeited", "final_coupon", "accrued"])
    bond = {"maturity": time_at(days), "conversion_ratio": draw(between(1e-9, 1e12, 1, 1, 1))}
    bond |= draw(
        some_of(
            face_value=between(1e-3, 1e12, 100),
            issue_date=st.just(time_at(issued)),
            coupon=coupon,
            settlement_days=named([2, 60]),
            conversion=some_of(start=times, interest=interest) | some_of(end=times),
            calls=st.lists(rights(times, st.just({}) | TRIGGER), max_size=3),
            puts=st.lists(rights(times, st.just({})), max_size=2),
            make_whole=make_whole_tables(times),
            dividend_protection=st.fixed_dictionaries(
                {"style": named(["ratio", "pass_through"]), "threshold": AMOUNT}
            ),
        )
    )
    if draw(st.integers(0, 4)) == 4:
        lower, upper = sorted([draw(SHARE_PRICE), draw(SHARE_PRICE)])
        bond["mandatory"] = {"lower_strike": lower, "upper_strike": upper}
    else:
        bond["redemption"] = draw(BOND_PRICE)
    if any(right["price"] == "accreted" for right in bond.get("calls", []) + bond.get("puts", [])):
        bond["accretion_yield"] = draw(between(0.0, 0.5, 0.03))
    if dated and draw(st.booleans()):
        bond["calendar"] = draw(named(conventions.CALENDARS))
        bond["business_day_convention"] = draw(named(conventions.BUSINESS_DAY_CONVENTIONS))
    return bond


@st.composite
def curves(draw, values, days, may_fall=True):
    if draw(st.booleans()):
        return draw(values)
    times = draw(rising(st.integers(1, days), 1, 3))
    levels = [draw(values) for _ in times]
    pillars = zip(times, levels if may_fall else sorted(levels), strict=True)
    return [{"date": day / 365, "value": value} for day, value in pillars]


@st.composite
def requests(draw):
    days = draw(named([1825, 1, 7, 36_500]) | st.integers(1, 36_500))
    today = draw(st.none() | st.dates(datetime.date(1952, 1, 1), datetime.date(2089, 12, 31)))

    def time_at(day):
        return str(today + datetime.timedelta(day)) if today else day / 365

    fraction = between(0.0, 1.0, 0.4)
    model = draw(
        st.just({"name": "tf"})
        | st.fixed_dictionaries(
            {"name": st.just("afv"), "stock_drop": fraction, "recovery": fraction}
        )
    )
    dividend = st.fixed_dictionaries({"date": st.integers(-1, days).map(time_at), "amount": AMOUNT})
    credit = "credit_spread" if model["name"] == "tf" else "hazard_rate"
    market = st.fixed_dictionaries(
        {
            "valuation_date": st.just(today and str(today)),
            "spot": SHARE_PRICE,
            "volatility": curves(within(quantities.VOLATILITY, 0.3), days, may_fall=False),
            "rate": curves(within(quantities.RATE, 0.04), days),
            credit: curves(within(quantities.CREDIT, 0.02), days, may_fall=False),
        },
        optional={
            "dividend_yield": curves(within(quantities.RATE, 0.02), days),
            "borrow_cost": curves(within(quantities.BORROW_COST, 0.01), days),
            "dividends": st.lists(dividend, max_size=3),
        },
    )
    bond = draw(bonds(time_at, days, dated=today is not None))
    return {"bond": bond, "market": draw(market), "model": model}
