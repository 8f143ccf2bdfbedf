"""Calls and puts."""

import functools

from cbpricer.problems import invalid
from cbpricer.resolve.accretion import Accretion
from cbpricer.resolve.clock import DAYS_A_YEAR, INSTANT
from cbpricer.resolve.schedule import Schedule
from cbpricer.resolve.windows import date_or_window
from cbpricer.schemas import rights as schema
from solver.results import Notice
from solver.terms import Call, Curve, Put

# The leading fields of a call or a put: start, end, price and accrued.
_Exercise = tuple[float, float, float | Curve, float | None]


class Rights:
    """Resolves a bond's rights. Those that can no longer be used are checked, then left out."""

    def __init__(self, schedule: Schedule, redemption: float) -> None:
        self._schedule = schedule
        self._conventions = schedule.conventions
        self._terms = schedule.conventions.terms
        self._redemption = redemption
        self._first_notices: dict[str, Notice] = {}

    def calls(self) -> tuple[Call, ...]:
        calls = []
        for index, call in enumerate(self._terms.calls or ()):
            field = f"bond.calls[{index}]"
            days, notice = _trigger_days(call, field, 1.3), call.notice_days / DAYS_A_YEAR
            exercise = self._exercise(call, field)
            if exercise and (not notice or self._leaves_time(notice, exercise[1], field)):
                follows_price = call.trigger_base == "call_price"
                calls.append(Call(*exercise, call.trigger, follows_price, days, notice))
        return tuple(calls)

    def puts(self) -> tuple[Put, ...]:
        puts = []
        for index, put in enumerate(self._terms.puts or ()):
            field = f"bond.puts[{index}]"
            days = _trigger_days(put, field, 0.7)
            if exercise := self._exercise(put, field):
                puts.append(Put(*exercise, put.trigger, days))
        return tuple(puts)

    def takeover_put(self) -> float | None:
        price = self._terms.takeover_put
        return self.accretion.price(self._schedule.settlement) if price == "accreted" else price

    def warnings(self) -> list[Notice]:
        """Of the calls and puts resolved so far; one of each kind, however many there are."""
        return list(self._first_notices.values())

    @functools.cached_property
    def accretion(self) -> Accretion:
        terms, coupon = self._terms, self._conventions.coupon
        if terms.accretion_yield is None:
            raise invalid("bond.accretion_yield", 'is required, because a price is "accreted"')
        if coupon.floating or self._conventions.perpetual:
            message = "needs fixed coupons and a maturity; give each call and put its own price"
            raise invalid("bond.accretion_yield", message)
        return Accretion(self._schedule, self._redemption, terms.accretion_yield)

    def _exercise(self, right: schema.Put, field: str) -> _Exercise | None:
        if right.includes_interest and right.price == "accreted":
            message = (
                'cannot go with "accreted", which is a clean price; remove it, or give a number'
            )
            raise invalid(f"{field}.includes_interest", message)
        if right.date is None and right.start is None and right.end is None:
            message = (
                f"{field} has no date, start or end, so it is open on every day of the bond's "
                "life. Give its `date`; if the whole life is meant, give its `start`."
            )
            self._first_notices.setdefault(type(right).__name__, Notice("undated_right", message))
        first, last = date_or_window(right, field, self._conventions)
        payment = self._conventions.payment
        end = payment(last)
        if end < self._schedule.settlement - INSTANT:
            return None
        accrued = 0.0 if right.includes_interest else None
        start = end if first == last else max(payment(first), 0.0) if first > 0 else 0.0
        if start < end:
            price = self.accretion.curve(start, end) if right.price == "accreted" else right.price
            return start, end, price, accrued
        # Paid on a business day, but for the amount that was due on the contract's date.
        if accrued is None and self._conventions.dated:
            accrued = self._schedule.accrued(last, end)
        price = self.accretion.price(last) if right.price == "accreted" else right.price
        return end, end, price, accrued

    def _leaves_time(self, notice: float, end: float, field: str) -> bool:
        """Whether notice can still be given for a redemption by `end`."""
        conventions = self._conventions
        if conventions.issue is not None and end - notice < conventions.issue - INSTANT:
            message = (
                f"is longer than the time from issue to the call's last day "
                f"({conventions.label(end)}), so the call could never be made"
            )
            raise invalid(f"{field}.notice_days", message)
        if end > notice - INSTANT:
            return True
        message = (
            f"{field}.notice_days is longer than the time left to the call's last day "
            f"({conventions.label(end)}), so the call is left out. If notice has been given, send "
            "the redemption day as `maturity` and the call price as `redemption`."
        )
        self._first_notices.setdefault("notice", Notice("notice_too_long", message))
        return False


def _trigger_days(right: schema.Put, field: str, usual: float) -> tuple[int, int] | None:
    if right.trigger_days is None:
        return None
    if right.trigger is None:
        message = f"counts days at a `trigger`; give one, such as {usual}"
        raise invalid(f"{field}.trigger_days", message)
    needed, out_of = right.trigger_days
    if needed > out_of:
        message = f"is [days needed, out of so many]; did you mean [{out_of}, {needed}]?"
        raise invalid(f"{field}.trigger_days", message)
    return needed, out_of
