"""Market data that prices, but perhaps not as its sender expects."""

import math
from collections.abc import Iterator
from statistics import NormalDist

from cbpricer.schemas import market as schema
from solver.results import Notice
from solver.terms import Bond, Curve, Market

_LOWEST_PARITY, _HIGHEST_PARITY = 2, 500
# From these levels up, a percentage is a likelier reading than a decimal.
_UNUSUAL_RATE, _UNUSUAL_SPREAD = 0.25, 0.5
_TOLERABLE_ERROR = 0.05
_NORMAL = NormalDist()


def market_warnings(
    bond: Bond, sent: schema.ImpliedMarket, market: Market, credit_name: str
) -> Iterator[Notice]:
    parity = bond.parity_per_share * market.spot
    if not _LOWEST_PARITY <= parity <= _HIGHEST_PARITY:
        yield Notice(
            "unusual_parity",
            f"Parity is {parity:.4g} percent of face. Check that the conversion ratio is for a "
            f"bond of face {bond.face_value:.10g}, and that the spot is in the same currency unit.",
        )
    if market.dividends and market.dividend_yield and market.dividends[0].time <= bond.maturity:
        yield Notice(
            "yield_and_cash_dividends",
            "The dividend yield and the cash dividends both lower the share price. "
            "If they describe the same dividends, send only one of them.",
        )
    if _threshold_error(bond, market) > _TOLERABLE_ERROR:
        yield Notice(
            "threshold_approximate",
            "Dividends may well pass the protection threshold, so the ratio will rise and more "
            "of them go unprotected than is modelled. The price may be 0.05 points or more high.",
        )
    for name, resolved, unusual in (
        ("volatility", market.volatility, None),
        ("rate", market.rate, _UNUSUAL_RATE),
        (credit_name, market.credit, _UNUSUAL_SPREAD),
        ("dividend_yield", market.dividend_yield, _UNUSUAL_RATE),
        ("borrow_cost", market.borrow_cost, _UNUSUAL_SPREAD),
    ):
        if isinstance(resolved, Curve):
            highest = max(resolved.values)
            if left_out := len(getattr(sent, name)) - len(resolved.times):
                yield Notice(
                    "past_pillars",
                    f"market.{name} has {left_out} of its pillars on or before valuation; they "
                    "were left out. Check that the curve is today's.",
                )
        else:
            highest = resolved
        if unusual and highest >= unusual:
            yield unusual_rate(f"market.{name}", highest)


def _threshold_error(bond: Bond, market: Market) -> float:
    """Roughly, in points: what the shares that protection adds lose to the threshold.

    The solver charges the threshold on today's ratio alone. The factor of a tenth is the size that
    `python -m tests.reference.studies.clause_errors` finds.
    """
    protection = bond.dividend_protection
    if protection is None or protection.style != "ratio" or protection.threshold == 0:
        return 0.0
    threshold, spot, excess = protection.threshold, market.spot, 0.0
    if (payout := _highest(market.dividend_yield) * spot) > 0.0:
        # A yield pays more as the share rises, so its excess is an option: take it at mid-life.
        deviation = _highest(market.volatility) * math.sqrt(bond.maturity / 2)
        d1 = (math.log(payout) - math.log(threshold)) / deviation + deviation / 2
        excess = (
            payout * _NORMAL.cdf(d1) - threshold * _NORMAL.cdf(d1 - deviation)
        ) * bond.maturity
    if paid := [dividend for dividend in market.dividends if dividend.time <= bond.maturity]:
        total = sum([dividend.amount for dividend in paid])
        excess += max(total - threshold * math.ceil(paid[-1].time), 0.0)
    added, unprotected = min(excess / spot, 1.0), min(threshold * bond.maturity / spot, 1.0)
    return 0.1 * bond.parity_per_share * spot * added * unprotected


def _highest(level: float | Curve) -> float:
    return max(level.values) if isinstance(level, Curve) else level


def unusual_rate(field: str, rate: float) -> Notice:
    return Notice(
        "unusual_rate",
        f"{field} was read as {100 * rate:g}%. Rates are decimals: {rate:g}% is {rate / 100:g}.",
    )
