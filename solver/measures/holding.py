"""Under TF, the value of holding a bond to maturity with no call, in closed form.

It is a lower bound on the price with no call: each early conversion, reset or payment of
protection only adds to it. With cash dividends it converts by the share's path without them, which
is very nearly the best rule (Curran, 1994).
"""

import math
from bisect import bisect_right
from operator import mul
from weakref import WeakKeyDictionary

from solver.kernels.records import INSTANT
from solver.models.curves import total_to, variance_to
from solver.problem.case import Case
from solver.terms import Bond, Curve

_WEEKS = 0.06  # years: conversion that ends no sooner than this before maturity lasts until it
_THRESHOLD_GROWTH = 1.1  # a threshold is per share, and protection adds shares
_EDGE_STEPS, _FURTHEST_EDGE, _SETTLED_EDGE = 4, 9.0, 0.002
_HALF_ROOT = math.sqrt(0.5)


class Holding:
    """Every value is discounted to today. Nothing here depends on the spot or the volatility."""

    def __init__(self, case: Case, expiry: float) -> None:
        bond, market, terms = case.bond, case.market, case.bond.conversion.interest
        interest, maturity = case.timeline.interest, bond.maturity
        self.expiry, self._times = expiry, interest.times
        *factors, self._risky = case.forwards.risky_discounts([*interest.times, maturity])
        self._coupons = list(map(mul, interest.amounts, factors))
        self._lost = 0.0
        if terms == "forfeited" or (expiry < maturity and terms == "accrued"):
            self._lost = sum(interest.amounts[bisect_right(interest.times, expiry - INSTANT) :])
        self._strike = max(bond.redemption + self._lost, INSTANT)
        safe = math.exp(-total_to(market.rate, maturity))
        self._owed = self._strike * safe
        self._survival = self._risky / safe if bond.exchangeable == "unsecured" else 1.0
        leak = total_to(market.dividend_yield, maturity) + total_to(market.borrow_cost, maturity)
        self.delivered = math.exp(-leak)  # of a point of parity that is held until maturity
        self._drops = _drops(case, leak) if market.dividends else []
        # A put swaps shares for risky cash, which can cost what the spread takes from them by then.
        self.kept = 1.0
        if bond.puts:
            last_put = min(max([put.end for put in bond.puts]), maturity)
            self.kept = math.exp(-max(total_to(market.credit, max(last_put, 0.0)), 0.0))

    def parts(
        self, delivered: float, volatility: float | Curve, start: float = 0.0
    ) -> tuple[float, float]:
        """The shares and the cash to come after `start`, for shares then worth `delivered`."""
        total = variance_to(volatility, self.expiry)
        deviation = math.sqrt(total - variance_to(volatility, start) if start else total)
        edge, shares = math.log(self._owed / delivered) / deviation + 0.5 * deviation, 0.0
        if self._drops:
            # Each is a leg of the share at maturity, with a loading on the path's last point.
            legs = [
                (drop, max(total - variance_to(volatility, time), 0.0) / deviation)
                for time, drop in self._drops
                if time > start
            ]
            edge = self._edge_with(legs, edge, deviation)
            shares = -sum([drop * normal(load - edge) for drop, load in legs])
        shares += delivered * normal(deviation - edge)
        coupons = sum(self._coupons[bisect_right(self._times, start) :])
        cash = coupons + self._risky * (self._strike * normal(edge) - self._lost)
        return self._survival * shares, cash

    def _edge_with(self, legs: list[tuple[float, float]], plain: float, deviation: float) -> float:
        """The deviations of the path's last point from which the holder converts."""
        edge = plain
        for _ in range(_EDGE_STEPS):
            paid = sum([drop * math.exp(load * (edge - 0.5 * load)) for drop, load in legs])
            last, edge = edge, plain + math.log1p(paid / self._owed) / deviation
            if edge > _FURTHEST_EDGE or edge - last < _SETTLED_EDGE:
                break
        return min(edge, _FURTHEST_EDGE)


_latest: WeakKeyDictionary[Bond, tuple[object, Holding | None]] = WeakKeyDictionary()


def holding_of(case: Case) -> Holding | None:
    """None unless the holder may convert at maturity. Each live bond keeps its latest."""
    bond, market = case.bond, case.market
    key = market.rate, market.credit, market.dividend_yield, market.borrow_cost, market.dividends
    if (known := _latest.get(bond)) is None or known[0] != key:
        conversion = bond.conversion
        expiry = min(conversion.end, bond.maturity)
        converts = (
            bond.mandatory is None
            and (conversion.contingent is None or conversion.contingent.end < expiry)
            and expiry >= max(bond.maturity - _WEEKS, conversion.start, INSTANT)
        )
        known = _latest[bond] = key, Holding(case, expiry) if converts else None
    return known[1]


def normal(deviations: float) -> float:
    return 0.5 * math.erfc(-_HALF_ROOT * deviations)


def _drops(case: Case, leak: float) -> list[tuple[float, float]]:
    """What each ex-date takes from the shares delivered. `leak` is the yield's, to maturity."""
    bond, market = case.bond, case.market
    protection, most = bond.dividend_protection, math.inf
    if protection is not None and protection.style == "ratio":
        most = _THRESHOLD_GROWTH * protection.threshold
    drops, per_share = [], bond.parity_per_share
    for dividend in market.dividends if most else ():
        if 0.0 < (time := dividend.time) <= bond.maturity:
            leaked = total_to(market.dividend_yield, time) + total_to(market.borrow_cost, time)
            factor = math.exp(leaked - leak - total_to(market.rate, time))
            drops.append((time, min(dividend.amount, most) * per_share * factor))
    return drops
