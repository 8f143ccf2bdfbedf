"""A request in year fractions, read into plain numbers. Values are in points of face."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

TRADING_DAY = 1 / 252
INSTANT = 1e-9


class Integral:
    """Of a forward rate from now to a time; with `power` 2, of a forward variance."""

    def __init__(self, curve, power=1):
        flat = not isinstance(curve, list)
        pillars = [(1.0, curve)] if flat else sorted((p["date"], p["value"]) for p in curve)
        times = [0.0, *(time for time, _ in pillars)]
        totals = [0.0, *(time * value**power for time, value in pillars)]
        last_forward = (totals[-1] - totals[-2]) / (times[-1] - times[-2])
        self.times = np.array([*times, times[-1] + 200])
        self.totals = np.array([*totals, totals[-1] + 200 * last_forward])

    def __call__(self, time):
        return np.interp(time, self.times, self.totals)

    def steps(self, times):
        totals = self(times)
        return totals[1:] - totals[:-1]


class Right(NamedTuple):
    """A call or put. `start` and `end` bound the day of the decision."""

    start: float
    end: float
    price: float
    notice: float
    trigger: float | None
    days: tuple[int, int] | None

    def is_open(self, time):
        return self.start - INSTANT <= time <= self.end + INSTANT


class Reset(NamedTuple):
    """`depth` is ln(conversion price / floor). A scheduled reset has no `trigger`."""

    start: float
    end: float
    multiplier: float
    depth: float
    trigger: float | None


class Dividend(NamedTuple):
    """In points of parity at today's ratio. `allowed` is the part that is not made good."""

    time: float
    amount: float
    allowed: float


