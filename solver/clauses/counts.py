"""Calls and puts that open once the share has closed past a trigger on N of M days.

An idle bond is armed at the rate that `walk` derives, and an armed one lapses likewise. Where an
armed issuer would call at once, the idle layer trades straight for the call. In the first weeks,
which the history and the spot decide, a tally follows the count itself.
"""

import math
from typing import NamedTuple

from solver.clauses.count_trades import CountTrades, lapse_of, trades_of
from solver.clauses.counting import TRADING_DAY, Count, History, counts_of
from solver.clauses.offers import add_offer
from solver.clauses.parts import Feature, Parts, Scene, State, trade_of
from solver.clauses.tallies import Placed, add_correction, add_tally, corrected_until, tally_reach
from solver.clauses.walk import overshoot
from solver.errors import PricingError
from solver.kernels.layout.terms import DAILY
from solver.kernels.records import ARMED, BETTER, CORRECT, INSTANT, STRAIGHT, UNLIMITED
from solver.terms import Bond

_MOST_COUNTS, _MOST_TALLIES = 200, 4
_CLEAR = 1.15  # with a trigger this many times the call price, waiting gains the issuer nothing

# Per unit of volatility: the mesh's core, in deviations of the overshoot or, for what is decided
# daily, of a day; and the widest element at a trigger that the mesh does not rest on.
_CORE_PER_OVERSHOOT, _CORE_ARMED = 4.0, 6.0 * DAILY
_WIDTH_PER_OVERSHOOT = 0.8
# Steps a year. Counts that overlap on one side trade between armed layers, which lags the most.
_STEPS_IDLE, _STEPS_ARMED, _STEPS_OVERLAPPING = 5.0, 12.0, 96.0
_IDLE = State()


class Seen(NamedTuple):
    histories: tuple[History | None, ...]  # of each count; None if no tally is needed to read it
    has_yield: bool
    origin: float


def sees(scene: Scene) -> Seen | None:
    bond, seen = scene.bond, []
    for count in counts_of(bond, scene.origin) if bond.calls or bond.puts else ():
        history = None
        if count.first_day <= count.window:
            history = count.history(bond, scene.market)
            nearest = scene.highest if count.side > 0.0 else scene.lowest
            short = count.side * (math.log(count.trigger_at(count.origin)) - nearest)
            reach = tally_reach(count)[1] * DAILY * scene.most_volatility
            history = history if history or short < reach else None
        seen.append(history)
    return Seen(tuple(seen), scene.has_yield, scene.origin) if seen else None


def bring(parts: Parts, bond: Bond, seen: Seen | None) -> None:
    if seen is None:
        return
    states, placed, tallied = [_IDLE], list[Placed](), []
    for count, history in zip(counts_of(bond, seen.origin), seen.histories, strict=True):
        if count.last_day >= count.needed or _is_met_soon(count, history or ()):
            placed.append(_place(parts, bond, count, len(placed), states))
            if history is not None:
                tallied.append((placed[-1], history))
    if not placed:
        return
    if len(placed) > _MOST_COUNTS:
        raise PricingError(
            "bond.calls",
            "too many separate rights count days, which is past the work limit; join those with "
            "the same trigger into one window",
        )
    _add_needs(parts, placed)
    for each, history in tallied[:_MOST_TALLIES][::-1]:
        states.append(add_tally(parts, bond, each, history))
    if len(states) > 1:
        parts.add_axis(states)
    for each in placed:
        trades = _add_trades(parts, each, states, placed)
        if each.ends_in_shares and not bond.make_whole:
            _add_foresight(parts, each.counted, trades, seen.has_yield)


def _is_met_soon(count: Count, history: History) -> bool:
    """Whether one that ends before it has had the days it needs may be met all the same."""
    days = range(count.first_day, count.last_day + 1)
    return count.last_day >= 0 and any(count.still_needed(history, day) <= day for day in days)


def _place(parts: Parts, bond: Bond, count: Count, number: int, states: list[State]) -> Placed:
    """Adds its rights, and an armed state if a met count can outlast the close that meets it."""
    for offer in count.offers:
        add_offer(parts, offer, number)
    first, last = parts.add_knots(count.triggers)
    side, ends_in_shares, armed = count.side, _is_clear(count) and not _is_barred(bond, count), 0
    trade = trade_of(
        BETTER, parts.layers, 1, 0, 0, STRAIGHT, 1.0, number, side, side, True, first, last
    )
    hindered = bond.make_whole or bond.mandatory or bond.conversion.contingent or count.has_gaps
    if count.end - count.start > INSTANT and (hindered or not ends_in_shares):
        armed = len(states)
        states.append(_armed(number, count))
    return Placed(number, count, trade, armed, ends_in_shares)


