"""Cuts a bond's life at its events, into moments and the spans between them.

It is compiled because every new bond needs it, and in Python it cost as much as the solve.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from solver.fem.elements import Floats, Integers
from solver.kernels.compiler.compiling import brief_entry_point, inlined, kernel
from solver.kernels.records import (
    CAPS,
    CONVERTS,
    DROP,
    GRADED,
    INSTANT,
    KINK,
    PILLAR,
    PRESSES,
    REST,
    RIGHT,
    SNAPSHOT,
    TRADE,
    UNTIL_BEFORE,
    Event,
    Layer,
    Packed,
    Payment,
    Period,
    dtype_of,
)

MAX_OPEN = 400_000  # rights and trades, summed over the periods
_PERIOD = dtype_of(Period)


class _Accrues(Protocol):
    @property
    def time(self) -> float: ...
    @property
    def amount(self) -> float: ...
    @property
    def accrual_start(self) -> float: ...
    @property
    def accrual_end(self) -> float: ...


def accrued_on(
    coupons: Sequence[_Accrues] | Packed[Payment],
    unpaid: int,
    time: float,
    settlement: float,
    gap: float,
) -> float:
    """Linear in time. The day count's `gap` from that at settlement closes by the first coupon."""
    accrued = 0.0
    # A payment put off to a business day overlaps the next period.
    for index in range(unpaid, min(unpaid + 2, len(coupons))):
        start, end = coupons[index].accrual_start, coupons[index].accrual_end
        if start < time and start != end:
            accrued += coupons[index].amount * min((time - start) / (end - start), 1.0)
    if unpaid == 0 and len(coupons) > 0:
        accrued += gap * (coupons[0].time - time) / (coupons[0].time - settlement)
    return accrued


_accrued_on = inlined(accrued_on)


