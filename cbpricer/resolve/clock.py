"""Model time: years from valuation, ACT/365F."""

from dataclasses import dataclass
from datetime import date

from cbpricer.problems import invalid
from cbpricer.resolve.months import months_on
from cbpricer.schemas.times import Tenor

DAYS_A_YEAR = 365
DAY = 1 / DAYS_A_YEAR
# Times closer than this are the same time: 4.8 − 3.5 must fall on a put at 1.3.
INSTANT = 1e-9


@dataclass(frozen=True, slots=True)
class Clock:
    today: date | None

    def years(self, time: date | float | Tenor, field: str) -> float:
        if isinstance(time, date):
            if self.today is None:
                raise invalid("market.valuation_date", f"is required, because {field} is a date")
            return (time - self.today).days / DAYS_A_YEAR
        if not isinstance(time, Tenor):
            return time
        if self.today is None or not time.months.is_integer():
            return time.years
        days = months_on(self.today, int(time.months)) - self.today.toordinal() + time.days
        return days / DAYS_A_YEAR

    def iso_date(self, years: float) -> str | None:
        """The nearest day, if there is a valuation date to count from."""
        if self.today is None:
            return None
        return date.fromordinal(self.today.toordinal() + round(years * DAYS_A_YEAR)).isoformat()


def as_sent(time: date | float | Tenor) -> str | float:
    return time if isinstance(time, float) else str(time)
