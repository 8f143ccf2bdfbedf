"""Interest periods, their coupons and the interest accrued within them."""

import bisect
import itertools
from typing import NamedTuple

from cbpricer.problems import invalid
from cbpricer.resolve.clock import INSTANT
from cbpricer.resolve.conventions import Conventions
from solver.results import Notice
from solver.terms import Coupon

# A coupon that fell due up to this long ago may have been moved to a day still to come.
_LONGEST_ROLL = 0.05


class Period(NamedTuple):
    """Interest runs from `start` to `end`, `length` years by the day count; `rate` is in points."""

    start: float
    end: float
    payment: float
    length: float
    rate: float

    @property
    def amount(self) -> float:
        return self.rate * self.length


class Schedule:
    """The periods that can still matter at valuation."""

    def __init__(self, conventions: Conventions) -> None:
        self.conventions = conventions
        self._cycle, edges = _period_edges(conventions)
        rates = _rates(conventions, edges)
        self.periods = [
            Period(
                start,
                end,
                conventions.payment(end),
                conventions.year_fraction(start, end, self._cycle),
                100 * rate,
            )
            for (start, end), rate in zip(itertools.pairwise(edges), rates, strict=True)
            if end > -_LONGEST_ROLL
        ]
        self._payments = [period.payment for period in self.periods]

    def elapsed(self, period: Period, time: float) -> float:
        """Day-count years of `period` that have run by `time`."""
        if time <= period.start + INSTANT:
            return 0.0
        if time >= period.end:
            return period.length
        return self.conventions.year_fraction(period.start, time, self._cycle)

    def accrued(self, due: float, paid: float) -> float:
        """Interest up to `due` on the first coupon that is still unpaid at `paid`."""
        unpaid = bisect.bisect_right(self._payments, paid + INSTANT)
        if unpaid == len(self.periods):
            return 0.0
        period = self.periods[unpaid]
        return period.rate * self.elapsed(period, due)

    def coupons(self, settlement: float) -> tuple[Coupon, ...]:
        if not any(period.amount for period in self.periods):
            return ()
        return tuple(
            Coupon(period.payment, period.amount, self._linear_from(period, settlement), period.end)
            for period in self.periods
            if period.payment > INSTANT
        )

    def warnings(self) -> list[Notice]:
        first = self.conventions.first_coupon
        if first is None or any(abs(first - regular) < INSTANT for regular in self._cycle):
            return []
        message = (
            "coupon.first_date is not a whole number of periods before maturity. Later coupons "
            "run back from maturity, so the second period is short; check both dates."
        )
        return [Notice("first_date_off_cycle", message)]

    def _linear_from(self, period: Period, settlement: float) -> float:
        """Where the solver's linear accrual must begin to meet the day count at settlement.

        A bond that is called or put at once is then worth exactly its clean call or put price.
        """
        if not (self.conventions.dated and period.start < settlement < period.end):
            return period.start
        to_run = 1 - self.elapsed(period, settlement) / period.length
        return period.end - (period.end - settlement) / to_run if to_run > 0 else period.start


def _period_edges(conventions: Conventions) -> tuple[list[float], list[float]]:
    """The regular cycle, and the actual periods' edges with any stub."""
    issue, first = conventions.issue, conventions.first_coupon
    if issue is not None:
        cycle = conventions.regular_dates(issue)
    elif first is not None:
        cycle = conventions.regular_dates(first - _LONGEST_ROLL)
    else:
        cycle = conventions.regular_dates(-_LONGEST_ROLL)
    edges = [cycle[0] if issue is None else issue]
    if first is not None:
        edges.append(first)
    return cycle, edges + [regular for regular in cycle if regular > edges[-1] + INSTANT]


def _rates(conventions: Conventions, edges: list[float]) -> list[float]:
    rate, count = conventions.coupon.rate, len(edges) - 1
    if not isinstance(rate, list):
        return [rate] * count
    if conventions.issue is None and conventions.first_coupon is None:
        # With no date to begin at, the list can only be lined up with maturity.
        count_needed = sum(conventions.payment(end) > INSTANT for end in edges[1:])
        if len(rate) >= count_needed:
            return ([0.0] * count + rate)[-count:]
        periods = f"{count_needed} periods remain"
    elif len(rate) == count:
        return rate
    else:
        periods = f"there are {count} periods from issue"
    message = f"has {len(rate)} rates, but {periods}; give one for each period, not each year"
    raise invalid("bond.coupon.rate", message)
