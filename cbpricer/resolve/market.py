"""A validated market into the solver's, checked against the bond that it is to price."""

from typing import NamedTuple

from cbpricer.problems import invalid
from cbpricer.resolve.bond import ResolvedBond
from cbpricer.resolve.currency import resolve_fx
from cbpricer.resolve.curves import HAZARD, VARIANCE, Curves, Dividends
from cbpricer.resolve.history import (
    closes_against_spot,
    days_against_spot,
    resolve_closes,
    resolve_days_counted,
)
from cbpricer.schemas import market as schema
from solver.results import Notice
from solver.terms import Bond, Curve, Dividend, Market

# Stand-ins for a field that is about to be solved for.
_UNKNOWN_VOLATILITY, _UNKNOWN_CREDIT, _UNKNOWN_INTENSITY = 0.3, 0.02, 0.5
_LOWEST_PARITY, _HIGHEST_PARITY = 2, 500


class Levels(NamedTuple):
    """The fields of the solver's market that come after the spot, and need no bond."""

    volatility: float | Curve
    rate: float | Curve
    credit: float | Curve
    dividend_yield: float | Curve
    borrow_cost: float | Curve


def resolve_levels(
    market: schema.ImpliedMarket,
    rate: float | Curve,
    curves: Curves,
    credit_name: str,
    unknown: str | None,
    afv: bool,
) -> Levels:
    """`unknown` names a field that is being solved for, and so may be absent."""
    credit = getattr(market, credit_name)
    if market.volatility is None and unknown != "volatility":
        raise invalid("market.volatility", "is required")
    if credit is None and unknown != credit_name:
        message = f"is required{', or else `credit_spread`' if afv else ''}"
        raise invalid(f"market.{credit_name}", f"{message}; send 0 for an issuer free of risk")
    credit = _UNKNOWN_CREDIT if credit is None else credit
    return Levels(
        curves.resolve(market.volatility or _UNKNOWN_VOLATILITY, "volatility", VARIANCE),
        rate,
        curves.resolve(credit, credit_name, HAZARD if afv else None),
        curves.resolve(market.dividend_yield, "dividend_yield"),
        curves.resolve(market.borrow_cost, "borrow_cost"),
    )


def resolve_market(
    market: schema.ImpliedMarket,
    levels: Levels,
    dividends: Dividends,
    contract: ResolvedBond,
    unknown: str | None,
    warnings: list[Notice],
) -> Market:
    """What depends on the spot is left to `spot_warnings`."""
    bond, counted = contract.bond, market.days_counted
    return Market(
        market.spot,
        *levels,
        _dividends(dividends, levels, bond, warnings),
        resolve_closes(market, bond, warnings),
        resolve_days_counted(counted, bond, warnings) if counted else None,
        _reset_intensity(market.reset_intensity, bond, unknown, warnings),
        resolve_fx(market.fx, contract, warnings),
    )


def spot_warnings(bond: Bond, market: Market) -> list[Notice]:
    warnings = closes_against_spot(market.closes, market.spot) if market.closes else []
    parity = bond.parity_per_share * market.spot / (market.fx.spot if market.fx else 1.0)
    if market.days_counted:
        warnings += days_against_spot(market.days_counted, bond, parity)
    if not _LOWEST_PARITY <= parity <= _HIGHEST_PARITY:
        message = (
            f"Parity is {parity:.4g} percent of face. Check that the conversion ratio is for a "
            f"bond of face {bond.face_value:.10g}, and that the spot is in the same currency unit."
        )
        warnings.append(Notice("unusual_parity", message))
    return warnings


def _dividends(
    dividends: Dividends, levels: Levels, bond: Bond, warnings: list[Notice]
) -> tuple[Dividend, ...]:
    ahead, protection = dividends.ahead, bond.dividend_protection
    has_cash = ahead and ahead[0].time <= bond.maturity
    if has_cash and levels.dividend_yield:
        message = (
            "The dividend yield and the cash dividends both lower the share price. "
            "If they describe the same dividends, send only one of them."
        )
        warnings.append(Notice("yield_and_cash_dividends", message))
    if protection is None or not protection.year_starts:
        return ahead
    if levels.dividend_yield and not has_cash:
        message = (
            "bond.dividend_protection.year_start orders cash dividends, and there are none; a "
            "yield uses the threshold evenly through the year."
        )
        warnings.append(Notice("unused_field", message))
    return (*(paid for paid in dividends.past if paid.time >= protection.year_starts[0]), *ahead)


def _reset_intensity(
    sent: float | None, bond: Bond, unknown: str | None, warnings: list[Notice]
) -> float | None:
    if not (bond.resets and any(reset.trigger for reset in bond.resets)):
        if unknown == "reset_intensity":
            message = "the bond has no revision left: one of `bond.resets` with a `trigger`"
            raise invalid("target.solve_for", message)
        if sent is not None:
            message = "market.reset_intensity has no effect: no reset that remains has a trigger."
            warnings.append(Notice("unused_field", message))
        return None
    if sent is None and unknown != "reset_intensity":
        message = (
            "is required, because the bond has a revision: send how often a year the issuer "
            "revises while the share is below the trigger, or imply it from a price"
        )
        raise invalid("market.reset_intensity", message)
    return _UNKNOWN_INTENSITY if sent is None else sent
