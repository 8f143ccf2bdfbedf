"""Convertible bonds by finite elements: stateless, in year fractions, and safe across threads.

Only the names in `__all__` are public.
"""

from solver.errors import PricingError
from solver.measures.greeks import greeks
from solver.measures.implied import implied
from solver.measures.price import price
from solver.measures.surface import surface
from solver.measures.warm_up import warm_up
from solver.results import (
    Boundary,
    Fitted,
    Greeks,
    Implied,
    Notice,
    NumericsUsed,
    Price,
    Rung,
    Surface,
)
from solver.terms import (
    AFV,
    FX,
    TF,
    Bond,
    Call,
    Contingent,
    Conversion,
    Coupon,
    Curve,
    DaysCounted,
    Dividend,
    DividendProtection,
    Floating,
    MakeWhole,
    Mandatory,
    Market,
    Numerics,
    Put,
    Reset,
    regular_coupons,
)

__all__ = [
    "AFV",
    "FX",
    "TF",
    "Bond",
    "Boundary",
    "Call",
    "Contingent",
    "Conversion",
    "Coupon",
    "Curve",
    "DaysCounted",
    "Dividend",
    "DividendProtection",
    "Fitted",
    "Floating",
    "Greeks",
    "Implied",
    "MakeWhole",
    "Mandatory",
    "Market",
    "Notice",
    "Numerics",
    "NumericsUsed",
    "Price",
    "PricingError",
    "Put",
    "Reset",
    "Rung",
    "Surface",
    "greeks",
    "implied",
    "price",
    "regular_coupons",
    "surface",
    "warm_up",
]
