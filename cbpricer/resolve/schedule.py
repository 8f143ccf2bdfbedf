"""Interest periods, their coupons and the interest accrued within them."""

import bisect
import itertools
import math
from dataclasses import dataclass

from cbpricer.problems import invalid
from cbpricer.resolve.clock import DAYS_A_YEAR, INSTANT
from cbpricer.resolve.conventions import Conventions
from cbpricer.resolve.coupon_rates import period_rates
from solver.results import Notice
from solver.terms import Coupon, Floating

# A coupon that fell due up to this long ago may have been moved to a day still to come.
_LONGEST_ROLL = 0.05


@dataclass(slots=True)
class Period:
    """Interest runs from `start` to `end`, `length` years by the day count; `rate` is in points.

    If the period `floats`, its rate is still to be fixed, and `rate` is the margin.
    """

    start: float
    end: float
    payment: float
    length: float
    rate: float
    floats: bool

    @property
    def amount(self) -> float:
        return self.rate * self.length


class Schedule:
    """The periods that can still matter at valuation, as a buyer at `settlement` has them."""

    def __init__(self, conventions: Conventions, settlement: float) -> None:
        self.conventions = conventions
        self.settlement = settlement
        self._cycle, edges = _period_edges(conventions)
        rates, fixed = period_rates(conventions, edges)
        past = max(bisect.bisect_right(edges, -_LONGEST_ROLL) - 1, 0)
        starts, ends = edges[past:-1], edges[past + 1 :]
        moves = conventions.moves_payments
        self._payments = list(map(conventions.payment, ends)) if moves else ends
        points = [100 * rate for rate in rates[past:]]
        floats = [n >= fixed for n in range(past, len(rates))]
        columns = starts, ends, self._payments, self._lengths(starts, ends), points, floats
        self.periods = list(map(Period, *columns))
        self._pays_interest = any(points) or any(floats)
        self._sellers = self._ex_coupon_period()

    def elapsed(self, period: Period, time: float) -> float:
        """Day-count years of `period` that have run by `time`."""
        if time <= period.start + INSTANT:
            return 0.0
        if time >= period.end:
            return period.length
        return self.conventions.year_fraction(period.start, time, self._cycle)

    def accrued(self, due: float, paid: float) -> float | None:
        """Interest up to `due` on the first coupon still unpaid at `paid`; None if it floats."""
        period = self._unpaid_at(paid)
        if period is None or not self._pays_interest:
            return 0.0
        if period is self._sellers:
            to_run = self.conventions.year_fraction(min(due, period.end), period.end, self._cycle)
            return 0.0 - period.rate * to_run
        return None if period.floats else period.rate * self.elapsed(period, due)

    def coupons(self) -> tuple[Coupon, ...]:
        if not self._pays_interest:
            return ()
        running = self._unpaid_at(self.settlement)
        return tuple(
            [
                self._special_coupon(period)
                if period.floats or period is running
                else Coupon(period.payment, period.rate * period.length, period.start, period.end)
                for period in self.periods
                if period.payment > INSTANT
            ]
        )

    def warnings(self) -> list[Notice]:
        first = self.conventions.first_coupon
        if first is None or any(abs(first - regular) < INSTANT for regular in self._cycle):
            return []
        anchor = "maturity" if self.conventions.last_coupon is None else "coupon.last_date"
        message = (
            f"coupon.first_date is not a whole number of periods before {anchor}. Later coupons "
            f"run back from {anchor}, so the second period is short; check both dates, and give "
            "coupon.last_date if it is the last period that is odd."
        )
        return [Notice("first_date_off_cycle", message)]

    def _lengths(self, starts: list[float], ends: list[float]) -> list[float]:
        conventions, cycle = self.conventions, self._cycle
        if (regular := conventions.regular_length()) is None:
            return list(map(conventions.year_fraction, starts, ends, itertools.repeat(cycle)))
        lengths = [regular] * len(ends)
        # Only the first two periods and the last can be odd, and only if their dates were given.
        given = conventions.first_coupon is not None, conventions.last_coupon is not None
        for n in (0, *itertools.compress((min(1, len(ends) - 1), -1), given)):
            if not self._is_regular(starts[n], ends[n]):
                lengths[n] = conventions.year_fraction(starts[n], ends[n], cycle)
        return lengths

    def _is_regular(self, start: float, end: float) -> bool:
        cycle = self._cycle
        at = bisect.bisect_right(cycle, start + INSTANT, hi=len(cycle) - 1)
        return abs(cycle[at - 1] - start) < INSTANT and abs(cycle[at] - end) < INSTANT

    def _unpaid_at(self, time: float) -> Period | None:
        unpaid = bisect.bisect_right(self._payments, time + INSTANT)
        return self.periods[unpaid] if unpaid < len(self.periods) else None

    def _ex_coupon_period(self) -> Period | None:
        """The running period, if the trade settles so late in it that the seller is paid."""
        coupon = self.conventions.coupon
        if not coupon.ex_days:
            return None
        period = self._unpaid_at(self.settlement)
        if period and period.payment - self.settlement > coupon.ex_days / DAYS_A_YEAR + INSTANT:
            period = None
        if coupon.ex_days >= 28 * 12 // coupon.frequency or (period and period.floats):
            raise invalid("bond.coupon.ex_days", "must be shorter than a coupon period")
        return period

    def _special_coupon(self, period: Period) -> Coupon:
        """The running period's, or a floating one's."""
        amount = 0.0 if period is self._sellers else period.amount
        floating, terms = None, self.conventions.coupon.floating
        if terms and period.floats:
            points = 100 * period.length
            floor = -math.inf if terms.floor is None else terms.floor * points
            cap = math.inf if terms.cap is None else terms.cap * points
            floating = Floating(max(period.start, 0.0), period.end, floor, cap)
        return Coupon(period.payment, amount, self._linear_from(period), period.end, floating)

    def _linear_from(self, period: Period) -> float:
        """Where the solver's linear accrual must begin to meet the day count at settlement.

        A bond that is called or put at once is then worth exactly its clean call or put price.
        """
        settlement = self.settlement
        if not (
            self.conventions.dated and period.start < settlement < period.end and period.length
        ):
            return period.start
        to_run = 1 - self.elapsed(period, settlement) / period.length
        return period.end - (period.end - settlement) / to_run if to_run > 0 else period.start


def _period_edges(conventions: Conventions) -> tuple[list[float], list[float]]:
    """The regular cycle, and the actual periods' edges with any odd ones."""
    issue, first, last = conventions.issue, conventions.first_coupon, conventions.last_coupon
    if issue is not None:
        earliest = issue
    elif first is not None:
        earliest = first - _LONGEST_ROLL
    else:
        earliest = min(last or 0.0, 0.0) - _LONGEST_ROLL
    cycle = conventions.regular_dates(earliest, conventions.maturity)
    edges = [cycle[0] if issue is None else issue]
    if first is not None:
        edges.append(first)
    after = bisect.bisect_right(cycle, edges[-1] + INSTANT)
    if last is None:
        return cycle, edges + cycle[after:]
    regular = cycle[after : bisect.bisect_right(cycle, last + INSTANT)]
    return cycle, [*edges, *regular, conventions.maturity]