def _is_barred(bond: Bond, count: Count) -> bool:
    """Conversion usually opens with the call, and closes some days before it."""
    slack = count.window * TRADING_DAY
    opens = count.start + count.offers[0].notice + slack
    return bond.conversion.start > opens or bond.conversion.end < count.end - slack


def _is_clear(count: Count) -> bool:
    """Whether it is a call with a trigger well above its price."""
    if count.side < 0.0:
        return False
    for offer in count.offers:
        for _, price in offer.prices:
            if offer.trigger_for(price) < _CLEAR * price:
                return False
    return True


def _armed(number: int, count: Count) -> State:
    mean, deviation = overshoot(*lapse_of(count.needed, count.window))
    low, high = (count.lowest, UNLIMITED) if count.side > 0.0 else (0.0, count.highest)
    margin = (mean + 4.0 * deviation) * DAILY
    return State(count.start, count.end, STRAIGHT, ARMED, 1.0, number, low, high, margin)


def _add_trades(
    parts: Parts, own: Placed, states: list[State], placed: list[Placed]
) -> CountTrades:
    number, count, idle, armed, ends_in_shares = own
    start, end = count.start, count.end
    trades = trades_of(idle, count.needed, count.window, len(states), armed, parts.knot_count)
    parts.add_knots(trades.profiles)
    if count.first_day > count.window:
        index = add_correction(parts, own, start, ())
        time = max(start - count.window * TRADING_DAY, count.origin + 9 * INSTANT)
        parts.add_trade(time, time, trade_of(CORRECT, 1, 1, source=index, unless=STRAIGHT))
    # Until its correction ends, a count keeps to the calendar.
    if ends_in_shares and (settled := corrected_until(count)) < end:
        parts.add_trade(settled, end, trades.hurry)
    for index, state in enumerate(states):
        elsewhere = state.bits & ARMED and placed[state.counted].counted.side != count.side
        if state.counted == number or elsewhere or state.start > end or state.end < start:
            continue
        if state.bits & ARMED and state.start < end and start < state.end:
            parts.needs.trading_steps = _STEPS_OVERLAPPING
        if start > count.origin + INSTANT:  # days count from before the window opens
            opening = trades.opening
            if index:
                opening = opening._replace(state=index, source=armed or index)
            parts.add_trade(start, start, opening)
        if end - start > INSTANT:
            meeting = trades.meeting
            parts.add_trade(start, end, meeting._replace(state=index) if index else meeting)
    if armed:
        parts.add_trade(start, end, trades.lapse)
        if count.side > 0.0:
            parts.add_trade(start, end, trades.decision)
    return trades


def _add_foresight(parts: Parts, count: Count, trades: CountTrades, has_yield: bool) -> None:
    for time, _ in parts.drops:
        if count.start < time < count.end:
            parts.add_trade(time, time, trades.before_ex_date)
    if has_yield and count.end > count.start:
        parts.add_trade(count.start, count.end, trades.before_yield)


def _add_needs(parts: Parts, placed: list[Placed]) -> None:
    """The mesh rests on a call's trigger if one is open, and else on a put's."""
    needs = parts.needs
    needs.approximate = True
    rests_on_calls = placed[0].counted.side > 0.0
    for _, count, _, armed, _ in reversed(placed):
        deviation = overshoot(count.needed, count.window)[1] * DAILY
        needs.trading_steps = max(needs.trading_steps, _STEPS_ARMED if armed else _STEPS_IDLE)
        if count.side < 0.0 and rests_on_calls:
            call_trigger = placed[0].counted.trigger_at(count.start)
            needs.vertex = abs(math.log(call_trigger / count.triggers[0][1]))
            needs.features.append(Feature(count.lowest, _WIDTH_PER_OVERSHOOT * max(deviation, 0.1)))
            continue
        needs.core = min(needs.core, _CORE_PER_OVERSHOOT * deviation, _CORE_ARMED if armed else 1.0)
        needs.anchors += count.lowest, count.highest
        varies = len(count.triggers) > 1
        for offer in count.offers if varies else count.offers[:1]:
            end = offer.end if varies else count.end
            middle = offer.trigger_for(offer.price_at(0.5 * (offer.start + end)))
            parts.rest_mesh(offer.start if offer.lasts else 0.0, end, middle)
