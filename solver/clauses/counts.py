"""Calls and puts that open once the share has closed past a trigger on N of M days.

An idle bond is armed at the rate that `walk` derives, and an armed one lapses likewise. Where an
armed issuer would call at once, the idle layer trades straight for the call. In the first weeks,
which the history and the spot decide, a tally follows the count itself.
"""

import math
from typing import NamedTuple

from solver.clauses.counting import TRADING_DAY, Count, History, counts_of
from solver.clauses.offers import add_offer
from solver.clauses.parts import Feature, Parts, Scene, State
from solver.clauses.tallies import Placed, add_correction, add_tally, corrected_until, tally_reach
from solver.clauses.walk import (
    OVERSHOOT,
    chance_met,
    dispersion,
    extra_time,
    foresight,
    meeting_rate,
    overshoot,
)
from solver.errors import PricingError
from solver.kernels.layout.terms import DAILY
from solver.kernels.records import (
    ARMED,
    BARRED,
    BETTER,
    CLOSES_A_YEAR,
    CORRECT,
    FORESEE,
    HURRY,
    INSTANT,
    PAYOFF,
    SOURCE,
    STRAIGHT,
    UNLIMITED,
    Trade,
)
from solver.terms import Bond

_MOST_COUNTS, _MOST_TALLIES = 200, 4
# Decisions that come at this rate overshoot a boundary by as much as daily ones do.
_DECISIONS = CLOSES_A_YEAR / (2.0 * OVERSHOOT**2)
_CLEAR = 1.15  # with a trigger this many times the call price, waiting gains the issuer nothing

# Per unit of volatility: the mesh's core, in deviations of the overshoot or, for what is decided
# daily, of a day; and the widest element at a trigger that the mesh does not rest on.
_CORE_PER_OVERSHOOT, _CORE_ARMED = 4.0, 6.0 * DAILY
_WIDTH_PER_OVERSHOOT = 0.8
_STEPS_IDLE, _STEPS_ARMED = 6.0, 12.0  # a year


class Seen(NamedTuple):
    histories: tuple[History | None, ...]  # of each count; None if no tally is needed to read it
    has_yield: bool
    origin: float


def sees(scene: Scene) -> Seen:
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
    return Seen(tuple(seen), scene.has_yield, scene.origin)


def bring(parts: Parts, bond: Bond, seen: Seen) -> None:
    pairs = zip(counts_of(bond, seen.origin), seen.histories, strict=True) if seen.histories else ()
    live = [(count, history) for count, history in pairs if _can_be_met(count, history or ())]
    if not live:
        return
    if len(live) > _MOST_COUNTS:
        raise PricingError(
            "bond.calls",
            "too many separate rights count days, which is past the work limit; join those with "
            "the same trigger into one window",
        )
    states, placed = [State()], []
    for number, (count, _) in enumerate(live):
        for offer in count.offers:
            add_offer(parts, offer, number)
        first, last = parts.add_knots(count.triggers)
        trade = Trade(
            BETTER,
            parts.layers,
            1,
            0,
            0,
            STRAIGHT,
            1.0,
            number,
            count.side,
            count.side,
            True,
            first,
            last,
        )
        armed = len(states) if _may_wait(bond, count) else 0
        if armed:
            states.append(_armed(number, count))
        placed.append(Placed(number, count, trade, armed, _is_barred(bond, count)))
    _add_needs(parts, placed)
    tallied = [
        (each, history)
        for each, (_, history) in zip(placed, live, strict=True)
        if history is not None
    ]
    for each, history in tallied[:_MOST_TALLIES][::-1]:
        states.append(add_tally(parts, bond, each, history))
    if len(states) > 1:
        parts.add_axis(states)
    for each in placed:
        _add_trades(parts, each, states, placed)
        if _is_clear(each.counted) and not (each.is_barred or bond.make_whole):
            _add_foresight(parts, each, len(states), seen.has_yield)


def _can_be_met(count: Count, history: History) -> bool:
    if count.last_day < 0:  # it is read at maturity
        return False
    days = range(count.first_day, count.last_day + 1)
    return count.last_day >= count.needed or any(count.still_needed(history, d) <= d for d in days)


def _may_wait(bond: Bond, count: Count) -> bool:
    """Whether a met count can outlast the close that meets it."""
    if count.end - count.start <= INSTANT:
        return False
    hindered = bond.make_whole or bond.mandatory or bond.conversion.contingent or count.has_gaps
    return bool(hindered) or _is_barred(bond, count) or not _is_clear(count)


def _is_barred(bond: Bond, count: Count) -> bool:
    """Conversion usually opens with the call, and closes some days before it."""
    slack = count.window * TRADING_DAY
    opens = count.start + count.offers[0].notice + slack
    return bond.conversion.start > opens or bond.conversion.end < count.end - slack


def _is_clear(count: Count) -> bool:
    """Whether it is a call that ends in shares."""
    prices = [
        (offer.trigger_for(price), price) for offer in count.offers for _, price in offer.prices
    ]
    return count.side > 0.0 and all(trigger >= _CLEAR * price for trigger, price in prices)


