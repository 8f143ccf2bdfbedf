"""A validated term sheet into the solver's bond."""

from dataclasses import dataclass

from cbpricer.problems import invalid
from cbpricer.resolve import shares
from cbpricer.resolve.bond_warnings import bond_warnings
from cbpricer.resolve.clock import DAY, INSTANT, Clock
from cbpricer.resolve.conflicts import check_terms
from cbpricer.resolve.conventions import conventions_of
from cbpricer.resolve.conversion import conversion, resets
from cbpricer.resolve.perpetual import Horizon
from cbpricer.resolve.rights import Rights
from cbpricer.resolve.schedule import Schedule
from cbpricer.schemas import bond as schema
from solver.results import Notice
from solver.terms import Bond


@dataclass(slots=True)
class ResolvedBond:
    """`due` is the contract's maturity; the solver's is the business day on which it is paid.

    Share prices in `bond` are in the bond's currency: times `fixed_fx`, they are the contract's.
    `needs_fixed_fx` names a share price in the terms, if they have one and no `fixed_fx`.
    """

    bond: Bond
    clock: Clock
    dated: bool
    due: float
    warnings: tuple[Notice, ...]
    fixed_fx: float
    needs_fixed_fx: str | None
    perpetual: bool
    takeover_put: float | None  # clean, at settlement

    def label(self, years: float) -> str | float | None:
        """A time, in the kind that the bond uses."""
        return self.clock.iso_date(years) if self.dated else years


def resolve_bond(terms: schema.Bond, clock: Clock, horizon: Horizon | None = None) -> ResolvedBond:
    """A perpetual needs a `horizon`."""
    check_terms(terms)
    conventions = conventions_of(terms, clock, horizon.years if horizon else 0.0)
    maturity = conventions.payment(conventions.maturity)
    if maturity <= 0:
        message = f"the bond has matured: it was repaid on {conventions.label(maturity)}"
        raise invalid("bond.maturity", message)
    ratio = shares.conversion_ratio(terms)
    lagged = conventions.settlement(0.0)
    settlement = _in_time(lagged, 0.0, maturity)
    schedule = Schedule(conventions, settlement)
    redemption = horizon.redemption if horizon else _redemption(schedule)
    rights = Rights(schedule, redemption)
    bond = Bond(
        maturity=maturity,
        conversion_ratio=ratio,
        face_value=terms.face_value,
        redemption=redemption,
        coupons=schedule.coupons(),
        conversion=conversion(schedule),
        calls=rights.calls(),
        puts=rights.puts(),
        make_whole=shares.make_whole(conventions, ratio),
        dividend_protection=shares.dividend_protection(conventions),
        mandatory=shares.mandatory(terms),
        settlement=settlement,
        next_day_settlement=_in_time(conventions.settlement(DAY), DAY, maturity),
        accrued=schedule.accrued(settlement, settlement),
        resets=resets(conventions, ratio),
        exchangeable=terms.exchangeable,
    )
    warnings = schedule.warnings() + rights.warnings() + (horizon.warnings() if horizon else [])
    return ResolvedBond(
        bond,
        clock,
        conventions.dated,
        conventions.maturity,
        (*warnings, *bond_warnings(bond, conventions, lagged > settlement)),
        terms.fixed_fx or 1.0,
        None if terms.fixed_fx else _share_price_in(terms, bond),
        conventions.perpetual,
        rights.takeover_put(),
    )


def _in_time(settlement: float, trade: float, maturity: float) -> float:
    """In a bond's last days the lag is cut short, so that a holder can still value it."""
    return settlement if settlement < maturity - INSTANT else max(trade, maturity - DAY)


def _redemption(schedule: Schedule) -> float:
    terms, last_coupon = schedule.conventions.terms, schedule.periods[-1].amount
    if not terms.redemption_includes_coupon:
        return terms.redemption
    if terms.redemption <= last_coupon:
        message = f"includes the last coupon, so it must be above that, {last_coupon:.6g}"
        raise invalid("bond.redemption", message)
    return terms.redemption - last_coupon


def _share_price_in(terms: schema.Bond, bond: Bond) -> str | None:
    if terms.conversion_ratio is None:
        return "conversion_price"
    if bond.make_whole or bond.mandatory:
        return "make_whole" if bond.make_whole else "mandatory"
    if bond.dividend_protection and bond.dividend_protection.threshold:
        return "dividend_protection.threshold"
    return "resets" if any(reset.floor_price for reset in bond.resets) else None
