"""Bonds that several tests price, and the closed forms of two of them."""

import math

from scipy.integrate import quad

from benchmarks.made_up_book import book
from cbpricer.resolve.request import resolve
from cbpricer.schemas import PriceRequest
from solver import Bond, Call, Conversion, Market, Put, regular_coupons
from tests.support.closed_forms import black

MARKET = Market(spot=100.0, volatility=0.2, rate=0.05, credit=0.02)
BENCHMARK = Bond(
    5.0,
    1.0,
    coupons=regular_coupons(5.0, 0.08, 2),
    calls=(Call(2.0, 5.0, 110.0),),
    puts=(Put(3.0, 3.0, 105.0),),
)


def european(maturity):
    return Bond(maturity, 1.0, conversion=Conversion(maturity, maturity))


def european_price(maturity, market):
    forward = market.spot * math.exp((market.rate - market.dividend_yield) * maturity)
    shares, converted = black(forward, 100, market.volatility**2 * maturity)
    debt = 100 * math.exp(-market.credit * maturity) * (1 - converted)
    return math.exp(-market.rate * maturity) * (shares + debt)


def one_touch(maturity):
    return Bond(maturity, 1.0, calls=(Call(0.0, maturity, 100.0, trigger=1.3),))


def one_touch_price(maturity, market):
    """The shares, except on paths that never touch 130 and end under 100: those are repaid."""
    variance = market.volatility**2 * maturity
    mean, barrier = market.rate * maturity - variance / 2, math.log(130 / market.spot)

    def swapped(x):
        free = math.exp(-((x - mean) ** 2) / (2 * variance)) / math.sqrt(2 * math.pi * variance)
        untouched = 1 - math.exp(-2 * barrier * (barrier - x) / variance)
        gain = 100 * math.exp(-market.credit * maturity) - market.spot * math.exp(x)
        return free * untouched * gain

    low, high = mean - 12 * math.sqrt(variance), math.log(100 / market.spot)
    gain = quad(swapped, low, high, epsabs=1e-12, epsrel=1e-12)[0]
    return market.spot + math.exp(-market.rate * maturity) * gain


def made_up_bonds(count, seed):
    """The bond, market and model of each request in a book with every clause."""
    return [resolve(PriceRequest, request)[1].inputs[:3] for request in book(count, seed)]
