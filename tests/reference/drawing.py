"""A request in year fractions, drawn at random and then given one clause after another."""

import math

from benchmarks.make_whole import table
from tests.reference.contract import TRADING_DAY

CONSECUTIVE = ([15, 15], [20, 20], [20, 20], [30, 30], [10, 10], [5, 5])
SCATTERED = ([15, 30], [20, 30], [15, 30], [20, 30], [20, 40], [10, 20])


class Draft:
    """Each public method adds the clause or market input of its name."""

    def __init__(self, rng, afv):
        self.rng = rng
        # On a whole quarter, coupons fall on a close.
        self.maturity = rng.choice([rng.randint(4, 20) / 4, self._between(0.7, 5)])
        self.price = rng.choice([100, 100, 40, 12.5])
        self.volatility = self._between(0.2, 0.7)
        self.bond = {"maturity": self.maturity, "conversion_price": self.price}
        if rate := rng.choice([0, 0.005, 0.01, 0.02, 0.02, 0.035, 0.05]):
            self.bond["coupon"] = {"rate": rate, "frequency": rng.choice([1, 2, 2, 2, 4])}
        if rng.random() < 0.25:
            self.bond["conversion"] = {"interest": "final_coupon"}
        self.credit = "hazard_rate" if afv else "credit_spread"
        self.market = {
            "spot": round(self.price * rng.uniform(0.55, 1.25), 2),
            "volatility": self.volatility,
            "rate": self._between(0.01, 0.05, 3),
            self.credit: self._between(0.005, 0.05, 3),
        }
        self.model = {"name": "afv" if afv else "tf"}
        if afv:
            self.model |= rng.choice([{}, {"recovery": 0.4}, {"recovery": 0.3, "stock_drop": 0.5}])

    def request(self):
        return {"bond": self.bond, "market": self.market, "model": self.model}

    def run(self):
        """A call on consecutive days."""
        self._counted_call(self.rng.choice(CONSECUTIVE))

    def count(self):
        """A call on N of M days."""
        self._counted_call(self.rng.choice(SCATTERED))

    def hard(self):
        start = self.rng.choice([0, self._between(0.05, 0.3), self._part_of_life(0.2, 0.7)])
        self.call = {"start": start, "price": self.rng.choice([100, 100, 103, 110])}
        self.bond["calls"] = [self.call]

    def touch(self):
        self.hard()
        self.call |= {"price": 100, "trigger": 1.3}

    def around(self):
        """From 30% under the call's trigger to 40% over, and half the time within 8%."""
        distance = self.rng.choice([self.rng.uniform(0.7, 1.4), self.rng.uniform(0.92, 1.08)])
        self.market["spot"] = round(self.price * self.call["trigger"] * distance, 2)

    def soon(self):
        self.call["start"] = self._between(0.02, 0.25)

    def later(self):
        self.call["start"] = self._part_of_life(0.3, 0.7)

    def ending(self):
        self.call["end"] = round(self.call["start"] + self.rng.uniform(0.05, 0.3), 2)
        self.call["end"] += round(self.call.get("notice_days", 0) / 365, 2)

    def notice(self):
        self.call["notice_days"] = self.rng.choice([15, 20, 30, 30, 45, 60, 90])

    def make_whole(self):
        dates = [round(self.maturity - back, 2) for back in range(math.ceil(self.maturity), -1, -1)]
        left = [self.maturity - date for date in dates]
        terms = self.rng.uniform(1.25, 1.5), self.rng.uniform(0.25, 0.5)
        self.bond["make_whole"] = table(dates, left, 100, self.price, *terms)

    def counted(self):
        self._count_days("call", self.call, self.rng.randint(1, self.call["trigger_days"][0] - 1))

    def met(self):
        self._count_days("call", self.call, self.rng.randint(*self.call["trigger_days"]))

    def closes(self):
        self._walk_near(self.call["trigger"])

    def put(self):
        self._counted_put(self.rng.choice([[30, 30], [30, 30], [20, 20]]))

    def put_count(self):
        self._counted_put(self.rng.choice([[20, 30], [15, 30]]))

    def put_counted(self):
        self.bond["puts"][0]["start"] = self.rng.choice([0, 0, 0.05])
        days = self.rng.randint(5, self.bond["puts"][0]["trigger_days"][1])
        self._count_days("put", self.bond["puts"][0], days)

    def put_closes(self):
        self.bond["puts"][0]["start"] = self.rng.choice([0, 0, 0.05])
        self._walk_near(self.bond["puts"][0]["trigger"])

    def plain_put(self):
        self.bond["puts"] = [{"date": self._part_of_life(0.4, 0.8), "price": 100}]

    def reset(self):
        dates = sorted({self._part_of_life(0.03, 0.85) for _ in range(self.rng.randint(1, 3))})
        multiplier = self.rng.choice([1, 1, 1.05, 1.2])
        self.bond["resets"] = [{"date": date, "multiplier": multiplier} for date in dates]

    def once(self):
        del self.bond["resets"][:-1]

    def revision(self):
        start = self.rng.choice([0, 0, 0, self._part_of_life(0.1, 0.4)])
        trigger = self.rng.choice([0.8, 0.85, 0.9])
        self.bond["resets"] = [{"start": start, "end": self.maturity, "trigger": trigger}]
        self.market["reset_intensity"] = self.rng.choice([0.2, 0.5, 1, 3])

    def calm(self):
        """With no floor, a share that cash dividends can take to nothing has no definite value."""
        self.market["volatility"] = self._between(0.2, 0.25)
        self.market["spot"] = round(self.price * self.rng.uniform(0.9, 1.2), 2)

    def floor(self):
        floor = round(self.price * self.rng.choice([0.5, 0.6, 0.7, 0.75, 0.8, 0.9]), 2)
        for reset in self.bond["resets"]:
            reset["floor_price"] = floor

    def chinese(self):
        rates = [0.003, 0.005, 0.01, 0.015, 0.018, 0.02]
        self.bond["coupon"] = {"rate": rates[-math.ceil(self.maturity) :], "frequency": 1}
        self.bond["redemption"] = self.rng.choice([106, 108, 110, 113])
        self.revision()
        self.put()
        self.bond["puts"][0] |= {"start": max(round(self.maturity - 2, 2), 0), "trigger": 0.7}

    def yields(self):
        field = self.rng.choice(["dividend_yield", "dividend_yield", "borrow_cost"])
        self.market[field] = self._between(0.005, 0.05, 3)

    def high_yield(self):
        self.market["dividend_yield"] = self._between(0.03, 0.12, 3)

    def dividends(self):
        self._pay_dividends(self.rng.choice([1, 0.5, 0.25]))

    def monthly(self):
        self._pay_dividends(1 / 12)

    def weekly(self):
        self._pay_dividends(1 / 52)

    def threshold(self):
        amount = self._pay_dividends(1)
        self._protect("ratio", amount)

    def first_dividends(self):
        """Quarterly ones, of which the year's first use the threshold up."""
        self._protect("ratio", 4 * self._pay_dividends(0.25))
        self.bond["dividend_protection"]["year_start"] = self._between(-0.9, 0)

    def yield_threshold(self):
        self.market["dividend_yield"] = self._between(0.015, 0.08, 3)
        self._protect("ratio", self.market["dividend_yield"] * self.market["spot"])

    def pass_through(self):
        self._protect("pass_through", self._pay_dividends(1))

    def curves(self):
        for field, slope in (("rate", 0.3), (self.credit, 0.3), ("volatility", 0.1)):
            level, tilt = self.market[field], self.rng.uniform(-slope, slope)
            self.market[field] = [
                {"date": date, "value": round(level * (1 + tilt * step), 4)}
                for date, step in ((0.5, -1), (1, -0.5), (2, 0), (5, 0.5))
            ]

    def fx(self):
        """Comes last, since it moves every share price into the other currency."""
        fixed = self.bond["fixed_fx"] = self.rng.choice([7.8, 110])
        spot = round(fixed * self.rng.uniform(0.9, 1.1), 2)
        correlation = self._between(-0.5, 0.5)
        self.market["fx"] = {
            "spot": spot,
            "volatility": 0.1,
            "correlation": correlation,
            "rate": 0.01,
        }
        scaled = [(self.bond, "conversion_price", fixed), (self.market, "spot", spot)]
        scaled += [(reset, "floor_price", fixed) for reset in self.bond.get("resets", [])]
        scaled += [(dividend, "amount", spot) for dividend in self.market.get("dividends", [])]
        for holder, field, rate in scaled:
            holder[field] = round(holder[field] * rate, 2)

    def contingent(self):
        trigger, met = self.rng.choice([1.2, 1.3, 1.5]), self.rng.random() < 0.4
        end = round(self.maturity - self.rng.choice([0.25, 0.25, 0.5, 0.3]), 2)
        condition = {"trigger": trigger, "end": end, "met": met}
        self.bond.setdefault("conversion", {})["contingent"] = condition
        self.market["spot"] = round(self.price * trigger * self.rng.uniform(0.75, 1.2), 2)

    def elastic(self):
        if self.credit == "credit_spread":
            self.credit = "hazard_rate"
            self.market["hazard_rate"] = self.market.pop("credit_spread")
        elasticity = self.rng.choice([0.5, 1, 1, 2, 3])
        self.model |= {"name": "afv", "hazard_elasticity": elasticity, "reference_spot": self.price}

    def busted(self):
        self.market["spot"] = round(self.price * self.rng.uniform(0.15, 0.6), 2)

    def secured(self):
        self._exchange("secured")

    def unsecured(self):
        self._exchange("unsecured")

    def _between(self, low, high, digits=2):
        return round(self.rng.uniform(low, high), digits)

    def _part_of_life(self, low, high):
        return round(self.maturity * self.rng.uniform(low, high), 2)

    def _counted_call(self, days):
        trigger = self.rng.choice([1.3, 1.3, 1.3, 1.2, 1.5])
        self.call = {"start": 0, "price": 100, "trigger": trigger, "trigger_days": days}
        self.bond["calls"] = [self.call]

    def _counted_put(self, days):
        start, price = (
            self.rng.choice([0, self._part_of_life(0.1, 0.6)]),
            self.rng.choice([100, 103]),
        )
        trigger = self.rng.choice([0.7, 0.7, 0.6, 0.8])
        put = {"start": start, "price": price, "trigger": trigger, "trigger_days": days}
        self.bond["puts"] = [put]
        self.market["spot"] = round(self.price * self.rng.uniform(0.5, 1.1), 2)

    def _count_days(self, side, right, days):
        """The spot has mostly stayed on the side of the trigger that it closed on."""
        beyond = self.rng.uniform(-0.1, 0.5) * self.volatility * (1 if side == "call" else -1)
        self.market["spot"] = round(self.price * right["trigger"] * math.exp(beyond / 2), 2)
        self.market["days_counted"] = {side: days}

    def _walk_near(self, trigger):
        deviation = self.volatility * math.sqrt(TRADING_DAY)
        walk = [self.price * trigger * math.exp(self.rng.gauss(0, 2.5 * deviation))]
        for _ in range(self.rng.choice([11, 29, 29, 44])):
            walk.append(walk[-1] * math.exp(self.rng.gauss(0, deviation)))
        self.market["closes"] = [round(close, 3) for close in reversed(walk)]
        self.market["spot"] = self.market["closes"][-1]

    def _pay_dividends(self, interval):
        amount = round(self.market["spot"] * self.rng.uniform(0.01, 0.04) * interval, 3)
        first = self.rng.uniform(0.01, interval)
        dates = (first + 1.003 * interval * k for k in range(math.ceil(self.maturity / interval)))
        ex_dates = (round(date, 3) for date in dates if round(date, 3) != self.maturity)
        self.market["dividends"] = [{"date": date, "amount": amount} for date in ex_dates]
        return amount

    def _protect(self, style, yearly):
        threshold = round(yearly * self.rng.uniform(0.2, 0.9), 3)
        self.bond["dividend_protection"] = {"style": style, "threshold": threshold}

    def _exchange(self, security):
        self.bond["exchangeable"] = security
        self.model.pop("stock_drop", None)
