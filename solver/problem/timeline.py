"""A bond's life, cut at every event into moments and the spans between them."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver.clauses.interest import INSTANT, Interest
from solver.clauses.rights import (
    Right,
    drops_of,
    make_whole_limit,
    make_whole_table,
    prices_of,
    rights_of,
    yearly_threshold,
)
from solver.errors import PricingError
from solver.kernels.records import CALL, CONTRACT, CONVERT, KNOT, PERIOD, PUT, RIGHT
from solver.terms import Bond, Call, Curve, Dividend

MAX_OPEN_RIGHTS = 400_000  # summed over the periods

# Interest that starts this soon after a payment is not worth a cut of its own.
_WEEK = 7 / 365
_MONTH = 31 / 365
_SOFT = 115.0  # parity: from such a trigger up, a call all but always ends in shares
_MANY_DATES = 100  # of calls: so many act as a window does


class Cuts(NamedTuple):
    """What the market and the measure add to the bond's own events."""

    pillars: tuple[float, ...]
    dividends: tuple[Dividend, ...]
    has_yield: bool
    snapshots: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Timeline:
    """`arrays` are `roll_back`'s from `contract` to `make_whole`; the rest serves the planning."""

    arrays: tuple[Any, Any, Any, Any, Any, Any]
    periods: Any
    rights: list[Right]
    interest: Interest
    snapshot_rows: list[int]
    kinks: list[float]
    anchors: tuple[float, float]  # the range of the mesh's anchor, in log parity, before any lift
    lift: float
    slide: float  # about the fastest that the anchor moves
    breaks: int  # the most pieces that one moment can add
    work_per_node: float  # in stages, as a multiple of an ordinary bond's
    exercise_dates: int
    has_call: bool
    has_hard_call: bool  # a window in which the issuer may call for cash
    calls_while_inconvertible: bool
    has_free_boundary: bool
    dividends: float


_latest: WeakKeyDictionary[Bond, tuple[Cuts, Timeline]] = WeakKeyDictionary()


def timeline_of(bond: Bond, cuts: Cuts) -> Timeline:
    """Each live bond keeps its latest timeline: from tick to tick only levels change."""
    cached = _latest.get(bond)
    if cached is None or cached[0] != cuts:
        cached = _latest[bond] = cuts, _build(bond, cuts)
    return cached[1]