def _lapse(count: Count) -> tuple[int, int]:
    """The count that ends a met one, of closes on the other side."""
    return (1, 1) if count.consecutive else (count.window - count.needed + 1, count.window)


def _armed(number: int, count: Count) -> State:
    mean, deviation = overshoot(*_lapse(count))
    parities = [parity for _, parity in count.triggers]
    low, high = (min(parities), UNLIMITED) if count.side > 0.0 else (0.0, max(parities))
    margin = (mean + 4.0 * deviation) * DAILY
    return State(count.start, count.end, STRAIGHT, ARMED, 1.0, number, low, high, margin)


def _add_trades(parts: Parts, own: Placed, states: list[State], placed: list[Placed]) -> None:
    number, count, trade, armed, _ = own
    start, end, days = count.start, count.end, (count.needed, count.window)
    trade = trade._replace(states=len(states), source=armed)
    opening, lasts = trade, end - start > INSTANT
    if start > count.origin + INSTANT:  # days count from before the window opens
        first, last = parts.add_knots(chance_met(*days))
        opening = trade._replace(cut=count.consecutive, first_weight=first, last_weight=last)
    if lasts:
        first, last = parts.add_knots(meeting_rate(*days))
        trade = trade._replace(
            takes=PAYOFF if not armed else BETTER if count.side > 0.0 else SOURCE,
            first_weight=first,
            last_weight=last,
        )
    if count.first_day > count.window:
        index, time = (
            add_correction(parts, own, start, ()),
            max(start - count.window * TRADING_DAY, count.origin + 9 * INSTANT),
        )
        parts.add_trade(time, time, Trade(CORRECT, 1, 1, source=index, unless=STRAIGHT))
    # Until its correction ends, a count keeps to the calendar.
    settled = corrected_until(count)
    if settled < end and _is_clear(count) and not own.is_barred:
        first, last = parts.add_knots(extra_time(*days))
        hurry = trade._replace(takes=HURRY, cut=False, first_weight=first, last_weight=last)
        parts.add_trade(settled, end, hurry)
    for index, state in enumerate(states):
        other = placed[state.counted].counted if index else count
        elsewhere = state.bits & ARMED and other.side != count.side
        if state.counted == number or elsewhere or state.start > end or state.end < start:
            continue
        if start > count.origin + INSTANT:
            parts.add_trade(start, start, opening._replace(state=index, source=armed or index))
        if lasts:
            parts.add_trade(start, end, trade._replace(state=index) if index else trade)
    if not armed:
        return
    first, last = parts.add_knots(meeting_rate(*_lapse(count)))
    # A run ends unforeseen. Of another count the issuer knows the last day, and may call then.
    takes = BETTER if count.side > 0.0 and not count.consecutive else SOURCE
    lapse = trade._replace(
        takes=takes, state=armed, source=0, side=-count.side, first_weight=first, last_weight=last
    )
    parts.add_trade(start, end, lapse)
    if count.side > 0.0:
        decision = trade._replace(
            state=armed, rate=_DECISIONS, cut=count.consecutive, first_weight=0, last_weight=0
        )
        parts.add_trade(start, end, decision)


def _add_foresight(parts: Parts, own: Placed, states: int, has_yield: bool) -> None:
    count, days = own.counted, (own.counted.needed, own.counted.window)
    ex_dates = [(time, time) for time, _ in parts.drops if count.start < time < count.end]
    lasting = [(count.start, count.end)] * (has_yield and count.end > count.start)
    for profile, times in ((dispersion, ex_dates), (foresight, lasting)):
        if times:
            first, last = parts.add_knots(profile(*days))
            trade = own.trade._replace(
                takes=FORESEE,
                states=states,
                unless=BARRED | STRAIGHT,
                first_weight=first,
                last_weight=last,
            )
            for start, end in times:
                parts.add_trade(start, end, trade)


def _add_needs(parts: Parts, placed: list[Placed]) -> None:
    """The mesh rests on a call's trigger if one is open, and else on a put's."""
    needs = parts.needs
    needs.approximate = True
    rests_on_calls = placed[0].counted.side > 0.0
    for _, count, _, armed, _ in reversed(placed):
        deviation = overshoot(count.needed, count.window)[1] * DAILY
        parities = [parity for _, parity in count.triggers]
        needs.trading_steps = max(needs.trading_steps, _STEPS_ARMED if armed else _STEPS_IDLE)
        if count.side < 0.0 and rests_on_calls:
            needs.vertex = abs(math.log(placed[0].counted.trigger_at(count.start) / parities[0]))
            needs.features.append(
                Feature(min(parities), _WIDTH_PER_OVERSHOOT * max(deviation, 0.1))
            )
            continue
        needs.core = min(needs.core, _CORE_PER_OVERSHOOT * deviation, _CORE_ARMED if armed else 1.0)
        needs.anchors += min(parities), max(parities)
        for offer in count.offers if len(parities) > 1 else count.offers[:1]:
            end = offer.end if len(parities) > 1 else count.end
            middle = offer.trigger_for(offer.price_at(0.5 * (offer.start + end)))
            parts.rest_mesh(offer.start if offer.lasts else 0.0, end, middle)
