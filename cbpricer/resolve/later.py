"""A bond's terms read again on a later day, or for a perpetual, in another market."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from cbpricer.resolve.bond import ResolvedBond, resolve_bond
from cbpricer.resolve.clock import DAYS_A_YEAR, INSTANT, Clock
from cbpricer.resolve.conventions import conventions_of
from cbpricer.resolve.perpetual import Horizon
from cbpricer.resolve.schedule import Schedule
from cbpricer.schemas import bond as schema
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.times import Tenor
from solver.terms import Bond


@dataclass(frozen=True, slots=True)
class _LaterClock(Clock):
    """Years in the terms still count from the request's valuation, `elapsed` ago."""

    elapsed: float = 0.0

    def years(self, time: date | float | Tenor, field: str) -> float:
        return time - self.elapsed if isinstance(time, float) else Clock.years(self, time, field)


def terms_of(document: object) -> schema.Bond:
    """Of a valid request, whose own `bond` is blank if it was recalled from the cache."""
    assert isinstance(document, dict)
    return parse(schema.Bond, document["bond"])


def schedule_of(terms: schema.Bond, contract: ResolvedBond) -> Schedule:
    conventions = conventions_of(terms, contract.clock, contract.due)
    return Schedule(conventions, contract.bond.settlement)


def resolve_later(
    terms: schema.Bond, today: ResolvedBond, projected: Bond, days: int, horizon: Horizon | None
) -> ResolvedBond:
    """`projected` has the amounts at which floating coupons are fixed meanwhile."""
    start, years = today.clock.today, days / DAYS_A_YEAR
    clock = _LaterClock(start and start + timedelta(days), years)
    if not (days and terms.coupon and terms.coupon.floating):
        return resolve_bond(terms, clock, horizon)
    amounts = {coupon.time: coupon.amount for coupon in projected.coupons}
    later = resolve_bond(_with_fixing(terms, today, amounts, years), clock, horizon)
    return replace(later, bond=_with_overdue_coupon(later.bond, amounts, years))


def _with_fixing(
    terms: schema.Bond, today: ResolvedBond, amounts: dict[float, float], years: float
) -> schema.Bond:
    """The terms with the `current_rate` of the period that is running by then."""
    assert terms.coupon and terms.coupon.floating
    floating = terms.coupon.floating
    begun = [p for p in schedule_of(terms, today).periods if p.start < years + INSTANT]
    if not (begun and begun[-1].floats and begun[-1].length):
        return terms
    rate = amounts[begun[-1].payment] / begun[-1].length / 100
    # Rounding must not take it past a bound that it is on.
    rate = rate if floating.floor is None else max(rate, floating.floor)
    rate = rate if floating.cap is None else min(rate, floating.cap)
    fixed = floating.model_copy(update={"current_rate": rate})
    return terms.model_copy(update={"coupon": terms.coupon.model_copy(update={"floating": fixed})})


def _with_overdue_coupon(bond: Bond, amounts: dict[float, float], years: float) -> Bond:
    """A coupon that has fallen due, and waits for a business day, keeps its own fixing."""
    first = bond.coupons[0] if bond.coupons else None
    if not (first and first.amount and first.accrual_end < INSTANT < first.time - bond.settlement):
        return bond
    amount = amounts[min(amounts, key=lambda time: abs(time - years - first.time))]
    return replace(bond, coupons=(replace(first, amount=amount), *bond.coupons[1:]), accrued=amount)