def _build(bond: Bond, cuts: Cuts) -> Timeline:
    interest = Interest(bond)
    last_coupon = sum(c.amount for c in interest.coupons if c.time > bond.maturity - INSTANT)
    rights = rights_of(bond, last_coupon)
    drops = drops_of(bond, cuts.dividends)
    times = _moments(
        bond, interest, rights, [*cuts.pillars, *cuts.snapshots, *(d.time for d in drops)]
    )

    def index_of(time: float) -> int:
        return 2 * min(bisect_left(times, time - INSTANT), len(times) - 1)

    periods = np.zeros(2 * len(times) - 1, PERIOD)
    edges = np.repeat(times, 2)
    periods["start"], periods["end"] = edges[:-1], edges[1:]
    periods["market_row"] = np.searchsorted(cuts.pillars, edges[:-1] + INSTANT, side="right")
    _add_interest(periods, bond, interest, times, last_coupon)
    coupons, dividends, thresholds = (
        periods["coupon"],
        periods["dividend"],
        periods["dividend_threshold"],
    )
    for coupon in interest.coupons:
        if coupon.time <= bond.maturity - INSTANT:
            coupons[index_of(coupon.time)] += coupon.amount
    for drop in drops:
        dividends[index_of(drop.time)] += drop.size
        thresholds[index_of(drop.time)] += drop.threshold
    periods["dividends_so_far"] = np.cumsum(dividends)
    snapshots = sorted({index_of(time) for time in cuts.snapshots})
    periods["snapshot"] = -1
    periods["snapshot"][snapshots] = range(len(snapshots))

    windows = [(index_of(right.start), index_of(right.end)) for right in rights]
    if rights and rights[-1].role == CONVERT:
        first, last = windows[-1]
        if bond.mandatory is not None:  # its own payoff takes over at maturity
            windows[-1] = first, min(last, len(periods) - 2)
        elif bond.conversion.interest == "final_coupon" and not coupons[last + 1 :].any():
            periods["final_coupon"][last] = last_coupon
    open_rights = _open_rights(periods, rights, windows)
    _mark_kinks(periods, rights, windows, cuts)

    kink = _maturity_kink(bond, last_coupon)
    table = make_whole_table(bond)
    knots, records = _right_records(rights)
    contract = _contract(bond, last_coupon, kink)
    most_open = int((periods["last_right"] - periods["first_right"]).max())
    table_prices = len(bond.make_whole.share_prices) if bond.make_whole else 0
    spans = periods[1::2]
    lasting = [right for right, (first, last) in zip(rights, windows, strict=True) if last > first]
    return Timeline(
        arrays=(contract, periods, records, open_rights, knots, table),
        periods=periods,
        rights=rights,
        interest=interest,
        snapshot_rows=[bisect_left(snapshots, index_of(time)) for time in cuts.snapshots],
        kinks=periods["start"][periods["kinked"]].tolist(),
        anchors=_anchors(bond, rights, windows, kink, float(periods["accrued"].max(initial=0.0))),
        lift=max((right.lift for right in rights), default=0.0),
        slide=float(periods["accrual"].max()) / 100.0,
        breaks=64 + 8 * most_open + 4 * table_prices,
        work_per_node=max(1.0, (spans["last_right"] - spans["first_right"]).max() / 8),
        exercise_dates=len(rights) - len(lasting),
        has_call=any(right.role == CALL for right in rights),
        has_hard_call=any(map(_is_hard_call, lasting))
        or sum(map(_is_hard_call, rights)) > _MANY_DATES,
        calls_while_inconvertible=not all(_convertible(bond, call) for call in bond.calls),
        has_free_boundary=any(
            right.role == PUT
            or (right.role == CONVERT and cuts.has_yield)
            or (right.role == CALL and bond.make_whole is not None)
            for right in lasting
        ),
        dividends=float(dividends.sum()),
    )


def _is_hard_call(right: Right) -> bool:
    return right.role == CALL and max(right.trigger, 100.0 * right.trigger_per_price) < _SOFT


def _moments(
    bond: Bond, interest: Interest, rights: list[Right], others: list[float]
) -> list[float]:
    candidates = {bond.settlement, *others, *(coupon.time for coupon in interest.coupons)}
    candidates.update(time for right in rights for time in (right.start, right.end))
    if interest.coupons and interest.coupons[0].accrual_start > bond.settlement + _WEEK:
        candidates.add(interest.coupons[0].accrual_start)
    times = [0.0]
    for time in sorted(candidates):
        if times[-1] + INSTANT < time < bond.maturity - INSTANT:
            times.append(time)
    return [*times, bond.maturity]


def _add_interest(
    periods: Any, bond: Bond, interest: Interest, times: list[float], last_coupon: float
) -> None:
    accrued = [interest.accrued(time) for time in times[:-1]]
    periods["accrued"][:-1] = np.repeat(accrued, 2)
    periods["accrued"][-1] = last_coupon
    periods["accrual"][1::2] = [
        (interest.accrued(end, before_payment=True) - at_start) / (end - start)
        for at_start, (start, end) in zip(accrued, pairwise(times), strict=True)
    ]


def _open_rights(periods: Any, rights: list[Right], windows: list[tuple[int, int]]) -> Any:
    """The indices of the rights open in each period, one period after another."""
    if sum(last - first + 1 for first, last in windows) > MAX_OPEN_RIGHTS:
        raise PricingError(
            "bond.calls", "too many call and put windows overlap; keep only the best at each time"
        )
    open_in: list[list[int]] = [[] for _ in range(len(periods))]
    for index, (first, last) in enumerate(windows):
        for indices in open_in[first : last + 1]:
            indices.append(index)
        if rights[index].role == CONVERT:
            periods["converts"][first : last + 1] = True
    counts = [len(indices) for indices in open_in]
    periods["last_right"] = np.cumsum(counts)
    periods["first_right"] = periods["last_right"] - counts
    return np.array([index for indices in open_in for index in indices], dtype=np.int64)


