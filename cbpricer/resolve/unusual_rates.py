"""The rates at which a bare number is likelier a percentage than a decimal."""

from cbpricer.schemas.notation import Stated, shifted
from solver.results import Notice

# Convertibles pay 0.125% and 0.25% far more often than 12.5% and 25%.
HIGHEST_USUAL_COUPON = 0.12
# Yen rates and small yields are tenths of a percent; so are ordinary borrow, and a strong spread.
UNUSUAL_FROM = {
    "rate": 0.15,
    "fx.rate": 0.15,
    "dividend_yield": 0.15,
    "borrow_cost": 0.2,
    "credit_spread": 0.3,
    "hazard_rate": 0.3,
}


def unusual_rate(field: str, rate: float) -> list[Notice]:
    """No warning for a rate that was written with its unit."""
    if isinstance(rate, Stated):
        return []
    percent = f"{shifted(rate, -2):.10g}%"
    message = (
        f"{field} was read as {percent}. Rates are decimals: {rate:.10g}% is "
        f'{shifted(rate, 2):.10g}. If {percent} is meant, "{percent}" is read without this warning.'
    )
    return [Notice("unusual_rate", message)]
