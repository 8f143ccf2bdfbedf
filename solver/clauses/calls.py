"""The issuer's calls, hard or on one touch of a trigger. `counts` has those that count days."""

import math

from solver.clauses.offers import MANY_DATES, Offer, add_offer, offer_of
from solver.clauses.parts import Parts, Scene
from solver.results import Notice
from solver.terms import Bond, Call

_MONTH = 31 / 365
_SOFT = 115.0  # parity: from such a trigger up, a call all but always ends in shares
_DAILY = 100  # so many dates act as a window does, and the mesh follows their barrier
_FARTHEST_BARRIER = 0.55  # from the kink at maturity, in log parity, that the rule was measured on

# The mesh's core, per unit of volatility. The call for cash before each coupon is narrow.
_CORE_SOFT, _CORE_HARD = 0.7, 0.25


def counts_days(call: Call) -> bool:
    return call.trigger is not None and call.trigger_days is not None


def sees(scene: Scene) -> None:
    return None


def bring(parts: Parts, bond: Bond, seen: None) -> None:
    offers, convertible = [], True
    for call in bond.calls:
        convertible &= _convertible(bond, call)
        if not counts_days(call) and (offer := offer_of(call, bond)):
            offers.append(offer)
    if not convertible:
        message = (
            "A call is open while conversion is not. A called holder is taken to be able to "
            "convert all the same."
        )
        parts.notices.append(Notice("call_outside_conversion_window", message))
    if not offers:
        return
    for offer in offers:
        add_offer(parts, offer)
    needs, lasting = parts.needs, [offer for offer in offers if offer.lasts]
    dates = len(offers) - len(lasting)
    is_hard = any(map(_is_hard, lasting)) or sum(map(_is_hard, offers)) > _DAILY
    needs.core = min(needs.core, _CORE_HARD if is_hard else _CORE_SOFT)
    barriers = _barriers(parts, bond, lasting)
    if dates > _DAILY:
        barriers += _follow_dates(parts, [offer for offer in offers if not offer.lasts])
    needs.anchors += barriers
    extent = [parts.contract["maturity_kink"], *barriers]
    needs.doubtful |= dates > MANY_DATES or math.log(max(extent) / min(extent)) > _FARTHEST_BARRIER
    # The cap is then smooth, or has corners, and the value meets it at no known place.
    needs.free_boundary |= any(offer.notice or bond.make_whole for offer in lasting)


def _is_hard(offer: Offer) -> bool:
    return offer.trigger_for(100.0) < _SOFT


def _barriers(parts: Parts, bond: Bond, lasting: list[Offer]) -> list[float]:
    """The least and the most parity at which each window's call may end in shares."""
    boost = 1.0 + parts.contract.get("make_whole_limit", 0.0)
    accrued = max([parts.interest.at_settlement, *(coupon.amount for coupon in bond.coupons)])
    barriers: list[float] = []
    for offer in lasting:
        prices = [price for _, price in offer.prices]
        low, high = min(prices), max(prices)
        barriers += (
            max(low / boost, offer.trigger_for(low)),
            max(high + accrued, offer.trigger_for(high)),
        )
        if offer.notice and offer.trigger_for(low) < low:
            parts.rest_mesh(offer.start, offer.end, 0.5 * (low + high))
    return barriers


def _follow_dates(parts: Parts, dates: list[Offer]) -> list[float]:
    barriers: list[float] = []
    previous = 0.0
    for offer in sorted(dates, key=lambda offer: offer.start):
        price = offer.price_at(offer.start)
        barriers.append(max(offer.trigger_for(price), price + parts.interest.accrued(offer.start)))
        parts.rest_mesh(previous, offer.start, barriers[-1])
        previous = offer.start
    return [min(barriers), max(barriers)]


def _convertible(bond: Bond, call: Call) -> bool:
    """Conversion usually closes some days before the last call date, to no effect on the price."""
    start, end = max(call.start, 0.0), min(call.end, bond.maturity)
    return (
        start > end
        or bond.conversion.start - _MONTH <= start <= end <= bond.conversion.end + _MONTH
    )
