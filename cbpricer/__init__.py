"""Convertible bonds from their term sheets: `cbpricer.price(bond, market).price`.

Only the names in `__all__` are public.
"""

from cbpricer.api import analysis, greeks, implied, price, scenarios, surface
from cbpricer.books.api import book
from cbpricer.problems import Problem
from cbpricer.schemas import (
    AnalysisResponse,
    GreeksResponse,
    ImpliedResponse,
    PriceResponse,
    ScenariosResponse,
    SurfaceResponse,
)
from cbpricer.schemas.bond import Bond, DividendProtection, MakeWhole, Mandatory
from cbpricer.schemas.coupon import Coupon, Floating
from cbpricer.schemas.market import (
    FX,
    CreditModel,
    DaysCounted,
    Dividend,
    ImpliedMarket,
    Market,
    Numerics,
)
from cbpricer.schemas.requests import Target
from cbpricer.schemas.rights import Call, Contingent, Conversion, Put, Reset
from cbpricer.schemas.scenarios import Scenario

__all__ = [
    "FX",
    "AnalysisResponse",
    "Bond",
    "Call",
    "Contingent",
    "Conversion",
    "Coupon",
    "CreditModel",
    "DaysCounted",
    "Dividend",
    "DividendProtection",
    "Floating",
    "GreeksResponse",
    "ImpliedMarket",
    "ImpliedResponse",
    "MakeWhole",
    "Mandatory",
    "Market",
    "Numerics",
    "PriceResponse",
    "Problem",
    "Put",
    "Reset",
    "Scenario",
    "ScenariosResponse",
    "SurfaceResponse",
    "Target",
    "analysis",
    "book",
    "greeks",
    "implied",
    "price",
    "scenarios",
    "surface",
]