@brief_entry_point
def cut_periods(
    events: Packed[Event],
    coupons: Packed[Payment],
    layers: Packed[Layer],
    reserved: int,
    maturity: float,
    settlement: float,
    gap: float,
) -> tuple[Packed[Period], Integers, Floats, Integers, Floats]:
    """The periods; what is open in them, after `reserved` places; the kinks; each snapshot's row;
    and the most rights and trades open at once, the fastest accrual and the sum of the dividends.

    Each layer gets its periods. There are no periods if too much is open.
    """
    times = np.zeros(2 * len(events) + len(coupons) + 2)
    times = times[: _find_moments(times, events, coupons, maturity)]
    periods = np.zeros(2 * len(times) - 1, _PERIOD)
    for number in range(len(periods)):
        period = periods[number]
        period.number, period.start, period.end = (
            number,
            times[number // 2],
            times[(number + 1) // 2],
        )
        period.snapshot = -1
    for layer in layers:
        layer.first = (
            len(periods) + 1 if layer.start > layer.end else _period_at(times, layer.start)
        )
        layer.last = len(periods) if layer.end > maturity else _period_at(times, layer.end)
    _add_interest(periods, times, coupons, settlement, gap)

    firsts, lasts, total = np.empty(len(events), np.int64), np.empty(len(events), np.int64), 0
    for index in range(len(events)):
        event = events[index]
        firsts[index] = _period_at(times, event.start)
        lasts[index] = _period_at(times, event.end) - (event.marks & UNTIL_BEFORE != 0)
        total += (lasts[index] - firsts[index] + 1) * (event.kind == RIGHT or event.kind == TRADE)
    if total > MAX_OPEN:
        return periods[:0], firsts, times, firsts, times
    for index in range(len(events)):
        _add_event(periods, events[index], firsts[index], lasts[index])
    open_, summary = np.empty(reserved + total, np.int64), np.zeros(4)
    _list_open(periods, events, firsts, lasts, open_, reserved, summary)
    kinks = np.empty(len(times))
    kinks = kinks[: _mark_kinks(periods, events, firsts, lasts, kinks)]
    return (
        periods,
        open_,
        kinks,
        firsts[: _number_snapshots(periods, events, firsts)],
        summary,
    )


@kernel
def _find_moments(
    named: Floats, events: Packed[Event], coupons: Packed[Payment], maturity: float
) -> int:
    """Leaves their times at the start of `named`, and returns how many there are."""
    for index in range(len(events)):
        if events[index].kind != REST and events[index].kind != GRADED:
            named[2 * index] = max(events[index].start, 0.0)
            named[2 * index + 1] = max(events[index].end, 0.0)
    for index in range(len(coupons)):
        named[2 * len(events) + index] = coupons[index].time
    _sort(named)
    count = 1
    for time in named:
        if (named[count - 1] if count > 1 else 0.0) + INSTANT < time < maturity - INSTANT:
            named[count], count = time, count + 1
    named[0], named[count] = 0.0, maturity
    return count + 1


@kernel
def _sort(times: Floats) -> None:
    """Shell's, since NumPy's would add seconds to the first start."""
    apart = 1
    while 3 * apart < len(times):
        apart = 3 * apart + 1
    while apart > 0:
        for index in range(apart, len(times)):
            time, place = times[index], index
            while place >= apart and times[place - apart] > time:
                times[place], place = times[place - apart], place - apart
            times[place] = time
        apart //= 3


@kernel
def _period_at(times: Floats, time: float) -> int:
    low, high = 0, len(times) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times[middle] < time - INSTANT else (low, middle)
    return 2 * low


@kernel
def _add_interest(
    periods: Packed[Period], times: Floats, coupons: Packed[Payment], settlement: float, gap: float
) -> None:
    unpaid, last = 0, len(periods) - 1
    for number in range(1, last, 2):
        span = periods[number]
        accrued = _accrued_on(coupons, unpaid, max(span.start, settlement), settlement, gap)
        owed = _accrued_on(coupons, unpaid, max(span.end, settlement), settlement, gap)
        span.accrued = periods[number - 1].accrued = accrued
        span.accrual = (owed - accrued) / (span.end - span.start)
        while unpaid < len(coupons) and _period_at(times, coupons[unpaid].time) <= number + 1:
            if number + 1 < last:
                periods[number + 1].coupon += coupons[unpaid].amount
            else:  # the last coupon is in the payoff
                periods[last].accrued += coupons[unpaid].amount
            unpaid += 1


@kernel
def _add_event(periods: Packed[Period], event: Event, first: int, last: int) -> None:
    if event.kind == RIGHT and first <= last:
        periods[first].kinked = periods[last].kinked = periods[last].opens = True
        for number in range(first, last + 1):
            period = periods[number]
            period.last_right += 1
            period.converts |= event.marks & CONVERTS != 0
            period.exercised |= event.marks & PRESSES != 0 and number < last
            period.capped |= event.marks & CAPS != 0 and number < last
    elif event.kind == TRADE:
        for number in range(first + (event.end > event.start), last + 1, 2):
            periods[number].last_trade += 1
    elif event.kind == DROP:
        periods[first].dividend += event.amount
        periods[first].dividend_threshold += event.threshold
    elif event.kind == REST:
        for number in range(first, last):
            periods[number].anchor = event.amount
    elif event.kind == PILLAR:
        for number in range(first, len(periods)):
            periods[number].market_row += 1
    periods[first].kinked |= event.kind == KINK or event.kind == DROP


@kernel
def _list_open(
    periods: Packed[Period],
    events: Packed[Event],
    firsts: Integers,
    lasts: Integers,
    open_: Integers,
    taken: int,
    summary: Floats,
) -> None:
    """`last_right` and `last_trade` come in as counts."""
    for period in periods:
        rights, trades = period.last_right, period.last_trade
        period.first_right = period.last_right = taken
        period.first_trade = period.last_trade = taken + rights
        taken += rights + trades
        summary[0], summary[1] = max(summary[0], rights), max(summary[1], trades)
        summary[2], summary[3] = max(summary[2], period.accrual), summary[3] + period.dividend
        period.dividends_so_far = summary[3]
    for index in range(len(events)):
        event = events[index]
        if event.kind == RIGHT:
            for number in range(firsts[index], lasts[index] + 1):
                open_[periods[number].last_right] = event.place
                periods[number].last_right += 1
        elif event.kind == TRADE:
            for number in range(firsts[index] + (event.end > event.start), lasts[index] + 1, 2):
                open_[periods[number].last_trade] = event.place
                periods[number].last_trade += 1


@kernel
def _mark_kinks(
    periods: Packed[Period], events: Packed[Event], firsts: Integers, lasts: Integers, kinks: Floats
) -> int:
    count = 0
    for number in range(len(periods)):
        period = periods[number]
        # A coupon lifts the value off an obstacle that it was on, or into a cap.
        lifts = number > 0 and period.coupon != 0.0 and periods[number - 1].exercised
        period.kinked = number % 2 == 0 and number > 0 and (period.kinked or lifts)
        period.kinked |= number == len(periods) - 1
        if period.kinked:
            kinks[count], count = period.start, count + 1
    for index in range(len(events)):
        for number in range(firsts[index], lasts[index] if events[index].kind == GRADED else 0):
            periods[number].exercised = True
    return count


@kernel
def _number_snapshots(periods: Packed[Period], events: Packed[Event], firsts: Integers) -> int:
    """The snapshots are the first events. Their rows take the place of their `firsts`."""
    count = rows = 0
    while count < len(events) and events[count].kind == SNAPSHOT:
        periods[firsts[count]].snapshot, count = 0, count + 1
    for period in periods:
        if period.snapshot == 0:
            period.snapshot, rows = rows, rows + 1
    for index in range(count):
        firsts[index] = periods[firsts[index]].snapshot
    return count
