import pytest

from tests.support.requests import (
    ABSENT,
    BENCHMARK,
    BOEING,
    DATED,
    GREEN_PLAINS,
    VONOVIA,
    curve,
    dividends,
    resolved,
)


@pytest.mark.parametrize(
    ("request_", "changes", "code", "words"),
    [
        (BENCHMARK, {"bond.conversion_ratio": 10}, "unusual_parity", "Parity is 1000"),
        (BENCHMARK, {"market.spot": 1.9}, "unusual_parity", "Parity is 1.9"),
        (
            BENCHMARK,
            {"market.dividend_yield": 0.01, "market.dividends": dividends((1, 1))},
            "yield_and_cash_dividends",
            "only one",
        ),
        (DATED, {"bond.coupon.rate": 0.25}, "unusual_rate", "0.25% is 0.0025"),
        (BENCHMARK, {"market.rate": 0.5}, "unusual_rate", "market.rate was read as 50%"),
        (BENCHMARK, {"market.credit_spread": curve((1, 1))}, "unusual_rate", "credit_spread"),
        (BENCHMARK, {"bond.calls.0.price": 550}, "unusual_exercise_price", "550"),
        (BENCHMARK, {"bond.calls.0.trigger": 0.3}, "unusual_trigger", "1.3"),
        (VONOVIA, {"market.valuation_date": "2028-01-10"}, "past_pillars", "market.rate"),
        (DATED, {"bond.calendar": "China"}, "calendar_holidays_end", "2026"),
        (DATED, {"market.valuation_date": "2026-03-01"}, "before_issue", "2026-03-15"),
        (DATED, {"bond.coupon.first_date": "2026-09-01"}, "first_date_off_cycle", "first_date"),
        (
            GREEN_PLAINS,
            {"bond.make_whole.dates.6": "2026-09-15"},
            "make_whole_short",
            "2026-09-15",
        ),
        (BENCHMARK, {"bond.calls.0.trigger": 13}, "unusual_trigger", "share price of 1300"),
        (
            BOEING,
            {"bond.puts": [{"date": "2026-01-15", "price": 50}]},
            "unusual_exercise_price",
            "face value",
        ),
        (BOEING, {"bond.conversion_ratio": 0.3497}, "unusual_mandatory_ratio", "0.2914"),
        (VONOVIA, {"bond.accretion_yield": 0.25}, "unusual_rate", "accretion_yield"),
        (GREEN_PLAINS, {"bond.calls": ABSENT}, "unused_field", "make_whole"),
        (VONOVIA, {"bond.calls": ABSENT}, "unused_field", "accretion_yield"),
        (VONOVIA, {"bond.calendar": ABSENT}, "unused_field", "business_day_convention"),
        (BENCHMARK, {"bond.calls.0.trigger_base": "call_price"}, "unused_field", "trigger_base"),
    ],
)
def test_a_doubtful_input_is_named(request_, changes, code, words):
    (notice,) = resolved(request_, changes).warnings
    assert notice.code == code
    assert words in notice.message


def test_a_yield_beside_past_dividends_is_no_double_count():
    changes = {"market.dividend_yield": 0.01, "market.dividends": dividends((-1, 1), (0, 1))}
    assert resolved(BENCHMARK, changes).warnings == []


def test_a_calendar_whose_holidays_reach_maturity_is_not_doubted():
    assert resolved(DATED, {"bond.calendar": "SouthKorea"}).warnings == []
