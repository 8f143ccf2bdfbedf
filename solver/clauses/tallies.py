"""A count's first window, followed close by close, and the correction for the weeks after it."""

import math
from typing import NamedTuple

from solver.clauses.corrections import days_followed, table_for
from solver.clauses.counting import TRADING_DAY, Count, History
from solver.clauses.parts import Feature, Parts, State
from solver.kernels.layout.terms import DAILY
from solver.kernels.records import (
    ADJUSTED,
    CLOSES_A_YEAR,
    INSTANT,
    PLACES,
    STARTS,
    STRAIGHT,
    TALLIED,
    Correction,
    Tally,
    Trade,
)
from solver.terms import Bond

_LONGER = 3  # times the usual correction, for a right that lapses just after that

# What a tally adds fades out as the trigger recedes, in deviations of a window. A right that opens
# within the window, or lapses within the year, feels a count from further away.
_NEAR, _FAR, _FURTHER = 1.6, 2.2, 1.0

# Per unit of volatility: the core of the mesh for these weeks, and its element at the trigger.
_CORE_TALLY, _WIDTH_TALLY = 2.6 * DAILY, 2.5 * DAILY
_SPACING_WITH_HISTORY = 0.14  # the next close may then decide, and gamma varies as fast


class Placed(NamedTuple):
    """A count, and its states on the axis that all counts share."""

    number: int
    counted: Count
    trade: Trade  # of the idle state, for this count's right
    armed: int  # 0 for none
    ends_in_shares: bool  # a call well in the money, with conversion open throughout


def corrected_until(count: Count) -> float:
    return _typical_from(count) + _followed(count) * TRADING_DAY


def _typical_from(count: Count) -> float:
    return max(count.start, count.origin + count.window * TRADING_DAY)


def _followed(count: Count) -> int:
    """The days that its correction covers. A right must not lapse just after the last of them."""
    usual = days_followed(count.window)
    if count.lapses and 1 < (count.end - _typical_from(count)) * CLOSES_A_YEAR / usual < _LONGER:
        return _LONGER * usual
    return usual


def tally_reach(count: Count) -> tuple[float, float]:
    further, deviation = _FURTHER * count.first_day / count.window, math.sqrt(count.window + 1)
    if count.lapses and count.last_day < CLOSES_A_YEAR:
        further += _FURTHER
    return (_NEAR + further) * deviation, (_FAR + further) * deviation


def add_tally(parts: Parts, bond: Bond, own: Placed, history: History) -> State:
    """It runs for one window at the most, so that none of its closes leaves that."""
    number, count, trade, armed, _ = own
    last_day, first_needed = min(count.window, count.last_day), len(parts.needed)
    least = [count.needed] * (last_day + 1)
    if history:
        least = [count.still_needed(history, day) for day in range(last_day + 1)]
    parts.needed += [count.needed] * len(least) if count.consecutive else least
    correction = -1
    if last_day < count.last_day:
        if count.consecutive:  # the history counts only while the run from today is unbroken
            least = [day if still <= day else count.needed for day, still in enumerate(least)]
        least[: count.first_day] = [2 * count.window] * count.first_day
        correction = add_correction(
            parts, own, count.origin + last_day * TRADING_DAY, tuple(least[1:])
        )
    parts.tallies.append(
        Tally(
            number,
            count.side,
            trade.first_trigger,
            trade.last_trigger,
            count.consecutive,
            count.origin,
            last_day,
            len(history) if count.consecutive else 0,
            count.needed,
            first_needed,
            armed * trade.stride,
            *((1e6, 2e6) if history else tally_reach(count)),
            correction,
        )
    )
    # A close stands for the half day on each side of it.
    end = count.origin + (last_day + 0.5) * TRADING_DAY
    end = min(
        max(end, count.end + 2.0 * INSTANT) if last_day == count.last_day else end, bond.maturity
    )
    needs, trigger = parts.needs, count.trigger_at(count.origin)
    needs.near_until, needs.near_core = max(needs.near_until, end), _CORE_TALLY
    if history:
        needs.near_spacing = _SPACING_WITH_HISTORY
    needs.anchors.append(trigger)
    needs.near_features.append(Feature(trigger, _WIDTH_TALLY))
    parts.rest_mesh(0.0, needs.near_until, trigger)
    return State(
        count.origin,
        end,
        ADJUSTED | STRAIGHT,
        TALLIED,
        counted=number,
        tally=len(parts.tallies) - 1,
    )


def add_correction(parts: Parts, own: Placed, origin: float, states: tuple[int, ...]) -> int:
    number, count, trade, armed, _ = own
    followed = _followed(count)
    lapses_within = count.lapses and count.end < origin + followed * TRADING_DAY
    # That takes a longer simulation, and a bond may have one kind of it.
    kind = count.needed, count.window, followed
    if lapses_within and parts.finely_simulated is None:
        parts.finely_simulated = kind
    is_fine = lapses_within and parts.finely_simulated == kind
    table = table_for(count.needed, count.window, states, followed, is_fine)
    row = PLACES * STARTS
    before, window, dropped = 0, count.window * TRADING_DAY, 0.0
    for excess in parts.excess:
        if excess is table.excess:
            break
        before += len(excess)
    else:
        parts.excess.append(table.excess)
    for time, size in parts.drops:
        dropped += size if 0.0 <= origin - time < window else 0.0
    correction = Correction(
        number,
        count.side,
        trade.first_trigger,
        trade.last_trigger,
        armed * trade.stride,
        origin,
        window,
        not states,
        count.end,
        math.log1p(dropped / count.trigger_at(origin)) if dropped else 0.0,
        before // row,
        len(table.excess) // row,
        *table[1:],
    )
    parts.corrections.append(correction)
    return len(parts.corrections) - 1
