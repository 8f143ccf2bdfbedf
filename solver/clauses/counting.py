"""A bond's counts of days at a trigger, and where each stands today."""

import math
from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple
from weakref import WeakKeyDictionary

from solver.clauses.offers import Offer, offer_of
from solver.kernels.layout.terms import JUST_UNDER
from solver.kernels.records import CLOSES_A_YEAR, INSTANT
from solver.results import Notice
from solver.terms import Bond, Call, Market, Put

TRADING_DAY = 1 / CLOSES_A_YEAR
_MONTH = 31 / 365
_LONG_WEEKEND = 4.5 / 365  # windows no further apart than this have no gap between them
_start_of, _end_of = attrgetter("start"), attrgetter("end")

History = tuple[bool, ...]  # whether each of the latest closes counted, the last one last


class Count(NamedTuple):
    """Rights that wait on one count: `needed` of `window` closes on `side` of their trigger."""

    side: float  # 1 at or above, for calls; −1 below, for puts
    needed: int
    window: int
    offers: list[Offer]
    start: float
    end: float
    triggers: list[tuple[float, float]]  # parity against time
    lowest: float  # of those parities
    highest: float
    origin: float  # closes come at whole trading days after this
    first_day: int  # the first close at which a right is open
    last_day: int
    lapses: bool  # well before the bond ends, so that much hangs on its last days

    @property
    def consecutive(self) -> bool:
        return self.needed == self.window

    @property
    def has_gaps(self) -> bool:
        return len(self.offers) > 1 and any(
            after.start > before.end + INSTANT for before, after in pairwise(self.offers)
        )

    def trigger_at(self, time: float) -> float:
        """Near enough to rest the mesh on."""
        return self.triggers[max(bisect_right(self.triggers, (time, math.inf)) - 1, 0)][1]

    def history(self, bond: Bond, market: Market) -> History:
        """From the first of the window's closes that counted."""
        if market.closes:
            level = self.trigger_at(self.origin) * JUST_UNDER / bond.parity_per_share
            met = [(close >= level) == (self.side > 0.0) for close in market.closes[-self.window :]]
            if self.consecutive and False in met:
                met = met[len(met) - met[::-1].index(False) :]
            return tuple(met[met.index(True) :]) if True in met else ()
        days = market.days_counted
        counted = 0 if days is None else days.call if self.side > 0.0 else days.put
        return (True,) * min(counted, self.window)

    def still_needed(self, history: History, day: int) -> int:
        """The new closes that must have counted, for the count to be met on this day."""
        return self.needed - sum(history[max(len(history) + day - self.window, 0) :])


_counts: WeakKeyDictionary[Bond, list[Count]] = WeakKeyDictionary()


def counts_of(bond: Bond, origin: float = 0.0) -> list[Count]:
    """The calls', then the puts', as seen from a time. A put with no days needs one close."""
    if origin:
        return _counts_from(bond, origin)
    if (counts := _counts.get(bond)) is None:
        counts = _counts[bond] = _counts_from(bond, 0.0)
    return counts


def _counts_from(bond: Bond, origin: float) -> list[Count]:
    rights: list[Call | Put] = [*bond.calls, *bond.puts]
    runs: dict[tuple[bool, tuple[int, int]], list[list[Offer]]] = {}
    for right in sorted(rights, key=_start_of):
        is_put = isinstance(right, Put)
        if right.trigger is None or not (is_put or right.trigger_days):
            continue
        if (offer := offer_of(right, bond)) and offer.end > origin - INSTANT:
            days = right.trigger_days or (1, 1)
            offer = offer._replace(start=origin) if offer.start < origin else offer
            _join(runs.setdefault((is_put, days), []), offer, days[1])
    return [
        _count(bond, origin, *days, run) for (_, days), each in sorted(runs.items()) for run in each
    ]


def after_close(market: Market) -> Market:
    """With one more close in the history, at the spot."""
    closes = market.closes
    if (days := market.days_counted) is not None:
        closes = (math.inf,) * days.call + (0.0,) * days.put
    return replace(market, closes=(*closes, market.spot), days_counted=None)


