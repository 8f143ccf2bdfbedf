"""The benchmark bond on QuantLib's binomial tree. Every time is in 30/360, so years are exact."""

from collections.abc import Iterator
from contextlib import contextmanager

import QuantLib as ql

_TODAY = ql.Date(15, 1, 2030)
_BASIS = ql.Thirty360(ql.Thirty360.BondBasis)


@contextmanager
def peer_date() -> Iterator[None]:
    """QuantLib's engine reads a global date, which is put back afterwards."""
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = _TODAY
        yield


class Peer:
    """Build and price it inside `peer_date`."""

    def __init__(
        self, steps: int, spread: float = 0.02, dividend_yield: float = 0.0, calls: bool = True
    ) -> None:
        self._spot, self._volatility = ql.SimpleQuote(100.0), ql.SimpleQuote(0.2)
        volatility = ql.BlackConstantVol(
            _TODAY, ql.NullCalendar(), ql.QuoteHandle(self._volatility), _BASIS
        )
        process = ql.BlackScholesMertonProcess(
            ql.QuoteHandle(self._spot),
            _flat(dividend_yield),
            _flat(0.05),
            ql.BlackVolTermStructureHandle(volatility),
        )
        self._bond = _benchmark_bond(calls)
        credit = ql.QuoteHandle(ql.SimpleQuote(spread))
        self._bond.setPricingEngine(ql.BinomialConvertibleEngine(process, "crr", steps, credit))

    def move(self, spot: float, volatility: float) -> None:
        self._spot.setValue(spot)
        self._volatility.setValue(volatility)

    def price(self) -> float:
        return float(self._bond.NPV())


def _flat(rate: float) -> ql.YieldTermStructureHandle:
    return ql.YieldTermStructureHandle(ql.FlatForward(_TODAY, rate, _BASIS))


def _benchmark_bond(calls: bool) -> ql.ConvertibleFixedCouponBond:
    first_call, put_date, maturity = (_TODAY + ql.Period(years, ql.Years) for years in (2, 3, 5))
    rights = ql.CallabilitySchedule()
    for day in range(maturity - first_call):
        date = first_call + day
        if calls:
            rights.append(_right(110.0, ql.Callability.Call, date))
        if date == put_date:
            rights.append(_right(105.0, ql.Callability.Put, date))
    schedule = ql.MakeSchedule(_TODAY, maturity, ql.Period(6, ql.Months))
    exercise = ql.AmericanExercise(_TODAY, maturity)
    return ql.ConvertibleFixedCouponBond(
        exercise, 1.0, rights, _TODAY, 0, [0.08], _BASIS, schedule, 100.0
    )


def _right(price: float, kind: int, date: ql.Date) -> ql.Callability:
    return ql.Callability(ql.BondPrice(price, ql.BondPrice.Clean), kind, date)
