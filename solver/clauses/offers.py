"""What calls and puts share: a price that one party may take, in a window."""

from bisect import bisect_right
from typing import NamedTuple

from solver.clauses.parts import Parts, right_of
from solver.kernels.records import CALL, CAPS, INSTANT, PRESSES, PUT, STRAIGHT
from solver.terms import Bond, Call, Curve, Put

MANY_DATES = 8  # past so many single dates the rule for the grid has not been measured


class Offer(NamedTuple):
    """Its window and its prices' times are those of the decision, a notice before the payment."""

    start: float
    end: float
    prices: tuple[tuple[float, float], ...]  # clean, against time
    accrued: float | None
    is_call: bool
    trigger: float  # parity; or if it follows the price, a multiple of that
    follows_price: bool
    notice: float

    @property
    def lasts(self) -> bool:
        return self.end - self.start > INSTANT

    def price_at(self, time: float) -> float:
        index = bisect_right(self.prices, (time, 0.0))
        if not 0 < index < len(self.prices):
            return self.prices[min(index, len(self.prices) - 1)][1]
        (start, before), (end, after) = self.prices[index - 1 : index + 1]
        return before + (after - before) * (time - start) / (end - start)

    def trigger_for(self, price: float) -> float:
        return self.trigger * price if self.follows_price else self.trigger


def offer_of(right: Call | Put, bond: Bond) -> Offer | None:
    """None if it cannot be used within the buyer's time."""
    is_call = isinstance(right, Call)
    notice, follows = (
        (right.notice, right.trigger_follows_price) if isinstance(right, Call) else (0.0, False)
    )
    end = min(right.end, bond.maturity)
    if end < bond.settlement - INSTANT or right.start > end + INSTANT or end < notice - INSTANT:
        return None
    price, accrued = right.price, right.accrued
    if isinstance(price, Curve):
        prices = tuple(zip([time - notice for time in price.times], price.values, strict=True))
    else:
        prices = ((0.0, price),)
    if right.start > bond.maturity - INSTANT:
        accrued = None  # at maturity the last coupon is still owed, whatever a day count says
    trigger = (right.trigger or 0.0) * (1.0 if follows else 100.0)
    start = max(right.start - notice, 0.0)
    return Offer(start, max(end - notice, 0.0), prices, accrued, is_call, trigger, follows, notice)


def add_offer(parts: Parts, offer: Offer, counted: int = -1) -> None:
    start, end, prices, accrued, is_call, trigger, follows, notice = offer
    first, last = parts.add_knots(prices)
    right = right_of(
        CALL if is_call else PUT,
        is_call,
        first,
        last,
        has_accrued=accrued is not None,
        accrued=accrued or 0.0,
        shares=float(is_call),
        trigger=0.0 if follows else trigger,
        trigger_per_price=trigger if follows else 0.0,
        notice=notice,
        counted=counted,
        unless=STRAIGHT if is_call else 0,
    )
    parts.add_right(start, end, right, PRESSES | CAPS if is_call and counted < 0 else PRESSES)
    parts.has_call |= is_call
    if notice:
        parts.longest_notice = max(parts.longest_notice, notice)
        parts.cap_waits |= counted < 0 and offer.lasts
        # From then on a called holder gets that payment, so the call's cost jumps.
        for times in (parts.interest.paid, parts.passed_on):
            for time in times[
                bisect_right(times, start + notice) : bisect_right(times, end + notice)
            ]:
                parts.add_kink(time - notice)