def uncounted_days(bond: Bond, market: Market) -> list[Notice]:
    """A share that stands past a trigger today has most likely closed there before."""
    if market.closes or market.days_counted is not None or not (bond.calls or bond.puts):
        return []
    parity = market.spot * bond.parity_per_share
    sides = set()
    for count in counts_of(bond):
        if count.first_day < count.window and (parity >= count.trigger_at(0.0)) == (count.side > 0):
            sides.add(count.side)
    return [_uncounted(side) for side in sorted(sides, reverse=True)] if sides else []


def _uncounted(side: float) -> Notice:
    def message(where: str, used: str) -> str:
        return (
            f"The spot is {where} trigger, and with neither `closes` nor `days_counted` no days "
            f"are taken as counted yet. If some are, the bond may be {used} sooner than priced."
        )

    if side > 0.0:
        return Notice("spot_above_trigger", message("at or above a soft call's", "called"))
    return Notice("spot_below_trigger", message("below a conditional put's", "put"))


def _join(runs: list[list[Offer]], offer: Offer, window: int) -> None:
    """A right shares the count of one that ended so lately that the count still remembers it."""
    for run in reversed(runs):
        last = run[-1]
        gap = offer.start - last.end
        if (
            -_LONG_WEEKEND * (offer.trigger == last.trigger) - INSTANT
            <= gap
            <= 2 * window / CLOSES_A_YEAR + _LONG_WEEKEND
        ):
            if gap > _LONG_WEEKEND:
                run.append(offer)
            elif offer[4:] == last[4:] and offer.prices == last.prices:
                accrued = last.accrued if last.accrued == offer.accrued else None
                run[-1] = last._replace(end=max(last.end, offer.end), accrued=accrued)
            else:
                run[-1] = last._replace(
                    end=max(last.end, offer.start), accrued=last.accrued if last.lasts else None
                )
                run.append(offer)
            return
    runs.append([offer])


def _triggers(offers: list[Offer]) -> list[tuple[float, float]]:
    """Parity against time. One knot, if it stands still."""
    if len(offers) == 1 == len(offers[0].prices):
        return [(0.0, offers[0].trigger_for(offers[0].prices[0][1]))]
    triggers: list[tuple[float, float]] = []
    for offer in offers:
        since = triggers[-1][0] + INSTANT if triggers else 0.0
        inner = [
            time for time, _ in offer.prices if offer.follows_price and since < time < offer.end
        ]
        times = [since, *inner, max(offer.end, since + INSTANT)]
        triggers += [(time, offer.trigger_for(offer.price_at(time))) for time in times]
    return triggers[:1] if len({parity for _, parity in triggers}) == 1 else triggers


def _count(bond: Bond, origin: float, needed: int, window: int, offers: list[Offer]) -> Count:
    start, end, triggers = offers[0].start, max(map(_end_of, offers)), _triggers(offers)
    _, parities = zip(*triggers, strict=True)
    last_day = math.floor((min(end + INSTANT, bond.maturity - INSTANT) - origin) * CLOSES_A_YEAR)
    first_day = min(math.ceil((start - origin - INSTANT) * CLOSES_A_YEAR), last_day)
    first_close = origin + first_day / CLOSES_A_YEAR
    if start < first_close < offers[0].end:
        start, offers = first_close, [offers[0]._replace(start=first_close), *offers[1:]]
    last, past_close = offers[-1], origin + (last_day + 0.5) / CLOSES_A_YEAR
    lapses = end + last.notice < bond.maturity - _MONTH
    if lapses and last_day > window and last.end == end and last.start < past_close and last.lasts:
        # Counts are then met at a rate, and the last close stands for the half day on each side.
        end, offers = past_close, [*offers[:-1], last._replace(end=past_close)]
    side = 1.0 if offers[0].is_call else -1.0
    return Count(
        side,
        needed,
        window,
        offers,
        start,
        end,
        triggers,
        min(parities),
        max(parities),
        origin,
        first_day,
        last_day,
        lapses,
    )
