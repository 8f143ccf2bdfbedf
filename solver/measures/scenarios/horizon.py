"""A bond and its market some time on, if the share stays where it is and forwards come true."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from operator import itemgetter

from solver.checks.bond import MOST_CLOSES
from solver.clauses.dividends import shared_out
from solver.clauses.interest import INSTANT
from solver.kernels.records import CLOSES_A_YEAR
from solver.models.curves import total_to
from solver.problem.case import DAY
from solver.terms import Bond, Call, Curve, Dividend, Market, Put, Reset

_LEAST_VARIANCE = 1e-8
_FAR = 1e3  # a close this many times the conversion price meets any call's trigger


class History:
    """The closes, resets, quarters' ends and dividends that come while the share stands still.

    `later` is the same contract as it would be read `years` on, knowing nothing of them.
    """

    def __init__(self, bond: Bond, market: Market, years: float, later: Bond) -> None:
        self._today, self._market, self._later = bond, market, later
        self._exchange_rate = 1.0 if market.fx is None else market.fx.spot
        self._share = market.spot / self._exchange_rate
        self._price = self._first_price = bond.face_value / bond.conversion_ratio
        self._dilution = 1.0  # the factor by which protection has raised the ratio
        self._met: bool | None = None
        self._closes = self._known_closes()  # as multiples of the conversion price of their day
        self._closes_added = 0
        self.passed_through = 0.0  # points
        for time, happen in sorted(self._events(years), key=itemgetter(0)):
            if INSTANT < time < years + INSTANT:
                self._close_until(time)
                happen()
        self._close_until(years)

    @property
    def bond(self) -> Bond:
        bond, conversion = _diluted(self._later, self._dilution), self._later.conversion
        if conversion.contingent is not None and self._met is not None:
            contingent = replace(conversion.contingent, met=self._met)
            conversion = replace(conversion, contingent=contingent)
        ratio, table = bond.conversion_ratio * (self._first_price / self._price), bond.make_whole
        resets = [
            replace(reset, floor_price=min(reset.floor_price / self._dilution, self._price))
            for reset in bond.resets
        ]
        return replace(
            bond,
            conversion=conversion,
            conversion_ratio=ratio,
            make_whole=table and replace(table, max_ratio=max(table.max_ratio, ratio)),
            resets=tuple(resets),
        )

    @property
    def market(self) -> Market:
        rights: list[Call | Put] = [*self._later.calls, *self._later.puts]
        counts = any(right.trigger_days for right in rights)
        multiples = self._closes[-MOST_CLOSES:] if counts else []
        closes = tuple([multiple * self._price * self._exchange_rate for multiple in multiples])
        return replace(self._market, closes=closes, days_counted=None)

    def _events(self, years: float) -> Iterator[tuple[float, Callable[[], None]]]:
        """Those of one instant come in this order."""
        bond, rate = self._today, self._exchange_rate
        dividends = [Dividend(each.time, each.amount / rate) for each in self._market.dividends]
        for time, excess in _excess(bond, dividends):
            yield time, partial(self._protect, excess)
        for reset in bond.resets:
            if reset.trigger is None:
                yield reset.start, partial(self._reset, reset)
        if (contingent := bond.conversion.contingent) and (
            ahead := self._later.conversion.contingent
        ):
            # A test on the last day may be one that the later bond still has to come.
            is_pending = ahead.tests and ahead.tests[0] < DAY + INSTANT
            for time in contingent.tests:
                if time < years - INSTANT or not is_pending:
                    yield time, partial(self._test_quarter, contingent.trigger)

    def _known_closes(self) -> list[float]:
        if (counted := self._market.days_counted) is not None:
            return [_FAR] * counted.call + [1.0 / _FAR] * counted.put
        return [close / self._exchange_rate / self._price for close in self._market.closes]

    def _close_until(self, time: float) -> None:
        new = round(time * CLOSES_A_YEAR) - self._closes_added
        self._closes += [self._share / self._price] * min(new, MOST_CLOSES)
        self._closes_added += new

    def _protect(self, excess: float) -> None:
        protection = self._today.dividend_protection
        if protection is not None and protection.style == "pass_through":
            self.passed_through += 100.0 * excess / self._price
        else:
            rise = 1.0 + excess / self._share
            self._price /= rise
            self._dilution *= rise

    def _reset(self, reset: Reset) -> None:
        price = max(reset.floor_price / self._dilution, reset.multiplier * self._share)
        if price < self._price:
            self._price, self._closes = price, []

    def _test_quarter(self, trigger: float) -> None:
        self._met = self._share >= trigger * self._price * (1.0 - 1e-12)


def coupons_paid(bond: Bond, years: float, later: Bond) -> float:
    """Those that are today's buyer's, and are not the buyer's of `later`, `years` on."""
    owed = [coupon for coupon in later.coupons if coupon.time > later.settlement + INSTANT]
    is_ex_coupon = owed and not (owed[0].amount or owed[0].floating)
    until = years + (owed[0].time if is_ex_coupon else later.settlement)
    since = bond.settlement
    return math.fsum(c.amount for c in bond.coupons if since < c.time - INSTANT < until)


