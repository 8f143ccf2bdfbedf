"""The range of each kind of number, and the slip that usually lies behind a value outside it."""

from typing import Annotated, Any, Literal

from cbpricer.schemas.readers import Number, Reader


def _decimal(low: float, high: float) -> Number:
    def slip(value: float) -> str:
        readings = [
            f"{value:g}{unit} is {value / scale:g}"
            for unit, scale in (("%", 1e2), (" basis points", 1e4))
            if abs(value) >= 0.1 and low <= value / scale <= high
        ]
        return "send a decimal: " + ", and ".join(readings) if readings else ""

    return Number(low, high, slip)


def _bond_price_slip(value: float) -> str:
    if value <= 0:
        return ""
    if value < 2:
        return f"prices are percent of face: {value:g} times face is {value * 100:g}"
    return f"prices are percent of face, not currency: {value:g} per 1000 is {value / 10:g}"


def _trigger_slip(value: float) -> str:
    hint = "a trigger is a multiple of the conversion price, not a percentage or a share price"
    return f"{hint}: {value:g}% is {value / 100:g}" if value > 1 else ""


# The rates stop short of the small whole numbers that percentages are sent as.
VOLATILITY = _decimal(0.005, 3)
RATE = _decimal(-0.2, 0.75)
CREDIT = _decimal(0, 1.5)
BORROW_COST = _decimal(-0.2, 1.5)
COUPON_RATE = _decimal(0, 0.5)
BOND_PRICE = Number(2, 999, _bond_price_slip)

BondPrice = Annotated[float, BOND_PRICE]
SharePrice = Annotated[float, Number(1e-12, 1e12)]
Shares = Annotated[float, Number(1e-9, 1e12)]
NonNegative = Annotated[float, Number(0, 1e12)]
Fraction = Annotated[float, _decimal(0, 1)]
AccretionYield = Annotated[float, _decimal(-0.1, 0.5)]
Trigger = Annotated[float, Number(0.01, 20, _trigger_slip)]


class _PriceOrAccreted(Reader):
    def __init__(self) -> None:
        accreted = {"type": "string", "enum": ["accreted"]}
        self.json_schema = {"anyOf": [BOND_PRICE.json_schema, accreted]}

    def read(self, value: Any) -> float | str:
        if isinstance(value, str) and value.strip()[:1].lower() == "a":
            if value.strip().lower() != "accreted":
                raise ValueError('must be a number or "accreted"')
            return "accreted"
        return BOND_PRICE.read(value)


ExercisePrice = Annotated[float | Literal["accreted"], _PriceOrAccreted()]
