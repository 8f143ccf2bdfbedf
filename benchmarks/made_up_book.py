"""A seeded book shaped like the traded market, with no two bonds alike.

python -m benchmarks.made_up_book COUNT SEED [--basic] > batch.json
"""

import argparse
import json
import math
import random
import sys
from datetime import date, timedelta

from benchmarks.make_whole import table
from benchmarks.timing import Request

TODAY = date(2026, 12, 15)
ZERO_RATES = {1: 0.036, 2: 0.035, 3: 0.0355, 5: 0.037, 10: 0.041}  # by years from today
TRIGGER = 1.3


class _Issue:
    """What every kind shares: an age, a parity about 86, a volatility, a spread and a curve.

    `bond`, `call` and `market` hold the basic terms. Each `more_` holds the clauses that need a
    second state, a notice or a second currency.
    """

    def __init__(self, rng: random.Random, years: int) -> None:
        self.rng, self.years = rng, years
        issued = TODAY - timedelta(rng.randint(10, 365 * years - 100))
        self.issued = issued.replace(day=min(issued.day, 27))
        self.price = round(math.exp(rng.uniform(2, 5.5)), 2)
        self.spot = round(self.price * rng.lognormvariate(-0.15, 0.4), 2)
        self.above_trigger = self.spot > TRIGGER * self.price
        self.bond: Request = {
            "issue_date": self.birthday(0),
            "maturity": self.birthday(years),
            "conversion_price": self.price,
        }
        self.call: Request = {
            "start": self.birthday(3), "price": 100, "trigger": TRIGGER, "trigger_days": [20, 30],
        }  # fmt: skip
        self.market: Request = {
            "valuation_date": str(TODAY),
            "spot": self.spot,
            "volatility": round(rng.uniform(0.25, 0.6), 3),
            "rate": [{"date": _years_on(TODAY, n), "value": r} for n, r in ZERO_RATES.items()],
            "credit_spread": round(math.exp(rng.uniform(-4.8, -2.4)), 4),
        }
        self.more_bond: Request = {}
        self.more_call: Request = {"notice_days": rng.choice([30, 45, 60])}
        counted = {"days_counted": {"call": rng.randint(1, 14)}}
        self.more_market: Request = counted if self.above_trigger else {}

    def birthday(self, years: int) -> str:
        return _years_on(self.issued, years)

    def request(self, every_clause: bool) -> Request:
        bond, call, market = self.bond, self.call, self.market
        if every_clause:
            bond, market = bond | self.more_bond, market | self.more_market
            call = call and call | self.more_call
        return {"bond": bond | {"calls": [call]} if call else bond, "market": market}


def _us(rng: random.Random) -> _Issue:
    issue = _Issue(rng, rng.choice([5, 5, 6, 7]))
    ages = range(issue.years + 1)
    dates, left = [issue.birthday(age) for age in ages], [issue.years - age for age in ages]
    premium, volatility = rng.uniform(1.25, 1.5), rng.uniform(0.3, 0.5)
    coupon = rng.choice([0, 0.0025, 0.005, 0.01, 0.0175, 0.025, 0.035, 0.045])
    issue.bond |= {
        "face_value": 1000,
        "settlement_days": 1,
        "calendar": "NYSE",
        "coupon": {"rate": coupon, "frequency": 2},
        "conversion": {"interest": "final_coupon"},
        "make_whole": table(dates, left, 1000, issue.price, premium, volatility),
    }
    issue.market["borrow_cost"] = rng.choice([0.0025, 0.0025, 0.005, 0.02])
    free_from = date.fromisoformat(dates[-1]) - timedelta(91)
    contingent = {"trigger": TRIGGER, "end": str(free_from), "met": issue.above_trigger}
    issue.more_bond["conversion"] = issue.bond["conversion"] | {"contingent": contingent}
    return issue


