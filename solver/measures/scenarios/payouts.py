"""What the holder gets when a scenario ends the bond. Share prices are in the bond's currency."""

import numpy as np

from solver.clauses.interest import INSTANT, Interest
from solver.measures.scenarios.shifts import Worth
from solver.terms import Bond


def on_takeover(bond: Bond, bid: float, put: float | None) -> Worth:
    """The better of the clean `put` with interest, and the shares with the make-whole."""
    accrued = Interest(bond).at_settlement
    shares = bond.conversion_ratio + _make_whole_shares(bond, bid)
    converted = _points(bond, shares, bid) + accrued * (bond.conversion.interest == "accrued")
    if put is not None and put + accrued > converted:
        return Worth(put + accrued, accrued, 0.0)
    return Worth(converted, accrued, shares)


def at_maturity(bond: Bond, share: float) -> Worth:
    """The principal or the shares, and apart from them the last coupon if it is paid.

    A conversion window that closes before maturity is taken to be used on its last day.
    """
    coupon = sum(c.amount for c in Interest(bond).coupons if c.time > bond.maturity - INSTANT)
    if (strikes := bond.mandatory) is not None:
        strike = min(max(share, strikes.lower_strike), strikes.upper_strike)
        shares = bond.face_value / strike
        is_flat = strikes.lower_strike < share < strikes.upper_strike
        return Worth(_points(bond, shares, share), 0.0, 0.0 if is_flat else shares, coupon)
    parity = _points(bond, bond.conversion_ratio, share)
    kept = 0.0 if bond.conversion.interest == "forfeited" else coupon
    if bond.conversion.end >= bond.settlement and parity + kept > bond.redemption + coupon:
        return Worth(parity, 0.0, bond.conversion_ratio, kept)
    return Worth(bond.redemption, 0.0, 0.0, coupon)


def _points(bond: Bond, shares: float, share: float) -> float:
    return 100.0 * shares * share / bond.face_value


def _make_whole_shares(bond: Bond, share: float) -> float:
    table = bond.make_whole
    if table is None:
        return 0.0
    # A bid that rounding has put a hair outside the table is on its edge.
    lowest, highest = table.share_prices[0], table.share_prices[-1]
    if not lowest * (1.0 - 1e-12) <= share <= highest * (1.0 + 1e-12):
        return 0.0
    by_date = [np.interp(share, table.share_prices, row) for row in table.shares]
    return min(float(np.interp(0.0, table.times, by_date)), table.max_ratio - bond.conversion_ratio)
