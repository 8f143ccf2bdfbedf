"""How a bond counts and moves time. Times go in and come out as years from valuation."""

import bisect
import functools
import itertools
import math
from collections.abc import Sequence
from datetime import date

from cbpricer.problems import invalid
from cbpricer.resolve import calendars, months
from cbpricer.resolve.clock import DAYS_A_YEAR, INSTANT, Clock
from cbpricer.schemas.bond import Bond
from cbpricer.schemas.coupon import Coupon
from cbpricer.schemas.times import MAX_YEARS

# A zero-coupon bond accretes over notional periods.
_NO_COUPON = Coupon(rate=0.0, frequency=2)
_SHORTEST_LIFE = 1e-5


class Conventions:
    """For a bond in year fractions: periods are equal and every day is a business day.

    Coupon dates are whole periods from `anchor`. A perpetual ends on the first past `horizon`.
    """

    dated = False

    def __init__(self, terms: Bond, clock: Clock, horizon: float) -> None:
        self.terms = terms
        self.clock = clock
        self.coupon = coupon = terms.coupon or _NO_COUPON
        self.moves_payments = self.dated and terms.business_day_convention != "unadjusted"
        self.perpetual = terms.maturity == "perpetual"
        due = (
            None if terms.maturity == "perpetual" else clock.years(terms.maturity, "bond.maturity")
        )
        issue, first, last = terms.issue_date, coupon.first_date, coupon.last_date
        self.issue = None if issue is None else self.years(issue, "bond.issue_date")
        self.first_coupon = None if first is None else self.years(first, "bond.coupon.first_date")
        self.last_coupon = None if last is None else self.years(last, "bond.coupon.last_date")
        if due is None:
            self.anchor = (self.issue or 0.0) if self.first_coupon is None else self.first_coupon
            self.maturity = self.regular_dates(horizon, horizon)[-1]
        else:
            self.anchor = due if self.last_coupon is None else self.last_coupon
            self.maturity = due
        self._check_life()

    def years(self, time: date | float, field: str) -> float:
        if isinstance(time, date) != self.dated:
            kind = "a date" if self.dated else "a number of years"
            first = "the first coupon's time" if self.perpetual else "`maturity`"
            raise invalid(
                field, f"must be {kind}, as {first} is: a bond's times are all of one kind"
            )
        return self.clock.years(time, field)

    def all_years(self, times: Sequence[date | float], field: str) -> list[float]:
        return [self.years(time, f"{field}[{index}]") for index, time in enumerate(times)]

    def label(self, years: float) -> str | float:
        """A time, in the kind that the bond uses."""
        return (self.clock.iso_date(years) or years) if self.dated else round(years, 10)

    def regular_dates(self, earliest: float, latest: float) -> list[float]:
        """The coupon cycle, from a date on or before `earliest` to one on or after `latest`."""
        return _even_steps(self.anchor, self.coupon.frequency, earliest, latest)

    def regular_length(self) -> float | None:
        """The day count's years in a regular period, if they are the same for all."""
        return 1 / self.coupon.frequency if self.coupon.equal_payments else None

    def year_fraction(self, start: float, end: float, cycle: list[float]) -> float:
        """The day count's years between two times that lie within `cycle`."""
        return (end - start) * (DAYS_A_YEAR / 360 if self.coupon.day_count == "ACT/360" else 1)

    def quarter_ends(self, before: float) -> tuple[float, ...]:
        """Those at which the present quarter and the later ones end."""
        ends = _even_steps(self.maturity, 4, 0.0, before)
        return tuple([end for end in ends if INSTANT < end < before - INSTANT])

    def anniversaries(self, time: float) -> list[float]:
        """From the last one on or before valuation to the first on or after maturity."""
        return _even_steps(time, 1, 0.0, self.maturity)

    def payment(self, due: float) -> float:
        return due

    def settlement(self, trade: float) -> float:
        return trade + self.terms.settlement_days / DAYS_A_YEAR

    def _check_life(self) -> None:
        if self.maturity < _SHORTEST_LIFE:
            message = f"the bond has matured: {self.label(self.maturity)} is not after valuation"
            raise invalid("bond.maturity", message)
        if self.maturity > MAX_YEARS * 365.25 / DAYS_A_YEAR and not self.perpetual:
            message = f'is more than {MAX_YEARS} years after valuation; for none, send "perpetual"'
            raise invalid("bond.maturity", message)
        if self.issue is not None and self.issue > self.maturity - _SHORTEST_LIFE:
            raise invalid("bond.issue_date", "must be before `maturity`")
        after = -math.inf if self.issue is None else self.issue + INSTANT
        first, last = self.first_coupon, self.last_coupon
        if first is not None and not after < first <= self.maturity:
            message = "must be after `issue_date`, and no later than `maturity`"
            raise invalid("bond.coupon.first_date", message)
        if (
            last is not None
            and not (after if first is None else first) <= last < self.maturity - _SHORTEST_LIFE
        ):
            message = (
                "starts the last period, so it must be before `maturity`, after `issue_date` and "
                "no earlier than `first_date`"
            )
            raise invalid("bond.coupon.last_date", message)


def _even_steps(anchor: float, a_year: int, earliest: float, latest: float) -> list[float]:
    first = math.floor((earliest - anchor + INSTANT) * a_year)
    last = math.ceil((latest - anchor - INSTANT) * a_year)
    return [anchor + step / a_year for step in range(first, last + 1)]


