"""Whether a call raises a TF price, which no right of the issuer's truly can.

A call ends the credit risk of the cash that it replaces. Closed forms clear most bonds, and only
the rest are solved again with no call.
"""

from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

from solver.errors import PricingError
from solver.kernels.records import CREDIT
from solver.measures.forced_gain import most_forced_gain
from solver.measures.holding import holding_of
from solver.measures.posing import USE_AFV, clean_price
from solver.models.curves import total_to
from solver.problem.case import DEFAULT_NUMERICS, Case, case_of
from solver.results import Notice
from solver.scheme.error_control import ACCURACY, affordable
from solver.scheme.solve import solve
from solver.terms import TF, Bond

MATERIAL = 0.05  # points
_CLEAR = 0.04  # points: a bound on the lift that leaves room for the price's own error
# A fineness, and the points by which it may fall short: with no counts or resets, and with them.
_COARSE, _COARSE_ERROR, _LAYERED_ERROR = 0.4, 0.035, 0.15
# Past this spread × maturity, conversion can flicker and put one solve off by so many points.
_FLICKERING, _FLICKER_ERROR = 0.5, 0.6
_FINER, _FINEST = 2.0, 3.0  # for a lift near `MATERIAL`, and for one that may flicker

# A make-whole pays for most of what its call takes, so past this it is likely to lift the price.
_LIKELY = 0.1
_MOST_WORK = 1_000_000  # a warning is not worth as much work as the price

_without_calls: WeakKeyDictionary[Bond, Bond] = WeakKeyDictionary()


def lift_notices(case: Case, value: float) -> list[Notice]:
    """`value` is the engine's, for a bond that has a call."""
    if not isinstance(case.model, TF) or not case.market.credit or _is_clear(case, value):
        return []
    if not any(row[CREDIT] for row in case.forwards.rows):
        return []
    if (uncalled := _uncalled(case, value)) is None:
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
    conversion = case.bond.conversion
    is_free = conversion.contingent is None or conversion.contingent.met
    if value < case.parity + _CLEAR and is_free and conversion.start <= 0.0 <= conversion.end:
        return True
    if (holding := holding_of(case)) is None:
        return False
    shares, cash = holding.parts(case.parity * holding.delivered, case.market.volatility)
    if value < holding.kept * shares + cash + _CLEAR:
        return True
    return most_forced_gain(case, holding) < _CLEAR


def _uncalled(case: Case, value: float) -> float | None:
    """The value with no call, on a finer grid only if that could change the warning."""
    if (bond := _without_calls.get(case.bond)) is None:
        bond = _without_calls[case.bond] = replace(case.bond, calls=(), make_whole=None)
    uncalled, risk = None, total_to(case.market.credit, bond.maturity)
    with suppress(PricingError):
        plain = case_of(
            bond, case.market, case.model, DEFAULT_NUMERICS, keeps=case.kept is not None
        )
        flickers = risk > _FLICKERING
        if not (flickers or (case.bond.make_whole and risk > _LIKELY)):
            rough = _value(plain, _COARSE)
            error = _LAYERED_ERROR if plain.timeline.needs.approximate else _COARSE_ERROR
            if value < rough + MATERIAL - error * max(1.0, rough / 200.0):
                return rough
        uncalled = _value(plain, 1.0)
        excess = value - uncalled - MATERIAL
        if abs(excess) < 2.0 * ACCURACY or (flickers and excess > -_FLICKER_ERROR):
            uncalled = _value(plain, _FINEST if flickers else _FINER)
    return uncalled


def _value(plain: Case, fineness: float) -> float:
    return solve(plain, affordable(plain, fineness, _MOST_WORK)[0], plain.at_spot()).value
