"""Convertible bonds from their term sheets: `cbpricer.price(bond, market).price`.

Only the names in `__all__` are public.
"""

from cbpricer.api import greeks, implied, price, surface
from cbpricer.problems import Problem
from cbpricer.schemas import GreeksResponse, ImpliedResponse, PriceResponse, SurfaceResponse
from cbpricer.schemas.bond import Bond, Call, Conversion, Coupon, Put
from cbpricer.schemas.market import CreditModel, ImpliedMarket, Market, Numerics
from cbpricer.schemas.requests import Target

__all__ = [
    "Bond",
    "Call",
    "Conversion",
    "Coupon",
    "CreditModel",
    "GreeksResponse",
    "ImpliedMarket",
    "ImpliedResponse",
    "Market",
    "Numerics",
    "PriceResponse",
    "Problem",
    "Put",
    "SurfaceResponse",
    "Target",
    "greeks",
    "implied",
    "price",
    "surface",
]