class DatedConventions(Conventions):
    """For a bond in dates: steps of whole months, and QuantLib's day count and calendar."""

    dated = True

    def __init__(self, terms: Bond, clock: Clock, horizon: float) -> None:
        # Without a valuation date, the first date that is read gets the bond refused.
        self._today = (clock.today or date.min).toordinal()
        super().__init__(terms, clock, horizon)

    def years(self, time: date | float, field: str) -> float:
        if isinstance(time, date) and self.clock.today:
            return (time.toordinal() - self._today) / DAYS_A_YEAR
        return super().years(time, field)

    def all_years(self, times: Sequence[date | float], field: str) -> list[float]:
        today = self._today
        years = [(day.toordinal() - today) / DAYS_A_YEAR for day in times if type(day) is date]
        if self.clock.today and len(years) == len(times):
            return years
        return super().all_years(times, field)

    def regular_dates(self, earliest: float, latest: float) -> list[float]:
        anchor, step = self._date(self.anchor), 12 // self.coupon.frequency
        day = anchor.day
        if day >= 28 and self._pays_at_month_ends(anchor, step):
            day = months.LAST_DAY
        return self._month_steps(months.month_of(anchor), day, step, earliest, latest)

    def regular_length(self) -> float | None:
        coupon = self.coupon
        thirty_days = coupon.day_count.startswith("30") and self._date(self.anchor).day < 28
        even = thirty_days or coupon.day_count == "ACT/ACT" or coupon.equal_payments
        return 1 / coupon.frequency if even else None

    def year_fraction(self, start: float, end: float, cycle: list[float]) -> float:
        day_count, first, last = self.coupon.day_count, self._ordinal(start), self._ordinal(end)
        if last > calendars.LAST_DAY:
            return super().year_fraction(start, end, cycle)
        if day_count != "ACT/ACT":
            return calendars.year_fraction(day_count, first, last)
        # ICMA measures each part of a stub against the regular period that it falls in.
        spanned = cycle[bisect.bisect_right(cycle, start) - 1 : bisect.bisect_left(cycle, end) + 1]
        periods = 0.0
        for a, b in itertools.pairwise(map(self._ordinal, spanned)):
            periods += (min(last, b) - max(first, a)) / (b - a)
        return periods / self.coupon.frequency

    def quarter_ends(self, before: float) -> tuple[float, ...]:
        ends = _quarter_ends(self._today, math.ceil(before))
        return ends[: bisect.bisect_left(ends, before)]

    def anniversaries(self, time: float) -> list[float]:
        day = self._date(time)
        return self._month_steps(months.month_of(day), day.day, 12, 0.0, self.maturity)

    def payment(self, due: float) -> float:
        if not self.moves_payments or (day := self._ordinal(due)) > calendars.LAST_DAY:
            return due
        convention = self.terms.business_day_convention
        return (
            calendars.adjusted(self.terms.calendar, convention, day) - self._today
        ) / DAYS_A_YEAR

    def settlement(self, trade: float) -> float:
        lag = self.terms.settlement_days
        if lag == 0:
            return trade
        day = calendars.advanced(self.terms.calendar, self._ordinal(trade), lag)
        return (day - self._today) / DAYS_A_YEAR

    def _month_steps(
        self, anchor_month: int, day: int, step: int, earliest: float, latest: float
    ) -> list[float]:
        first = months.month_of(self._date(earliest)) - 1
        first -= (first - anchor_month) % step
        beyond = months.month_of(self._date(latest)) + step + 1
        today = self._today
        times = [
            (ordinal - today) / DAYS_A_YEAR
            for ordinal in months.ordinals(range(first, beyond, step), day)
        ]
        start = bisect.bisect_right(times, earliest) - 1
        return times[start : bisect.bisect_left(times, latest) + 1]

    def _pays_at_month_ends(self, anchor: date, step: int) -> bool:
        """A maturity on 30 June pays on 31 December, unless the bond began on a 30 December."""
        if not months.is_month_end(anchor):
            return False
        began = self.issue if self.first_coupon is None or self.perpetual else self.first_coupon
        if began is None:
            return True
        day = self._date(began)
        on_cycle = (months.month_of(anchor) - months.month_of(day)) % step == 0
        return months.is_month_end(day) or not (on_cycle and day.day == anchor.day)

    def _ordinal(self, years: float) -> int:
        return self._today + round(years * DAYS_A_YEAR)

    def _date(self, years: float) -> date:
        return date.fromordinal(self._today + round(years * DAYS_A_YEAR))


@functools.lru_cache(64)
def _quarter_ends(today: int, years: int) -> tuple[float, ...]:
    first = months.month_of(date.fromordinal(today)) // 3 * 3 + 2
    days = months.ordinals(range(first, first + 12 * years + 1, 3), months.LAST_DAY)
    # On a quarter's last day `met` is still that quarter's, and today's close opens the next.
    return tuple([max(day - today, 1) / DAYS_A_YEAR for day in days])


def conventions_of(terms: Bond, clock: Clock, horizon: float) -> Conventions:
    first: object = terms.maturity
    if first == "perpetual":
        known = (terms.coupon and terms.coupon.first_date, terms.issue_date, clock.today)
        first = next((time for time in known if time is not None), None)
    dated = isinstance(first, date)
    if terms.calendar and not dated:
        raise invalid("bond.calendar", "needs dates: give the bond's times as dates, or remove it")
    return (DatedConventions if dated else Conventions)(terms, clock, horizon)