def _excess(bond: Bond, dividends: list[Dividend]) -> list[tuple[float, float]]:
    """Each ex-date, and the amount per share that protection covers."""
    if not dividends or bond.dividend_protection is None:
        return []
    paid = shared_out(bond, tuple(dividends), bond.dividend_protection.threshold)
    return [(time, amount - unprotected) for time, amount, unprotected in paid]


def _diluted(bond: Bond, rise: float) -> Bond:
    """Strikes and the make-whole table follow a ratio that protection has raised."""
    if rise == 1.0:
        return bond
    table, strikes = bond.make_whole, bond.mandatory
    if table is not None:
        table = replace(
            table,
            share_prices=tuple([price / rise for price in table.share_prices]),
            shares=tuple([tuple([shares * rise for shares in row]) for row in table.shares]),
            max_ratio=table.max_ratio * rise,
        )
    if strikes is not None:
        lower, upper = strikes.lower_strike / rise, strikes.upper_strike / rise
        strikes = replace(strikes, lower_strike=lower, upper_strike=upper)
    return replace(bond, make_whole=table, mandatory=strikes)


def rolled(market: Market, years: float) -> Market:
    """The same forwards and ex-dates, seen from `years` on."""
    fx = market.fx
    if fx is not None:
        rate = None if fx.rate is None else _forward(fx.rate, years)
        fx = replace(fx, volatility=_forward_volatility(fx.volatility, years), rate=rate)
    # An ex-date on the horizon itself has passed, whatever the rounding.
    times = [round(dividend.time - years, 12) for dividend in market.dividends]
    return replace(
        market,
        volatility=_forward_volatility(market.volatility, years),
        rate=_forward(market.rate, years),
        credit=_forward(market.credit, years),
        dividend_yield=_forward(market.dividend_yield, years),
        borrow_cost=_forward(market.borrow_cost, years),
        dividends=tuple(map(Dividend, times, [dividend.amount for dividend in market.dividends])),
        fx=fx,
    )


def _forward(means: float | Curve, years: float) -> float | Curve:
    """The means from `years` on. Past the last pillar its forward continues."""
    if not isinstance(means, Curve):
        return means
    ends = [time for time in means.times if time > years + INSTANT] or [years + 1.0]
    passed = total_to(means, years)
    values = [(total_to(means, end) - passed) / (end - years) for end in ends]
    return Curve(tuple([end - years for end in ends]), tuple(values))


def _forward_volatility(implied: float | Curve, years: float) -> float | Curve:
    if not isinstance(implied, Curve):
        return implied
    variance = _forward(Curve(implied.times, tuple([v * v for v in implied.values])), years)
    assert isinstance(variance, Curve)
    values = [math.sqrt(max(value, _LEAST_VARIANCE)) for value in variance.values]
    return Curve(variance.times, tuple(values))
