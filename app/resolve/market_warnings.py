"""Market data that prices, but perhaps not as its sender expects."""

from collections.abc import Iterator

from app.schemas import market as schema
from solver.results import Notice
from solver.terms import Bond, Curve, Market

_LOWEST_PARITY, _HIGHEST_PARITY = 2, 500
# From these levels up, a percentage is a likelier reading than a decimal.
_UNUSUAL_RATE, _UNUSUAL_SPREAD = 0.25, 0.5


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


def unusual_rate(field: str, rate: float) -> Notice:
    return Notice(
        "unusual_rate",
        f"{field} was read as {100 * rate:g}%. Rates are decimals: {rate:g}% is {rate / 100:g}.",
    )
