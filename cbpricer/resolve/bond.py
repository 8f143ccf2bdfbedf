"""A validated term sheet into the solver's bond."""

from dataclasses import dataclass

from cbpricer.problems import invalid
from cbpricer.resolve import clauses
from cbpricer.resolve.bond_warnings import bond_warnings
from cbpricer.resolve.clock import DAY, INSTANT, Clock
from cbpricer.resolve.conventions import Conventions, conventions_of
from cbpricer.resolve.rights import Rights
from cbpricer.resolve.schedule import Schedule
from cbpricer.schemas import bond as schema
from solver.results import Notice
from solver.terms import Bond, DividendProtection


@dataclass(frozen=True, slots=True)
class ResolvedBond:
    """`due` is the contract's maturity; the solver's is the business day on which it is paid."""

    bond: Bond
    clock: Clock
    dated: bool
    due: float
    warnings: tuple[Notice, ...]


def resolve_bond(terms: schema.Bond, clock: Clock) -> ResolvedBond:
    conventions = conventions_of(terms, clock)
    maturity = conventions.payment(conventions.maturity)
    if maturity <= 0:
        message = f"the bond has matured: it was repaid on {conventions.label(maturity)}"
        raise invalid("bond.maturity", message)
    ratio = clauses.conversion_ratio(terms)
    settlement = _settlement(conventions, 0.0, maturity)
    schedule = Schedule(conventions)
    rights = Rights(schedule, settlement)
    protection = terms.dividend_protection
    bond = Bond(
        maturity=maturity,
        conversion_ratio=ratio,
        face_value=terms.face_value,
        redemption=terms.redemption,
        coupons=schedule.coupons(settlement),
        conversion=rights.conversion(),
        calls=rights.calls(),
        puts=rights.puts(),
        make_whole=clauses.make_whole(conventions, ratio),
        dividend_protection=(
            DividendProtection(protection.style, protection.threshold) if protection else None
        ),
        mandatory=clauses.mandatory(terms),
        settlement=settlement,
        next_day_settlement=_settlement(conventions, DAY, maturity),
        accrued=schedule.accrued(settlement, settlement),
    )
    warnings = (*schedule.warnings(), *bond_warnings(bond, conventions))
    return ResolvedBond(bond, clock, conventions.dated, conventions.maturity, warnings)


def _settlement(conventions: Conventions, trade: float, maturity: float) -> float:
    """In a bond's last days the lag is cut short, so that a holder can still value it."""
    settlement = conventions.settlement(trade)
    return settlement if settlement < maturity - INSTANT else max(trade, maturity - DAY)
