"""A slow, plain pricer of every clause, to check the engine against. It shares no code with it.

Explicit finite differences on an even grid in ln(parity), with each right applied node by node.
Calls are one-touch, and a call or put dated at maturity is not applied. With `ratio_levels` the
adjusted conversion ratio is a second state variable, which makes dividend protection with a
threshold exact.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import map_coordinates

from solver.terms import AFV, Bond, Call, Curve, Market, Model, Put

INSTANT = 1e-9
LEVEL_SPACING = 0.04  # in ln(ratio)


def grid_price(
    bond: Bond,
    market: Market,
    model: Model,
    spacing: float = 0.01,
    ratio_levels: int = 1,
    thresholds: Sequence[float] | None = None,
) -> float:
    """The dirty price today. `thresholds` has one for each dividend; by default, a year's."""
    grid = _Grid(bond, market, model, spacing, ratio_levels)
    yearly = bond.dividend_protection.threshold if bond.dividend_protection else math.inf
    thresholds = thresholds or [yearly] * len(market.dividends)
    for end, start in pairwise(_event_times(bond, market)):
        # Backwards through one instant: rights come after the coupon and the ex-dividend drop.
        if end < bond.maturity:
            grid.exercise(end, smooth=True)
            grid.pay(grid.coupon_at(end))
        for dividend, threshold in zip(market.dividends, thresholds, strict=True):
            if abs(dividend.time - end) < INSTANT:
                grid.drop(dividend.amount, threshold)
        grid.roll_back(end, start)
    grid.exercise(0.0)
    return float(CubicSpline(grid.x, grid.whole[0])(math.log(bond.parity_per_share * market.spot)))


def integral(curve: float | Curve, time: float, power: int = 1) -> float:
    """Of a forward rate, or with `power` 2 of a forward variance, from now to `time`."""
    if not isinstance(curve, Curve):
        return curve**power * time
    times = np.array([0.0, *curve.times])
    totals = times * np.array([0.0, *curve.values]) ** power
    last_forward = (totals[-1] - totals[-2]) / (times[-1] - times[-2])
    return float(np.interp(time, times, totals) + last_forward * max(time - times[-1], 0.0))


def linear_accrued(bond: Bond, time: float) -> float:
    coupon = next((c for c in bond.coupons if c.time > time + INSTANT), None)
    if coupon is None:
        return 0.0
    run = (time - coupon.accrual_start) / (coupon.accrual_end - coupon.accrual_start)
    return coupon.amount * min(max(run, 0.0), 1.0)


def _event_times(bond: Bond, market: Market) -> list[float]:
    times = [event.time for event in (*bond.coupons, *market.dividends)]
    times += [
        t for span in (*bond.calls, *bond.puts, bond.conversion) for t in (span.start, span.end)
    ]
    for curve in (
        market.volatility, market.rate, market.credit, market.dividend_yield, market.borrow_cost
    ):  # fmt: skip
        times += curve.times if isinstance(curve, Curve) else ()
    inside = {
        round(t, 11) for t in (*times, bond.settlement) if INSTANT < t < bond.maturity - INSTANT
    }
    return [bond.maturity, *sorted(inside, reverse=True), 0.0]