class Contract:
    """The bond, its market and its model, for a request with no dates and no settlement lag."""

    def __init__(self, request, spots=(1.0,)):
        """`spots` are the multiples of the spot at which prices are wanted."""
        bond, market = request["bond"], request["market"]
        self.maturity = bond["maturity"]
        self.redemption = bond.get("redemption", 100.0)
        face, fixed_fx = bond.get("face_value", 100.0), bond.get("fixed_fx", 1.0)
        self.ratio = bond.get("conversion_ratio") or face * fixed_fx / bond["conversion_price"]
        self.conversion_price = face * fixed_fx / self.ratio
        self.points_per_price = 100 * self.ratio / face / market.get("fx", {}).get("spot", 1.0)
        self.parity = market["spot"] * self.points_per_price
        self.ladder = self.parity * np.array(spots)
        self._read_coupons(bond.get("coupon"))
        self._read_rights(bond)
        self._read_market(market)
        self._read_dividends(bond.get("dividend_protection"), market)
        self._read_model(request.get("model", {}), bond.get("exchangeable"), market)

    def coupon_at(self, time):
        return sum(amount for due, amount in self.coupons if abs(due - time) < INSTANT)

    def accrued(self, time):
        for due, amount in self.coupons:
            if due > time + INSTANT:
                return amount * max(1 - (due - time) / self.period, 0.0)
        return 0.0

    def kept(self, time):
        """The interest that a converting holder keeps before maturity."""
        return self.accrued(time) if self.interest == "accrued" else 0.0

    def make_whole(self, time, parity):
        """The extra shares as a part of the ratio. The table follows the conversion price."""
        if not (table := self.table):
            return np.zeros_like(parity)
        place = np.interp(time, table["dates"], range(len(table["dates"])))
        early, late = (np.array(table["shares"][i]) for i in (math.floor(place), math.ceil(place)))
        share = parity / 100 * self.conversion_price
        extra = np.interp(share, table["share_prices"], early + place % 1 * (late - early), 0, 0)
        return np.minimum(extra, table.get("max_ratio", math.inf) - self.ratio) / self.ratio

    def on_default(self, parity, may_convert):
        recovered = np.full_like(parity, 100 * self.recovery)
        if self.exchangeable == "secured":
            return parity + self.recovery * np.maximum(100 - parity, 0.0)
        if self.exchangeable or not may_convert:
            return recovered
        return np.maximum(parity * (1 - self.stock_drop), recovered)

    def _read_coupons(self, coupon):
        self.coupons, self.period = [], 1 / coupon["frequency"] if coupon else 1.0
        if coupon:
            left = math.ceil(self.maturity / self.period - INSTANT)
            rates = coupon["rate"] if isinstance(coupon["rate"], list) else [coupon["rate"]] * left
            self.coupons = [
                (self.maturity - back * self.period, 100 * rates[-1 - back] * self.period)
                for back in reversed(range(left))
            ]

    def _read_rights(self, bond):
        def window(clause):
            date = clause.get("date")
            whole = clause.get("start", 0.0), clause.get("end", self.maturity)
            return whole if date is None else (date, date)

        def right(clause):
            (start, end), notice = window(clause), clause.get("notice_days", 0) / 365
            trigger, days = clause.get("trigger"), clause.get("trigger_days")
            return Right(start - notice, end - notice, clause["price"], notice, trigger, days)

        def reset(clause):
            floor = clause.get("floor_price")
            depth = math.log(self.conversion_price / floor) if floor else math.inf
            return Reset(*window(clause), clause.get("multiplier", 1), depth, clause.get("trigger"))

        self.calls = [right(call) for call in bond.get("calls", [])]
        self.puts = [right(put) for put in bond.get("puts", [])]
        self.resets = [reset(clause) for clause in bond.get("resets", [])]
        self.table = bond.get("make_whole")
        conversion = bond.get("conversion", {})
        self.conversion = Right(*window(conversion), 0.0, 0.0, None, None)
        self.interest = conversion.get("interest", "forfeited")
        self.contingent = conversion.get("contingent")
        quarters = self.maturity - np.arange(1, 4 * self.maturity) / 4
        self.tests = [t for t in quarters if self.contingent and t < self.contingent["end"]]

    def _read_market(self, market):
        volatility = market["volatility"]
        if fx := market.get("fx"):
            cross = 2 * fx["correlation"] * volatility * fx["volatility"]
            volatility = math.sqrt(volatility**2 + fx["volatility"] ** 2 - cross)
        self.variance = Integral(volatility, 2)
        self.rate = Integral(market["rate"])
        self.dividend_yield = Integral(market.get("dividend_yield", 0.0))
        self.borrow_cost = Integral(market.get("borrow_cost", 0.0))
        self.reset_intensity = market.get("reset_intensity", 0.0)
        self.closes = [close * self.points_per_price for close in market.get("closes", [])]
        self.days_counted = market.get("days_counted", {})

    def _read_dividends(self, protection, market):
        """With no `year_start` each gets a whole threshold, so they must be a year apart."""
        self.protection = protection["style"] if protection else None
        threshold = protection.get("threshold", 0.0) if protection else math.inf
        self.threshold = threshold * 100 / self.conversion_price
        share_rate = Integral(market.get("fx", {}).get("rate", market["rate"]))
        year_start = protection and protection.get("year_start")
        self.dividends, left = [], defaultdict(lambda: self.threshold)
        for dividend in sorted(market.get("dividends", []), key=lambda each: each["date"]):
            time = dividend["date"]
            forward = math.exp(self.rate(time) - share_rate(time))
            amount = dividend["amount"] * self.points_per_price * forward
            year = time if year_start is None else math.floor(time - year_start)
            allowed = min(amount, left[year])
            left[year] -= allowed
            if abs(time - self.maturity) < INSTANT:
                raise NotImplementedError("an ex-date at maturity")
            if INSTANT < time < self.maturity:
                self.dividends.append(Dividend(time, amount, allowed))

    def _read_model(self, model, exchangeable, market):
        self.afv, self.exchangeable = model.get("name") == "afv", exchangeable
        self.credit = Integral(market["hazard_rate" if self.afv else "credit_spread"])
        self.recovery = model.get("recovery", 0.0)
        self.stock_drop = model.get("stock_drop", 1.0) if self.afv and not exchangeable else 0.0
        self.elasticity = model.get("hazard_elasticity", 0.0)
        self.reference_parity = model.get("reference_spot", market["spot"]) * self.points_per_price