def _mark_kinks(
    periods: Any, rights: list[Right], windows: list[tuple[int, int]], cuts: Cuts
) -> None:
    kinked, opens, exercised = periods["kinked"], periods["opens"], periods["exercised"]
    for right, (first, last) in zip(rights, windows, strict=True):
        kinked[first] = kinked[last] = opens[last] = True
        if right.role != CONVERT or cuts.has_yield:
            exercised[first:last] = True
    # A coupon lifts the value off an obstacle that it was on, or into a cap.
    kinked[1:] |= (periods["coupon"][1:] > 0.0) & exercised[:-1]
    kinked |= periods["dividend"] > 0.0
    if any(right.lift for right in rights):  # the barrier jumps with the forward volatility
        kinked[1:] |= (np.diff(periods["market_row"]) > 0) & exercised[:-1]
    # Under TF conversion can pay without a yield too, as the last cash payment draws near.
    last_coupon = bisect_right(periods["coupon"].cumsum(), periods["coupon"].sum() - 1e-9)
    exercised[last_coupon:] |= periods["converts"][last_coupon:]
    kinked[0], kinked[1::2], kinked[-1] = False, False, True


def _convertible(bond: Bond, call: Call) -> bool:
    """Conversion usually closes some days before the last call date, to no effect on the price."""
    start, end = max(call.start, 0.0), min(call.end, bond.maturity)
    return (
        start > end
        or bond.conversion.start - _MONTH <= start <= end <= bond.conversion.end + _MONTH
    )


def _maturity_kink(bond: Bond, last_coupon: float) -> float:
    if bond.mandatory is not None:
        return bond.mandatory.upper_strike * bond.parity_per_share
    return max(bond.redemption + last_coupon * (bond.conversion.interest == "forfeited"), 1.0)


def _right_records(rights: list[Right]) -> tuple[Any, Any]:
    knots: list[tuple[float, float]] = []
    records = []
    for right in rights:
        first = len(knots)
        times = right.price.times if isinstance(right.price, Curve) else (0.0,)
        knots += zip(times, prices_of(right), strict=False)
        records.append((right.role, right.caps, first, len(knots), *right[5:]))
    return np.array(knots, KNOT), np.array(records, RIGHT)


def _contract(bond: Bond, last_coupon: float, kink: float) -> Any:
    mandatory, table = bond.mandatory, bond.make_whole
    record = (
        bond.maturity,
        bond.settlement,
        0.0 if mandatory else bond.redemption,
        last_coupon,
        100.0 / (mandatory.lower_strike * bond.parity_per_share) if mandatory else 0.0,
        kink,
        bond.conversion.interest == "accrued",
        yearly_threshold(bond, "ratio"),
        yearly_threshold(bond, "pass_through"),
        len(table.times) if table else 0,
        len(table.share_prices) if table else 0,
        make_whole_limit(bond),
    )
    return np.array([record], CONTRACT)


def _anchors(
    bond: Bond, rights: list[Right], windows: list[tuple[int, int]], kink: float, accrued: float
) -> tuple[float, float]:
    parities, boost = [kink], 1.0 + make_whole_limit(bond)
    accrued = max([accrued, *(coupon.amount for coupon in bond.coupons)])
    for right, (first, last) in zip(rights, windows, strict=True):
        if right.role == CALL and last > first:
            low, high = min(prices_of(right)), max(prices_of(right))
            parities.append(max(low / boost, right.trigger + right.trigger_per_price * low))
            parities.append(max(high + accrued, right.trigger + right.trigger_per_price * high))
    return math.log(min(parities)), math.log(max(parities))
