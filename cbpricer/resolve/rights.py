"""Calls, puts and the conversion window."""

import functools
import math
from datetime import date
from typing import NamedTuple

from cbpricer.problems import invalid
from cbpricer.resolve.accretion import Accretion
from cbpricer.resolve.clock import INSTANT
from cbpricer.resolve.schedule import Schedule
from cbpricer.schemas import bond as schema
from solver.terms import Call, Conversion, Curve, Put


class _Exercise(NamedTuple):
    start: float
    end: float
    price: float | Curve
    accrued: float | None


class Rights:
    """Resolves a bond's rights. Those that end before settlement are checked, then left out."""

    def __init__(self, schedule: Schedule, settlement: float) -> None:
        self._schedule = schedule
        self._conventions = schedule.conventions
        self._terms = schedule.conventions.terms
        self._settlement = settlement

    def calls(self) -> tuple[Call, ...]:
        calls = []
        for index, call in enumerate(self._terms.calls or ()):
            field = f"bond.calls[{index}]"
            days = _trigger_days(call, field)
            if exercise := self._exercise(call, field):
                calls.append(Call(*exercise, call.trigger, call.trigger_base == "call_price", days))
        return tuple(calls)

    def puts(self) -> tuple[Put, ...]:
        puts = enumerate(self._terms.puts or ())
        exercises = (self._exercise(put, f"bond.puts[{index}]") for index, put in puts)
        return tuple(Put(*exercise) for exercise in exercises if exercise)

    def conversion(self) -> Conversion:
        terms = self._terms.conversion
        if terms is None:
            issue = self._conventions.issue
            return Conversion(start=-math.inf if issue is None else issue)
        start, end = self._window(terms, "bond.conversion")
        # Conversion is no payment and stays put, unless it would part from a coupon that moves.
        moved = {period.end: period.payment for period in self._schedule.periods}
        end = moved.get(end, end)
        return Conversion(min(moved.get(start, start), end), end, terms.interest)

    def _exercise(self, right: schema.Put, field: str) -> _Exercise | None:
        if right.date is None:
            first, last = self._window(right, field)
        elif right.start is None and right.end is None:
            first = last = self._within_life(right.date, f"{field}.date")
        else:
            raise invalid(f"{field}.date", "give `date` or a window `start` to `end`, not both")

        payment = self._conventions.payment
        end = payment(last)
        if end < self._settlement - INSTANT:
            return None
        start = max(payment(first), 0.0) if first > 0 else 0.0
        if first == last or start >= end:
            # Paid on a business day, but for the amount that was due on the contract's date.
            accrued = self._schedule.accrued(last, end) if self._conventions.dated else None
            price = self._accretion.price(last) if right.price == "accreted" else right.price
            return _Exercise(end, end, price, accrued)
        if right.price == "accreted":
            return _Exercise(start, end, self._accretion.curve(start, end), None)
        return _Exercise(start, end, right.price, None)

    def _window(self, terms: schema.Put | schema.Conversion, field: str) -> tuple[float, float]:
        """A closed window, cut to the bond's life."""
        conventions = self._conventions
        issue = -math.inf if conventions.issue is None else conventions.issue
        start = issue if terms.start is None else conventions.years(terms.start, f"{field}.start")
        end = math.inf if terms.end is None else conventions.years(terms.end, f"{field}.end")
        if end < max(start, issue):
            message = (
                f"the window ends ({conventions.label(end)}) before it starts "
                f"({conventions.label(max(start, issue))}); are the two swapped?"
            )
            raise invalid(f"{field}.end", message)
        if start > conventions.maturity + INSTANT:
            message = (
                f"the window starts after maturity ({conventions.label(conventions.maturity)})"
            )
            raise invalid(f"{field}.start", message)
        end = min(end, conventions.maturity)
        return min(max(start, issue), end), end

    def _within_life(self, time: date | float, field: str) -> float:
        conventions = self._conventions
        years = conventions.years(time, field)
        if years > conventions.maturity + INSTANT:
            raise invalid(field, f"is after maturity ({conventions.label(conventions.maturity)})")
        if conventions.issue is not None and years < conventions.issue:
            raise invalid(field, f"is before issue ({conventions.label(conventions.issue)})")
        return min(years, conventions.maturity)

    @functools.cached_property
    def _accretion(self) -> Accretion:
        if self._terms.accretion_yield is None:
            raise invalid("bond.accretion_yield", 'is required, because a price is "accreted"')
        return Accretion(self._schedule, self._terms.redemption, self._terms.accretion_yield)


def _trigger_days(call: schema.Call, field: str) -> tuple[int, int] | None:
    if call.trigger_days is None:
        return None
    if call.trigger is None:
        raise invalid(f"{field}.trigger_days", "counts days at a `trigger`; give one, such as 1.3")
    needed, out_of = call.trigger_days
    if needed > out_of:
        message = f"is [days needed, out of so many]; did you mean [{out_of}, {needed}]?"
        raise invalid(f"{field}.trigger_days", message)
    return needed, out_of
