"""How a bond counts and moves time. Times go in and come out as years from valuation."""

import bisect
import itertools
import math
from datetime import date

import QuantLib as ql

from cbpricer.problems import invalid
from cbpricer.resolve import calendars
from cbpricer.resolve.clock import DAYS_A_YEAR, INSTANT, Clock
from cbpricer.schemas.bond import Bond, Coupon
from cbpricer.schemas.times import MAX_YEARS

# A zero-coupon bond accretes over notional periods.
_NO_COUPON = Coupon(rate=0.0, frequency=2)
_SHORTEST_LIFE = 1e-5
_SERIAL_ZERO = date(1899, 12, 30).toordinal()


class Conventions:
    """For a bond in year fractions: periods are equal and every day is a business day."""

    dated = False

    def __init__(self, terms: Bond, clock: Clock) -> None:
        self.terms = terms
        self.clock = clock
        self.coupon = terms.coupon or _NO_COUPON
        self.maturity = clock.years(terms.maturity, "bond.maturity")
        self.issue = self.optional_years(terms.issue_date, "bond.issue_date")
        self.first_coupon = self.optional_years(self.coupon.first_date, "bond.coupon.first_date")
        self._check_life()

    def years(self, time: date | float, field: str) -> float:
        if isinstance(time, date) != self.dated:
            kind = "a date" if self.dated else "a number of years"
            message = f"must be {kind}, as `maturity` is: a bond's times are all of one kind"
            raise invalid(field, message)
        return self.clock.years(time, field)

    def optional_years(self, time: date | float | None, field: str) -> float | None:
        return None if time is None else self.years(time, field)

    def label(self, years: float) -> str | float:
        """A time, in the kind that the bond uses."""
        return (self.clock.iso_date(years) or years) if self.dated else round(years, 10)

    def regular_dates(self, earliest: float) -> list[float]:
        """The coupon cycle, from a date on or before `earliest` up to maturity."""
        frequency = self.coupon.frequency
        periods = math.ceil((self.maturity - earliest - INSTANT) * frequency)
        return [self.maturity - period / frequency for period in range(periods, -1, -1)]

    def year_fraction(self, start: float, end: float, cycle: list[float]) -> float:
        """The day count's years between two times that lie within `cycle`."""
        return (end - start) * (DAYS_A_YEAR / 360 if self.coupon.day_count == "ACT/360" else 1)

    def payment(self, due: float) -> float:
        return due

    def settlement(self, trade: float) -> float:
        return trade + self.terms.settlement_days / DAYS_A_YEAR

    def _check_life(self) -> None:
        if self.maturity < _SHORTEST_LIFE:
            message = f"the bond has matured: {self.label(self.maturity)} is not after valuation"
            raise invalid("bond.maturity", message)
        if self.maturity > MAX_YEARS * 365.25 / DAYS_A_YEAR:
            raise invalid("bond.maturity", f"is more than {MAX_YEARS} years after valuation")
        if self.issue is not None and self.issue > self.maturity - _SHORTEST_LIFE:
            raise invalid("bond.issue_date", "must be before `maturity`")
        after = -math.inf if self.issue is None else self.issue + INSTANT
        if self.first_coupon is not None and not after < self.first_coupon <= self.maturity:
            message = "must be after `issue_date`, and no later than `maturity`"
            raise invalid("bond.coupon.first_date", message)


class DatedConventions(Conventions):
    """For a bond in dates: QuantLib's schedule, day count and calendar."""

    dated = True

    def __init__(self, terms: Bond, clock: Clock) -> None:
        super().__init__(terms, clock)
        assert clock.today is not None  # or the maturity would have been refused
        self._today = clock.today.toordinal() - _SERIAL_ZERO
        self._months = 12 // self.coupon.frequency

    def regular_dates(self, earliest: float) -> list[float]:
        maturity, start = self._date(self.maturity), self._date(earliest)
        periods = _months_between(start, maturity) // self._months + 1
        month_ends = self._pays_at_month_ends()
        # An explicit start keeps QuantLib from reading its global evaluation date.
        start = maturity - ql.Period(periods * self._months, ql.Months)
        schedule = ql.Schedule(
            ql.Date.endOfMonth(start) if month_ends else start,
            maturity,
            ql.Period(self._months, ql.Months),
            calendars.EVERY_DAY,
            ql.Unadjusted,
            ql.Unadjusted,
            ql.DateGeneration.Backward,
            month_ends,
        )
        cycle = [self._years(day.serialNumber()) for day in schedule.dates()]
        return cycle[bisect.bisect_right(cycle, earliest) - 1 :]

    def year_fraction(self, start: float, end: float, cycle: list[float]) -> float:
        day_count, first, last = self.coupon.day_count, self._serial(start), self._serial(end)
        if day_count != "ACT/ACT":
            return calendars.year_fraction(day_count, first, last)
        # ICMA measures each part of a stub against the regular period that it falls in.
        spanned = cycle[bisect.bisect_right(cycle, start) - 1 : bisect.bisect_left(cycle, end) + 1]
        total = 0.0
        for a, b in itertools.pairwise(map(self._serial, spanned)):
            total += calendars.year_fraction(day_count, max(first, a), min(last, b), a, b)
        return total

    def payment(self, due: float) -> float:
        convention = self.terms.business_day_convention
        if convention == "unadjusted":
            return due
        return self._years(calendars.adjusted(self.terms.calendar, convention, self._serial(due)))

    def settlement(self, trade: float) -> float:
        lag = self.terms.settlement_days
        if lag == 0:
            return trade
        return self._years(calendars.advanced(self.terms.calendar, self._serial(trade), lag))

    def _pays_at_month_ends(self) -> bool:
        """A maturity on 30 June pays on 31 December, unless the bond began on a 30 December."""
        maturity = self._date(self.maturity)
        if not ql.Date.isEndOfMonth(maturity):
            return False
        began = self.issue if self.first_coupon is None else self.first_coupon
        if began is None:
            return True
        day = self._date(began)
        on_cycle = _months_between(day, maturity) % self._months == 0
        same_day = day.dayOfMonth() == maturity.dayOfMonth()
        return bool(ql.Date.isEndOfMonth(day)) or not (on_cycle and same_day)

    def _serial(self, years: float) -> int:
        return self._today + round(years * DAYS_A_YEAR)

    def _date(self, years: float) -> ql.Date:
        return calendars.date_of(self._serial(years))

    def _years(self, serial: int) -> float:
        return (serial - self._today) / DAYS_A_YEAR


def _months_between(start: ql.Date, end: ql.Date) -> int:
    return int(12 * (end.year() - start.year()) + end.month() - start.month())


def conventions_of(terms: Bond, clock: Clock) -> Conventions:
    dated = isinstance(terms.maturity, date)
    if terms.calendar and not dated:
        raise invalid("bond.calendar", "needs dates: give the bond's times as dates, or remove it")
    return (DatedConventions if dated else Conventions)(terms, clock)
