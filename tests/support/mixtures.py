"""Seeded requests that mix clauses at random, with values from the ends of their ranges."""

import datetime
import random

from tests.support.requests import ABSENT, edit

_TODAYS = [datetime.date(2026, 12, 31), datetime.date(2028, 2, 29), datetime.date(1952, 5, 17)]


def mixture(seed):
    """Its fields are each valid, but need not make sense together."""
    draw = random.Random(seed)
    today, days = draw.choice([None, *_TODAYS]), draw.choice([3, 40, 400, 1825, 1825, 7000])
    pick = lambda *options: draw.choice(options)  # noqa: E731

    def at(day):
        return str(today + datetime.timedelta(day)) if today else day / 365

    def sometime():
        return at(pick(-90, 0, 1, days - 1, days, *(draw.randint(0, days) for _ in range(3))))

    def when():
        start, end = sorted([sometime(), sometime()])
        return pick({"date": start}, {"start": start}, {"start": start, "end": end})

    def count(usual):
        counts = pick(None, [20, 30], [15, 30], [30, 30], [1, 1], [1, 250], [250, 250])
        return pick({}, {"trigger": pick(usual, usual, 1, 0.01, 20), "trigger_days": counts})

    def right(usual):
        return (
            when()
            | count(usual)
            | {"price": pick(100, 103, 80), "includes_interest": pick(0, 0, 1)}
        )

    def reset():
        kind = pick({"date": sometime()}, {"start": sometime(), "trigger": pick(0.85, 1, 0.01)})
        return kind | {"floor_price": pick(None, 1, 70, 100), "multiplier": pick(1, 1.05, 0.1, 5)}

    floating = {"spread": pick(-0.2, 0.01), "current_rate": 0.03, "floor": pick(None, 0, 0.03)}
    fx = {"spot": pick(1, 1.1), "volatility": pick(0, 0.1, 1), "correlation": pick(-1, 0.3, 1)}
    table = {"share_prices": [70, 130, 400], "shares": [[0.3, 0.1, 0], [0.3, 0, 0]]}
    afv = {"name": "afv", "recovery": pick(0, 0.4), "stock_drop": pick(None, None, 0.5)}
    spot = pick(100, 100, 131, 69, 5, 450)
    clauses = [
        {"bond.issue_date": at(pick(-400, -90))},
        {"bond.settlement_days": pick(1, 2, 60)},
        {"bond.calendar": today and "France", "bond.business_day_convention": pick("F", "MP")},
        {"bond.maturity": "perpetual", "bond.coupon.first_date": sometime()},
        {"bond.coupon.last_date": sometime()},
        {"bond.coupon.day_count": pick("ACT/ACT", "ACT/360", "30/360 US")},
        {"bond.coupon.equal_payments": True},
        {"bond.coupon.ex_days": pick(7, 27, 90)},
        {"bond.coupon.rate": None, "bond.coupon.floating": floating},
        {"bond.redemption": 108, "bond.redemption_includes_coupon": True},
        {
            "bond.calls": [
                right(1.3) | {"notice_days": pick(0, 1, 45, 365)} for _ in range(pick(1, 2))
            ]
        },
        {
            "bond.calls": [
                {"start": sometime(), "price": 100, "notice_days": pick(0, 30)} | count(1.3)
            ]
        },
        {"bond.puts": [right(0.7) for _ in range(pick(1, 2))]},
        {
            "bond.resets": [reset() for _ in range(pick(1, 3))],
            "market.reset_intensity": pick(0, 1, 50),
        },
        {
            "bond.conversion.contingent": {
                "trigger": pick(1.3, 20),
                "end": sometime(),
                "met": pick(0, 1),
            }
        },
        {
            "bond.conversion.start": sometime(),
            "bond.conversion.interest": pick("accrued", "forfeited"),
        },
        {"bond.make_whole": table | {"dates": [at(0), at(days)]}},
        {
            "bond.dividend_protection": {
                "style": pick("ratio", "pass_through"),
                "threshold": pick(0, 1),
                "year_start": pick(None, sometime()),
            },
            "market.dividends": [{"date": sometime(), "amount": pick(0.7, 3)} for _ in range(3)],
        },
        {"market.dividend_yield": pick(0.02, 0.12)},
        {"bond.exchangeable": pick("secured", "unsecured")},
        {"bond.fixed_fx": pick(None, 1.2), "market.fx": fx},
        pick(
            {"market.closes": [spot * draw.uniform(0.95, 1.05) for _ in range(pick(1, 30, 250))]},
            {"market.days_counted": {pick("call", "put"): pick(1, 14, 250)}},
        ),
        {"model": afv},
        {"model": afv | {"hazard_elasticity": pick(0, 1, 3), "calibrate": pick(0, 1)}},
        {"market.credit_spread": ABSENT, "market.hazard_rate": pick(0, 0.03, 1), "model": afv},
    ]
    coupon = {"rate": pick(0, 0.02, 0.08), "frequency": pick(1, 2, 4, 12)}
    request = {
        "bond": {"maturity": at(days), "conversion_price": 100, "coupon": coupon},
        "market": {
            "valuation_date": today and str(today),
            "spot": spot,
            "volatility": pick(0.3, 0.3, 0.05, 1.2),
            "rate": pick(
                0.04, 0.04, 0, [{"date": "6M", "value": 0.02}, {"date": 5, "value": 0.05}]
            ),
            "credit_spread": pick(0, 0.02, 0.02, 0.25),
        },
    }
    for changes in draw.sample(clauses, draw.randint(1, 7)):
        request = edit(request, changes)
    return request
