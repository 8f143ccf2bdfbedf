"""Each clause of a bond as the kernels' records, in parity. A new clause starts here."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from solver.clauses.interest import INSTANT
from solver.clauses.soft_call import one_touch_calls
from solver.fem.elements import Floats
from solver.kernels.records import CALL, CONVERT, PUT, SETTLE, UNLIMITED
from solver.terms import Bond, Curve, Dividend

# Ex-dates drift from year to year, so two that are nearly a year apart belong to different years.
_DIVIDEND_YEAR = 0.95


class Right(NamedTuple):
    """A window and a clean price, and then the fields of `records.RIGHT` that share their names."""

    start: float
    end: float
    role: int
    caps: bool
    price: float | Curve | None = None
    accrued: float = -1.0
    shares: float = 0.0
    trigger: float = 0.0
    trigger_per_price: float = 0.0
    lift: float = 0.0
    bonus: float = 0.0
    wait: float = 0.0


class Drop(NamedTuple):
    """Parity falls by `size`; what exceeds `threshold` is paid to the holder."""

    time: float
    size: float
    threshold: float


def rights_of(bond: Bond, last_coupon: float) -> list[Right]:
    """Both parties' rights within the bond's life, each winning over those before it."""
    return [
        right._replace(start=max(right.start, 0.0), end=min(right.end, bond.maturity))
        for right in _all_rights(bond, last_coupon)
        if right.end >= bond.settlement - INSTANT
        and right.start <= min(right.end, bond.maturity) + INSTANT
    ]


def _all_rights(bond: Bond, last_coupon: float) -> Iterator[Right]:
    def accrued(given: float | None, date: float) -> float:
        # At maturity the last coupon is still owed, whatever a day count says.
        return -1.0 if given is None or date > bond.maturity - INSTANT else given

    if bond.mandatory is not None:
        # The shares due below the lower strike are capped at par, then floored by the fewest.
        fewest = 100.0 / (bond.mandatory.upper_strike * bond.parity_per_share)
        leg = Right(bond.maturity, bond.maturity, SETTLE, True, accrued=0.0, bonus=last_coupon)
        yield leg._replace(price=100.0)
        yield leg._replace(caps=False, shares=fewest)
    for touch in one_touch_calls(bond):
        call, trigger = touch.call, touch.call.trigger or 0.0
        yield Right(
            call.start,
            call.end,
            CALL,
            True,
            call.price,
            accrued(call.accrued, call.start),
            shares=1.0,
            trigger=0.0 if call.trigger_follows_price else 100.0 * trigger,
            trigger_per_price=trigger if call.trigger_follows_price else 0.0,
            lift=touch.lift,
            bonus=touch.bonus,
            wait=touch.wait,
        )
    for put in bond.puts:
        yield Right(put.start, put.end, PUT, False, put.price, accrued(put.accrued, put.start))
    yield Right(bond.conversion.start, bond.conversion.end, CONVERT, False, shares=1.0)


def prices_of(right: Right) -> tuple[float, ...]:
    if right.price is None:
        return ()
    return right.price.values if isinstance(right.price, Curve) else (right.price,)


def yearly_threshold(bond: Bond, style: str) -> float:
    """The dividends, in parity a year, that protection of this style leaves uncovered."""
    protection = bond.dividend_protection
    if protection is None or protection.style != style:
        return UNLIMITED
    return protection.threshold * bond.parity_per_share


def drops_of(bond: Bond, dividends: tuple[Dividend, ...]) -> list[Drop]:
    """A yearly threshold is shared among the dividends of a year, in proportion to their size."""
    amounts: dict[float, list[float]] = {}
    for dividend in dividends:
        if INSTANT < dividend.time <= bond.maturity + INSTANT and dividend.amount > 0.0:
            amounts.setdefault(dividend.time, []).append(dividend.amount)
    times = sorted(amounts)
    sizes = [math.fsum(amounts[time]) * bond.parity_per_share for time in times]
    totals = [0.0, *accumulate(sizes)]
    ratio, cash = yearly_threshold(bond, "ratio"), yearly_threshold(bond, "pass_through")
    drops = []
    for index, (time, size) in enumerate(zip(times, sizes, strict=True)):
        year_ahead = totals[bisect_right(times, time + _DIVIDEND_YEAR)] - totals[index]
        year_behind = totals[index + 1] - totals[bisect_left(times, time - _DIVIDEND_YEAR)]
        share = size / max(year_ahead, year_behind, size)
        drops.append(Drop(time, min(size, share * ratio), share * cash))
    return [drop for drop in drops if drop.size > 0.0]


def make_whole_table(bond: Bond) -> Floats:
    """As `payoffs.Terms.make_whole` describes it."""
    table = bond.make_whole
    if table is None:
        return np.empty(0)
    parities = np.multiply(table.share_prices, bond.parity_per_share)
    return np.concatenate([table.times, parities, np.ravel(table.shares) / bond.conversion_ratio])


def make_whole_limit(bond: Bond) -> float:
    """The most extra shares that a call can bring, as a share of the ratio."""
    table = bond.make_whole
    if table is None:
        return 0.0
    most = min(max(map(max, table.shares)), table.max_ratio - bond.conversion_ratio)
    return max(most / bond.conversion_ratio, 0.0)
