"""Whether a call raises a TF price, which no right of the issuer's truly can.

A call ends the credit risk of the cash that it replaces. Most bonds are cleared by a lower bound
on the price with no call, and most of the rest by one coarse solve.
"""

import math
from dataclasses import replace
from weakref import WeakKeyDictionary

from solver.clauses.interest import INSTANT
from solver.errors import PricingError
from solver.kernels.records import BORROW, CREDIT, RATE, YIELD
from solver.measures.posing import USE_AFV, clean_price
from solver.models.curves import total_to
from solver.problem.case import Case, case_of
from solver.results import Notice
from solver.scheme.discretisation import discretise
from solver.scheme.error_control import DEFAULT_NUMERICS, converged
from solver.scheme.solve import solve
from solver.terms import TF, Bond, Curve

MATERIAL = 0.05  # points
_COARSE, _COARSE_ERROR = 0.4, 0.04
_THRESHOLD_GROWTH = 1.1  # a threshold is per share, and protection adds shares
_WEEKS = 0.06  # years: conversion that ends no sooner than this before maturity lasts until it

_without_calls: WeakKeyDictionary[Bond, Bond] = WeakKeyDictionary()


def lift_notices(case: Case, value: float) -> list[Notice]:
    """`value` is the engine's, for a bond that has a call."""
    if not isinstance(case.model, TF) or not any(row[CREDIT] for row in case.forwards.rows):
        return []
    if value < _held_to_maturity(case) + 0.8 * MATERIAL:
        return []
    if (bond := _without_calls.get(case.bond)) is None:
        bond = _without_calls[case.bond] = replace(case.bond, calls=(), make_whole=None)
    try:
        plain = case_of(bond, case.market, case.model, DEFAULT_NUMERICS)
        rough = solve(plain, discretise(plain, _COARSE), plain.at_spot()).value
        if value < rough + MATERIAL - _COARSE_ERROR * max(1.0, rough / 200.0):
            return []
    except PricingError:
        return []
    try:
        plain = plain._replace(numerics=case.numerics)
        uncalled, about = converged(plain, plain.at_spot()).value, ""
    except PricingError:
        uncalled, about = rough, "about "
    with_call, without = clean_price(case, value), clean_price(case, uncalled)
    if with_call - without < MATERIAL:
        return []
    message = (
        f"The call raises this price: it is {with_call:.2f}, and {about}{without:.2f} with no "
        f"call. That is a flaw of TF, in which a call ends the credit risk of the cash. {USE_AFV}."
    )
    return [Notice("tf_call_lifts_price", message)]


def _held_to_maturity(case: Case) -> float:
    """The value to a holder who converts at maturity or never, with no reset.

    Each early conversion or reset only adds to it. A put swaps shares for risky cash, which can
    cost as much as the spread takes from those shares by then.
    """
    bond, market, forwards = case.bond, case.market, case.forwards
    maturity, conversion = bond.maturity, bond.conversion
    expiry = min(conversion.end, maturity)
    is_free = conversion.contingent is None or conversion.contingent.end < expiry
    if bond.mandatory or not is_free or expiry < max(maturity - _WEEKS, conversion.start, INSTANT):
        return -math.inf

    def risky(time: float) -> float:
        return math.exp(-total_to(market.rate, time) - total_to(market.credit, time))

    def share_for(time: float) -> float:
        """What a share that is delivered then is worth today."""
        return math.exp(-forwards.integral(YIELD, time) - forwards.integral(BORROW, time))

    coupons = case.timeline.interest.coupons
    lost = 0.0
    if conversion.interest == "forfeited" or expiry < maturity:
        kept_last = conversion.interest == "final_coupon"
        lost = sum(c.amount for c in coupons if c.time > expiry - INSTANT and not kept_last)
    paid = sum([coupon.amount * risky(coupon.time) for coupon in coupons])
    protection, most = bond.dividend_protection, math.inf
    if protection is not None and protection.style == "ratio":
        most = _THRESHOLD_GROWTH * protection.threshold
    drops = sum(
        min(dividend.amount, most) * math.exp(-forwards.integral(RATE, time)) / share_for(time)
        for dividend in market.dividends
        if 0.0 < (time := dividend.time) <= maturity
    )
    shares = (case.parity - drops * bond.parity_per_share) * share_for(maturity)
    strike = bond.redemption + lost
    if shares <= 0.0 or strike <= 0.0:
        return -math.inf
    quoted = market.volatility
    if isinstance(quoted, Curve):
        quoted = Curve(quoted.times, tuple([level * level for level in quoted.values]))
    deviation = math.sqrt(total_to(quoted if isinstance(quoted, Curve) else quoted**2, expiry))
    upper = (math.log(shares / strike) + forwards.integral(RATE, maturity)) / deviation
    upper += 0.5 * deviation
    last_put = min(max([put.end for put in bond.puts], default=0.0), maturity)
    shares *= _normal(upper) * math.exp(-max(total_to(market.credit, last_put), 0.0))
    if bond.exchangeable == "unsecured":
        shares *= math.exp(-total_to(market.credit, maturity))
    return paid + shares + risky(maturity) * (strike * _normal(deviation - upper) - lost)


def _normal(deviations: float) -> float:
    return 0.5 * math.erfc(-deviations / math.sqrt(2.0))
