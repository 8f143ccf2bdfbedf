"""Whether a call raises a TF price, which no right of the issuer's truly can.

A call ends the credit risk of the cash that it replaces. Closed forms clear most bonds, and only
the rest are solved again with no call.
"""

import math
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

from solver.errors import PricingError
from solver.kernels.records import BORROW, CREDIT, YIELD
from solver.measures.holding import Holding, converts_at_maturity
from solver.measures.posing import USE_AFV, clean_price
from solver.problem.case import Case, case_of
from solver.results import Notice
from solver.scheme.error_control import ACCURACY, DEFAULT_NUMERICS, affordable, converged
from solver.scheme.solve import solve
from solver.terms import TF, Bond

MATERIAL = 0.05  # points
_CLEAR = 0.04  # points: a bound on the lift that leaves room for the price's own error
# A fineness, and the points by which it may fall short: with no counts or resets, and with them.
_COARSE, _COARSE_ERROR, _LAYERED_ERROR = 0.4, 0.035, 0.15
# Past this spread × maturity, conversion can flicker and put one solve off by so many points.
_FLICKERING, _FLICKER_ERROR = 0.5, 0.6

# A call that forces conversion is tried this many years before maturity. It can gain only in the
# last months, in which well under half of all paths are called.
_YEARS_LEFT, _SHARE_CALLED = (0.06, 0.12, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0), 0.4
_FORCING = 1.2  # a trigger of this multiple of the call price

_without_calls: WeakKeyDictionary[Bond, Bond] = WeakKeyDictionary()


def lift_notices(case: Case, value: float) -> list[Notice]:
    """`value` is the engine's, for a bond that has a call."""
    if not isinstance(case.model, TF) or not any(row[CREDIT] for row in case.forwards.rows):
        return []
    if _is_clear(case, value) or (uncalled := _uncalled(case, value)) is None:
        return []
    with_call, without = clean_price(case, value), clean_price(case, uncalled)
    if with_call - without < MATERIAL:
        return []
    message = (
        f"The call raises this price: it is {with_call:.2f}, and {without:.2f} with no call. That "
        f"is a flaw of TF, in which a call ends the credit risk of the cash. {USE_AFV}."
    )
    return [Notice("tf_call_lifts_price", message)]


def _is_clear(case: Case, value: float) -> bool:
    bond, conversion = case.bond, case.bond.conversion
    is_free = conversion.contingent is None or conversion.contingent.met
    if is_free and conversion.start <= 0.0 <= conversion.end and value < case.parity + _CLEAR:
        return True
    if not converts_at_maturity(case):
        return False
    holding = Holding(case)
    shares, cash = holding.parts(0.0, case.parity)
    # A put swaps shares for risky cash, which can cost what the spread takes from them by then.
    last_put = min(max([put.end for put in bond.puts], default=0.0), bond.maturity)
    kept = math.exp(-max(case.forwards.integral(CREDIT, last_put), 0.0))
    return value < kept * shares + cash + _CLEAR or _forces_at_a_loss(case, holding)


def _forces_at_a_loss(case: Case, holding: Holding) -> bool:
    """Whether the shares that a call forces on the holder are never worth more than holding on.

    This needs no bound on what resets and puts are worth today, since triggers follow the price.
    """
    bond, parity = case.bond, math.inf
    pays_out = case.market.dividends or any(r[YIELD] > 0.0 or r[BORROW] for r in case.forwards.rows)
    if pays_out or bond.make_whole or bond.conversion.interest != "forfeited":
        return False
    for call in bond.calls:
        if call.notice or call.trigger is None or not isinstance(call.price, float):
            return False
        level = call.trigger * (call.price if call.trigger_follows_price else 100.0)
        if level < _FORCING * call.price:
            return False
        parity = min(parity, level)
    first = min(max(min(call.start for call in bond.calls), 0.0), holding.expiry * (1.0 - 1e-6))
    times = [time for left in _YEARS_LEFT if (time := holding.expiry - left) > first]
    # With little time left, or a call that opens late, every path may be called in those months.
    share = _SHARE_CALLED if holding.expiry - first > 1.0 else 1.0
    return all(
        share * (parity * holding.safe(time) - sum(holding.parts(time, parity))) < _CLEAR
        for time in (*times, first)
    )


def _uncalled(case: Case, value: float) -> float | None:
    """The value with no call, refined only if that could change the warning."""
    if (bond := _without_calls.get(case.bond)) is None:
        bond = _without_calls[case.bond] = replace(case.bond, calls=(), make_whole=None)
    uncalled = None
    with suppress(PricingError):
        plain = case_of(bond, case.market, case.model, DEFAULT_NUMERICS)
        flickers = case.forwards.integral(CREDIT, bond.maturity) > _FLICKERING
        if not flickers:
            rough = solve(plain, affordable(plain, _COARSE)[0], plain.at_spot()).value
            error = _LAYERED_ERROR if plain.timeline.needs.approximate else _COARSE_ERROR
            if value < rough + MATERIAL - error * max(1.0, rough / 200.0):
                return rough
        uncalled = solve(plain, affordable(plain)[0], plain.at_spot()).value
        excess = value - uncalled - MATERIAL
        if abs(excess) < 2.0 * ACCURACY or (flickers and excess > -_FLICKER_ERROR):
            uncalled = converged(plain, plain.at_spot()).value
    return uncalled