def _european(rng: random.Random) -> _Issue:
    issue = _Issue(rng, rng.choice([5, 7]))
    dividend = round(issue.spot * rng.uniform(0.01, 0.04), 2)
    coupon = rng.choice([0.005, 0.0125, 0.02, 0.03])
    threshold = round(dividend * rng.choice([0, 0.8, 1]), 2)
    issue.bond |= {
        "face_value": 100_000,
        "settlement_days": 2,
        "calendar": "TARGET",
        "business_day_convention": "following",
        "coupon": {"rate": coupon, "frequency": 2, "day_count": "ACT/ACT"},
        "dividend_protection": {"style": "ratio", "threshold": threshold},
    }
    ex_dates = [date(TODAY.year + ahead, 5, rng.randint(10, 25)) for ahead in range(1, 9)]
    issue.market["dividends"] = [{"date": str(day), "amount": dividend} for day in ex_dates]
    issue.market["borrow_cost"] = 0.004
    return issue


def _chinese(rng: random.Random) -> _Issue:
    issue = _Issue(rng, 6)
    convertible_from = str(issue.issued + timedelta(184))
    rates = [0.003, 0.005, 0.01, 0.015, 0.018, 0.02]
    issue.bond |= {
        "redemption": rng.choice([106, 108, 110, 113]),
        "conversion": {"start": convertible_from},
        "coupon": {"rate": rates, "frequency": 1, "day_count": "ACT/ACT"},
    }
    issue.call |= {"start": convertible_from, "trigger_days": [15, 30]}
    floor = round(issue.price * rng.uniform(0.4, 0.8), 2)
    life = {"start": issue.birthday(0), "end": issue.birthday(6)}
    put = {"start": issue.birthday(4), "price": 100, "trigger": 0.7, "trigger_days": [30, 30]}
    issue.more_bond = {"resets": [life | {"trigger": 0.85, "floor_price": floor}], "puts": [put]}
    issue.more_call = {}
    issue.more_market["reset_intensity"] = rng.choice([0.2, 0.5, 1])
    return issue


def _asian(rng: random.Random) -> _Issue:
    issue = _Issue(rng, 5)
    issue.bond |= {"face_value": 200_000, "puts": [{"date": issue.birthday(3), "price": 100}]}
    issue.market["dividend_yield"] = round(rng.uniform(0, 0.03), 3)
    floor = round(0.8 * issue.price, 2)
    resets = [{"date": issue.birthday(age), "floor_price": floor} for age in (1, 2, 4)]
    issue.more_bond = {"fixed_fx": 7.8, "resets": resets}
    issue.more_market["fx"] = {"spot": 7.77, "volatility": 0.06, "correlation": -0.2}
    return issue


def _mandatory(rng: random.Random) -> _Issue:
    issue = _Issue(rng, 3)
    strikes = {"lower_strike": round(issue.price / 1.2, 2), "upper_strike": issue.price}
    issue.bond |= {
        "face_value": 50,
        "coupon": {"rate": 0.065, "frequency": 4},
        "mandatory": strikes,
    }
    issue.call, issue.more_market = {}, {}
    return issue


MIX = {_us: 50, _european: 20, _chinese: 20, _asian: 6, _mandatory: 4}


def book(count: int, seed: int, every_clause: bool = True) -> list[Request]:
    """An `id` begins with the bond's kind."""
    rng = random.Random(seed)
    kinds = rng.choices(list(MIX), list(MIX.values()), k=count)
    return [
        {"id": f"{kind.__name__[1:]}-{number}", **kind(rng).request(every_clause)}
        for number, kind in enumerate(kinds)
    ]


def kind_of(request: Request) -> str:
    return str(request["id"]).partition("-")[0]


def _years_on(day: date, years: int) -> str:
    return str(day.replace(year=day.year + years))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("seed", type=int)
    parser.add_argument("--basic", action="store_true", help="the basic terms only")
    options = parser.parse_args()
    json.dump({"requests": book(options.count, options.seed, not options.basic)}, sys.stdout)