class _Grid:
    """`whole` is the bond's value and `cash` its cash part: a row for each level of the ratio."""

    def __init__(self, bond: Bond, market: Market, model: Model, spacing: float, levels: int):
        self.bond, self.market, self.model, self.spacing = bond, market, model, spacing
        now = math.log(bond.parity_per_share * market.spot)
        trigger = next((call.trigger for call in bond.calls if call.trigger), 1.0)
        anchor = math.log(100 * trigger)
        reach = 5 * math.sqrt(integral(market.volatility, bond.maturity, 2)) + 0.5
        low, high = (round((now + side - anchor) / spacing) for side in (-reach - 1, reach))
        self.x = anchor + spacing * np.arange(low, high + 1)
        self.parity = np.exp(self.x)
        self.unadjusted_spot = self.parity / bond.parity_per_share
        self.spot = self.unadjusted_spot / np.exp(LEVEL_SPACING * np.arange(levels))[:, None]
        self._mature()

    def coupon_at(self, time: float) -> float:
        due = (c.amount for c in self.bond.coupons if abs(c.time - time) < INSTANT)
        return sum(due) if time > self.bond.settlement + INSTANT else 0.0

    def pay(self, amount) -> None:
        self.whole = self.whole + amount
        self.cash = self.cash + amount

    def drop(self, amount: float, threshold: float) -> None:
        paid = np.minimum(amount, self.spot)
        excess = np.maximum(paid - threshold, 0.0)
        protection = self.bond.dividend_protection
        by_ratio = protection is not None and protection.style == "ratio"
        left = np.maximum(1 - (paid - excess if by_ratio else paid) / self.spot, 1e-9)
        raised = np.log(left / np.maximum(1 - paid / self.spot, 1e-9)) / LEVEL_SPACING
        levels, nodes = np.indices(self.spot.shape)
        at = (levels + raised, nodes + np.log(left) / self.spacing)
        self.whole, self.cash = (
            map_coordinates(values, at, order=3, mode="nearest")
            for values in (self.whole, self.cash)
        )
        if not by_ratio:
            self.pay(excess * self.parity / self.spot)

    def roll_back(self, end: float, start: float) -> None:
        market, dx = self.market, self.spacing

        def forward(curve: float | Curve, power: int = 1) -> float:
            return (integral(curve, end, power) - integral(curve, start, power)) / (end - start)

        variance, rate = forward(market.volatility, 2), forward(market.rate)
        credit, dividend_yield = forward(market.credit), forward(market.dividend_yield)
        covered = passed = 0.0
        if protection := self.bond.dividend_protection:
            excess = np.maximum(dividend_yield - protection.threshold / self.spot, 0.0)
            covered, passed = (excess, 0.0) if protection.style == "ratio" else (0.0, excess)
        growth = rate - dividend_yield + covered - forward(market.borrow_cost)
        income = passed * self.parity
        afv = isinstance(self.model, AFV)
        if afv:
            growth = growth + credit * self.model.stock_drop
            shares = (
                self.parity * (1 - self.model.stock_drop) * self._convertible((start + end) / 2)
            )
            income = income + credit * np.maximum(shares, 100 * self.model.recovery)

        # Three-point weights that are exact for a constant and for parity itself.
        steps = math.ceil((end - start) * max(1.5 * variance / dx**2, 1000))
        dt, diffusion = (end - start) / steps, variance / (2 * dx**2)
        advection = (growth - diffusion * 2 * (math.cosh(dx) - 1)) / (2 * math.sinh(dx))
        up, down = (
            np.broadcast_to(dt * (diffusion + side * advection), self.spot.shape)[:, 1:-1]
            for side in (1, -1)
        )

        def step(values):
            new, rise = values.copy(), np.diff(values)
            new[:, 1:-1] += up * rise[:, 1:] - down * rise[:, :-1]
            if len(values) > 1:
                new[:-1] += (dt * covered / LEVEL_SPACING * np.ones_like(new))[:-1] * np.diff(
                    values, axis=0
                )
            new[:, 0] = new[:, 1] - (new[:, 2] - new[:, 1]) * math.exp(-dx)
            new[:, -1] = new[:, -2] + (new[:, -2] - new[:, -3]) * math.exp(dx)
            return new * math.exp(-rate * dt) + dt * income

        loss = -math.expm1(-credit * dt)
        self.exercise(end - 10 * INSTANT, smooth=True)
        for taken in range(1, steps + 1):
            self.whole = step(self.whole)
            if afv:
                self.whole *= 1 - loss
            else:
                self.cash = step(self.cash)
                self.whole -= loss * self.cash
                self.cash *= 1 - loss
            if taken < steps:
                self.exercise(end - taken * dt)

    def exercise(self, time: float, smooth: bool = False) -> None:
        bond = self.bond
        if time < bond.settlement - INSTANT:
            return
        accrued, convertible = linear_accrued(bond, time), self._convertible(time)
        kept = accrued if bond.conversion.interest == "accrued" else 0.0
        for call in bond.calls:
            if call.start - INSTANT <= time <= call.end + INSTANT:
                called = np.full_like(self.x, _clean(call, time) + _interest(call, accrued))
                shares = self.parity + self._make_whole(time) + kept
                cash = np.where(shares >= called, kept, 0.0)
                called = np.maximum(called, shares)
                self._switch(self.whole - called, called, cash, smooth, self._allowed(call, time))
        for put in bond.puts:
            if put.start - INSTANT <= time <= put.end + INSTANT:
                paid = _clean(put, time) + _interest(put, accrued)
                self._switch(paid - self.whole, paid, paid, smooth)
        if convertible:
            if bond.conversion.interest == "final_coupon" and self._is_last_chance(time):
                kept = bond.coupons[-1].amount * self._risky_discount(time, bond.maturity)
            self._switch(self.parity + kept - self.whole, self.parity + kept, kept, smooth)

    def _mature(self) -> None:
        bond, coupon = self.bond, self.coupon_at(self.bond.maturity)
        self.whole = self.cash = np.zeros_like(self.spot)
        if strikes := bond.mandatory:
            strike = np.clip(self.unadjusted_spot, strikes.lower_strike, strikes.upper_strike)
            self.whole = self.whole + 100 * self.unadjusted_spot / strike
            self.pay(coupon)
            return
        self.pay(bond.redemption + coupon)
        if self._convertible(bond.maturity):
            kept = 0.0 if bond.conversion.interest == "forfeited" else coupon
            self._switch(self.parity + kept - self.whole, self.parity + kept, kept, smooth=True)

    def _switch(self, gain, whole, cash, smooth: bool, allowed=1.0) -> None:
        """Take a right where it gains. `smooth` shares out the cash part of the cell it splits."""
        taken = share = allowed * (gain > 0)
        if smooth:
            slope = np.abs(np.gradient(gain, axis=1)) + 1e-12
            split = np.clip(0.5 + gain / slope, 0, 1)
            crosses = np.roll(gain, 1, axis=1) * np.roll(gain, -1, axis=1) < -1e-6
            share = np.where(crosses, allowed * split, taken)
        self.whole = self.whole + taken * (whole - self.whole)
        self.cash = self.cash + share * (cash - self.cash)

    def _allowed(self, call: Call, time: float):
        if call.trigger is None:
            return 1.0
        level = call.trigger * (_clean(call, time) if call.trigger_follows_price else 100)
        cells_above = (self.x - math.log(level)) / self.spacing
        return np.clip(cells_above + 0.5, 0, 1) if call.start == call.end else cells_above > -0.5

    def _convertible(self, time: float) -> bool:
        return self.bond.conversion.start - INSTANT <= time <= self.bond.conversion.end + INSTANT

    def _risky_discount(self, start: float, end: float) -> float:
        curves = self.market.rate, self.market.credit
        return math.exp(sum(integral(curve, start) - integral(curve, end) for curve in curves))

    def _is_last_chance(self, time: float) -> bool:
        """Whether conversion closes now, within the last coupon period."""
        closing = abs(time - self.bond.conversion.end) < INSTANT
        return closing and sum(coupon.time > time + INSTANT for coupon in self.bond.coupons) == 1

    def _make_whole(self, time: float):
        table, ratio = self.bond.make_whole, self.bond.conversion_ratio
        if table is None:
            return 0.0
        row = [np.interp(time, table.times, column) for column in zip(*table.shares, strict=True)]
        extra = np.interp(self.unadjusted_spot, table.share_prices, row, left=0, right=0)
        return self.parity * np.minimum(extra, table.max_ratio - ratio) / ratio


def _clean(right: Call | Put, time: float) -> float:
    price = right.price
    return float(np.interp(time, price.times, price.values)) if isinstance(price, Curve) else price


def _interest(right: Call | Put, linear: float) -> float:
    return linear if right.accrued is None else right.accrued
