"""Compiles the kernels, or loads them from their cache, before the first real request."""

from solver.measures.greeks import greeks
from solver.measures.price import price
from solver.terms import AFV, Bond, Market


def warm_up() -> None:
    """Every model, method and clause runs on the compilations that this triggers."""
    bond = Bond(maturity=1.0, conversion_ratio=1.0)
    market = Market(spot=100.0, volatility=0.2, rate=0.05, credit=0.02)
    price(bond, market)
    greeks(bond, market)
    price(bond, market, AFV(stock_drop=0.5, calibrate=True))
