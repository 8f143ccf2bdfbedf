"""The maturities at which the fit is made. They depend on dates alone, never on a level."""

import math
from bisect import bisect_left, insort

from solver.terms import Bond, Call, Conversion, Curve, Market, Put, Reset

# The fitted variance bends as the root of time does, so pillars are even in that root.
_ROOT_SPACING = 0.25
_MOST_DATES = 12  # of one kind: more than this act as a window, or as a smooth curve
_DIVIDEND_YEAR = 1.05
_DAY = 1 / 365


def pillars_for(bond: Bond, market: Market) -> list[float]:
    """Each cuts a time step in the engine, so dates that cut one already are preferred."""
    maturity = bond.maturity
    ex_dates = sorted({d.time for d in market.dividends if 0.0 < d.time < maturity and d.amount})
    windows: tuple[Call | Put | Reset | Conversion, ...]
    windows = (*bond.calls, *bond.puts, *bond.resets, bond.conversion)
    events = {time for each in windows for time in (each.start, each.end) if 0.0 < time < maturity}
    curves = [each for each in (market.volatility, market.credit) if isinstance(each, Curve)]
    quoted = {time for curve in curves for time in curve.times[:-1] if time < maturity}
    even = [(_ROOT_SPACING * k) ** 2 for k in range(1, math.ceil(maturity**0.5 / _ROOT_SPACING))]

    def splits_a_dividend_period(time: float) -> bool:
        """A call struck at the forward loses value on an ex-date, which a whole period makes up."""
        following = bisect_left(ex_dates, time)
        return (
            following < len(ex_dates)
            and time + _DIVIDEND_YEAR > ex_dates[following] > time > 0.5 * ex_dates[0]
        )

    pillars = [0.0, maturity]
    for times, room in ((ex_dates, 0.5), (_few(events), 0.1), (_few(quoted), 0.1), (even, 0.4)):
        for time in times:
            place = bisect_left(pillars, time)
            nearest = min(time - pillars[place - 1], pillars[place] - time)
            spacing = 2.0 * _ROOT_SPACING * math.sqrt(time)
            if nearest > max(room * spacing, 4.0 * _DAY) and not splits_a_dividend_period(time):
                insort(pillars, time)
    return pillars[1:]


def _few(times: set[float]) -> list[float]:
    return sorted(times) if len(times) <= _MOST_DATES else []
