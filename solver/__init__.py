"""Convertible bonds by finite elements: stateless, in year fractions, and safe across threads.

Only the names in `__all__` are public.
"""

from solver.errors import PricingError
from solver.implied import implied
from solver.pricing import price
from solver.results import Boundary, Greeks, Implied, Notice, NumericsUsed, Price, Rung, Surface
from solver.sensitivities import greeks
from solver.surfaces import surface
from solver.terms import (
    AFV,
    TF,
    Bond,
    Call,
    Conversion,
    Coupon,
    Curve,
    Dividend,
    DividendProtection,
    MakeWhole,
    Mandatory,
    Market,
    Numerics,
    Put,
    regular_coupons,
)
from solver.warming import warm_up

__all__ = [
    "AFV",
    "TF",
    "Bond",
    "Boundary",
    "Call",
    "Conversion",
    "Coupon",
    "Curve",
    "Dividend",
    "DividendProtection",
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
    "Rung",
    "Surface",
    "greeks",
    "implied",
    "price",
    "regular_coupons",
    "surface",
    "warm_up",
]
