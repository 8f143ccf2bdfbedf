"""A request in years, read without the pricer: what each right pays, in points of parity."""

import math

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.special import ndtr

CLOSES = 252  # a year; every date of a bond here is a whole number of closes away
EPSILON = 1e-9


class Contract:
    """Face 100 and a conversion price of 100, so that today's parity is the share price."""

    def __init__(self, request):
        bond, market, model = request["bond"], request["market"], request.get("model", {})
        assert bond["conversion_price"] == 100
        self.maturity = bond["maturity"]
        self.days = round(self.maturity * CLOSES)
        self.redemption = bond.get("redemption", 100)
        coupon = bond.get("coupon", {"rate": 0, "frequency": 2})
        self.period = 1 / coupon["frequency"]
        self.coupon = 100 * coupon["rate"] * self.period
        self.conversion = bond.get("conversion", {})
        self.contingent = self.conversion.get("contingent")
        self.calls, self.puts = bond.get("calls", []), bond.get("puts", [])
        self.resets, self.mandatory = bond.get("resets", []), bond.get("mandatory")
        self.table = bond.get("make_whole")

        self.spot, self.volatility, self.rate = market["spot"], market["volatility"], market["rate"]
        self.dividend_yield = market.get("dividend_yield", 0)
        self.dividends = {day_of(d["date"]): d["amount"] for d in market.get("dividends", [])}
        self.closes = market.get("closes", [])
        self.reset_intensity = market.get("reset_intensity", 0)
        self.defaults = model.get("name") == "afv"
        self.spread = 0 if self.defaults else market["credit_spread"]
        self.base_hazard = market["hazard_rate"] if self.defaults else 0
        self.elasticity = model.get("hazard_elasticity", 0)
        self.drop, self.recovery = model.get("stock_drop", 1), model.get("recovery", 0)

    def hazard(self, share):
        return np.minimum(self.base_hazard * (self.spot / share) ** self.elasticity, 20.0)

    def accrued(self, time):
        periods_left = (self.maturity - time) / self.period
        return self.coupon * (math.ceil(periods_left - EPSILON) - periods_left)

    def pays_coupon(self, day):
        return 0 < day < self.days and (self.days - day) % round(self.period * CLOSES) == 0

    def is_open(self, right, time):
        start = right.get("date", right.get("start", 0))
        end = right.get("date", right.get("end", self.maturity))
        return start - EPSILON <= time <= end + EPSILON

    def at_maturity(self, parity):
        """The value, its cash part, and whether it ends in shares."""
        if self.mandatory:
            strike = np.clip(parity, self.mandatory["lower_strike"], self.mandatory["upper_strike"])
            return 100 * parity / strike + self.coupon, self.coupon + 0 * parity, parity > 0
        owed = self.redemption + self.coupon
        converts = (parity > owed) & self.is_open(self.conversion, self.maturity)
        return np.where(converts, parity, owed), np.where(converts, 0, owed), converts

    def called(self, call, time, parity):
        """What notice given at `time` costs the issuer. Early conversion within it is left out."""
        shares, wait = parity * (1 + self._extra_shares(time, parity)), notice_of(call)
        cash = call["price"] + self.accrued(time + wait)
        if not wait:
            return np.maximum(cash, shares)
        discount, deviation = self.rate + self.base_hazard, self.volatility * math.sqrt(wait)
        growth = self.rate - self.dividend_yield + self.base_hazard * self.drop
        forward = shares * math.exp(growth * wait)
        upper = np.log(forward / cash) / deviation + deviation / 2
        value = forward * ndtr(upper) + cash * ndtr(deviation - upper)
        coupon = self.coupon * (self.accrued(time + wait) < self.accrued(time))
        on_default = self.base_hazard * wait * self.on_default(shares, True)
        return np.maximum((value + coupon) * math.exp(-discount * wait) + on_default, shares)

    def on_default(self, parity, converts):
        return np.maximum(100 * self.recovery, parity * (1 - self.drop) * converts)

    def _extra_shares(self, time, parity):
        if not self.table:
            return 0.0
        axes = self.table["dates"], self.table["share_prices"]
        table = RegularGridInterpolator(
            axes, self.table["shares"], bounds_error=False, fill_value=0
        )
        return table((time, parity))


def day_of(time):
    day = round(time * CLOSES)
    assert abs(day - time * CLOSES) < EPSILON
    return day


def notice_of(call):
    return call.get("notice_days", 0) / 365


def counted(rights):
    """(trigger parity, closes needed, out of so many) of the right that counts days, if any."""
    for right in rights:
        if "trigger_days" in right:
            return 100.0 * right["trigger"], *right["trigger_days"]
    return 0.0, 0, 0
