"""The annual rate of each interest period: level, stepping up or floating."""

import bisect

from cbpricer.problems import invalid
from cbpricer.resolve.clock import INSTANT
from cbpricer.resolve.conventions import Conventions
from cbpricer.schemas.coupon import Floating


def period_rates(conventions: Conventions, edges: list[float]) -> tuple[list[float], int]:
    """The rates, and how many of the first are fixed. Those of the rest are margins."""
    coupon, count = conventions.coupon, len(edges) - 1
    if coupon.floating is not None:
        return _floating(coupon.floating, conventions, edges)
    if coupon.rate is None:
        raise invalid("bond.coupon.rate", "is required, or else `floating`")
    if isinstance(coupon.rate, list):
        return _step_ups(coupon.rate, conventions, edges), count
    return [coupon.rate] * count, count


def _step_ups(rates: list[float], conventions: Conventions, edges: list[float]) -> list[float]:
    count = len(edges) - 1
    if conventions.perpetual:
        return rates + rates[-1:] * (count - len(rates))
    if conventions.issue is None and conventions.first_coupon is None:
        # With no date to begin at, the list can only be lined up with maturity.
        count_needed = sum(conventions.payment(end) > INSTANT for end in edges[1:])
        if len(rates) >= count_needed:
            return ([0.0] * count + rates)[-count:]
        periods = f"{count_needed} periods remain"
    elif len(rates) == count:
        return rates
    else:
        periods = f"there are {count} periods from issue"
    message = f"has {len(rates)} rates, but {periods}; give one for each period, not each year"
    raise invalid("bond.coupon.rate", message)


def _floating(
    terms: Floating, conventions: Conventions, edges: list[float]
) -> tuple[list[float], int]:
    field, current, count = "bond.coupon.floating", terms.current_rate, len(edges) - 1
    if terms.floor is not None and terms.cap is not None and terms.floor > terms.cap:
        raise invalid(f"{field}.floor", "is above `cap`; are the two swapped?")
    running = max(bisect.bisect_right(edges, INSTANT) - 1, 0)
    if current is None:
        start = edges[running]
        # The period before may have ended, yet be paid on a later business day.
        if start < -INSTANT or (running and conventions.payment(start) > INSTANT):
            message = (
                "is required: send the whole rate, spread included, that was fixed for the period "
                f"running on {conventions.label(0.0)}"
            )
            raise invalid(f"{field}.current_rate", message)
        return [0.0] * running + [terms.spread] * (count - running), running
    if (terms.floor is not None and current < terms.floor) or (
        terms.cap is not None and current > terms.cap
    ):
        message = "is the whole rate, spread included, so it must lie within `floor` and `cap`"
        raise invalid(f"{field}.current_rate", message)
    return [current] * (running + 1) + [terms.spread] * (count - running - 1), running + 1
