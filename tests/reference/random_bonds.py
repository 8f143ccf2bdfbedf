"""Seeded bonds with every clause: half a year to 30 years, volatility 15-100%, parity 30-200."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace

from solver import (
    AFV,
    TF,
    Bond,
    Call,
    Conversion,
    Curve,
    Dividend,
    DividendProtection,
    MakeWhole,
    Mandatory,
    Market,
    Put,
    regular_coupons,
)

Drawn = tuple[Bond, Market, TF | AFV]


def random_bonds(count: int, seed: int) -> Iterator[Drawn]:
    for index in range(count):
        draw = random.Random(f"{seed}-{index}")
        bond = _bond(draw)
        afv = AFV(draw.choice([0.0, 0.4, 1.0]), draw.choice([0.0, 0.4]))
        yield bond, _market(draw, bond), afv if draw.random() < 0.35 else TF()


def _bond(draw: random.Random) -> Bond:
    maturity = math.exp(draw.uniform(math.log(0.5), math.log(30.0)))
    face, strike = draw.choice([100.0, 1000.0, 100_000.0]), math.exp(draw.uniform(1.5, 6.0))
    rate = draw.choice([0.0, 0.0, 0.0025, 0.01, 0.0225, 0.035, 0.05, 0.065, 0.08])
    start, end = -math.inf, math.inf
    if draw.random() < 0.15:
        start, end = draw.uniform(0.0, 0.3) * maturity, draw.uniform(0.7, 1.0) * maturity
    interest = draw.choice(["forfeited", "forfeited", "final_coupon", "accrued"])
    bond = Bond(
        maturity,
        face / strike,
        face,
        coupons=regular_coupons(maturity, rate, draw.choice([1, 2, 2, 4])) if rate else (),
        conversion=Conversion(start, end, interest),
        settlement=draw.choice([0, 0, 0, 2, 4]) / 365,
    )
    if draw.random() < 0.15:
        threshold = draw.choice([0.0, draw.uniform(0.0, 0.03) * strike])
        protection = DividendProtection(draw.choice(["ratio", "pass_through"]), threshold)
        bond = replace(bond, dividend_protection=protection)
    if draw.random() < 0.06:
        return replace(bond, mandatory=Mandatory(strike / draw.uniform(1.1, 1.3), strike))

    redemption = draw.uniform(100.0, 115.0) if draw.random() < 0.25 else 100.0
    accreted = Curve((0.0, maturity), (100.0, redemption))
    calls = _calls(draw, maturity, accreted)
    has_table = calls and calls[0].trigger and draw.random() < 0.25
    table = _make_whole(draw, bond, strike) if has_table else None
    puts = _puts(draw, maturity, accreted)
    return replace(bond, redemption=redemption, calls=calls, puts=puts, make_whole=table)


def _calls(draw: random.Random, maturity: float, accreted: Curve) -> tuple[Call, ...]:
    start = 0.0 if draw.random() < 0.25 else draw.uniform(0.0, 0.7) * maturity
    hard = accreted.values[-1] + draw.choice([0.0, 2.0, 5.0, 10.0])
    soft = Call(
        start,
        maturity,
        accreted,
        trigger=draw.choice([1.2, 1.3, 1.3, 1.4, 1.5]),
        trigger_follows_price=draw.random() < 0.2,
    )
    switch = draw.uniform(start, maturity)
    kinds = [
        (),
        (Call(start, maturity, hard),),
        (soft,),
        (replace(soft, trigger_days=draw.choice([(20, 30), (15, 30)])),),
        (replace(soft, end=switch), Call(switch, maturity, hard)),
        tuple(Call(time, time, hard) for time in _dates(draw, maturity, 5)),
    ]
    return draw.choices(kinds, weights=[25, 17, 22, 20, 8, 8])[0]


def _puts(draw: random.Random, maturity: float, accreted: Curve) -> tuple[Put, ...]:
    start = draw.uniform(0.0, 0.8) * maturity
    kinds = [
        (),
        tuple(Put(time, time, accreted) for time in _dates(draw, maturity, 3)),
        (Put(start, draw.uniform(start, maturity), 100.0),),
    ]
    return draw.choices(kinds, weights=[52, 40, 8])[0]


def _dates(draw: random.Random, maturity: float, most: int) -> list[float]:
    return sorted(draw.uniform(0.01, 0.95) * maturity for _ in range(draw.randint(1, most)))


def _make_whole(draw: random.Random, bond: Bond, strike: float) -> MakeWhole:
    """As an underwriter builds one: the option's time value, in shares."""
    volatility = draw.uniform(0.25, 0.5)
    moneyness = (0.75, 0.85, 1.0, 1.15, 1.3, 1.6, 2.0, 2.5, 4.0, 8.0)
    times = tuple(bond.maturity * (step / 5) for step in range(6))

    def extra(level: float, left: float) -> float:
        spread = max(volatility * math.sqrt(min(left, 5.0)), 1e-6)
        above = math.log(level) / spread + spread / 2
        put = math.erfc((above - spread) / 2**0.5) / 2 - level * math.erfc(above / 2**0.5) / 2
        return bond.conversion_ratio * max(0.6 * put / level, 1 / level - 1, 0.0)

    shares = tuple(tuple(extra(m, bond.maturity - time) for m in moneyness) for time in times)
    prices = tuple(strike * level for level in moneyness)
    return MakeWhole(times, prices, shares, bond.conversion_ratio / moneyness[0])


def _market(draw: random.Random, bond: Bond) -> Market:
    spot = draw.uniform(30.0, 200.0) / bond.parity_per_share

    def level(low: float, high: float, tilt: float) -> float | Curve:
        value = draw.uniform(low, high)
        if draw.random() > 0.15:
            return value
        slope = draw.uniform(-tilt, tilt)
        times = tuple(bond.maturity * share for share in (0.1, 0.3, 0.6, 1.1))
        return Curve(times, tuple(value * (1 + slope * step) for step in (-0.6, -0.2, 0.1, 0.3)))

    dividends, dividend_yield = (), 0.0
    if (kind := draw.random()) < 0.35:
        dividend_yield = level(0.0, 0.05, 0.3)
    elif kind < 0.55:
        frequency, yearly = draw.choice([1, 1, 2, 4]), draw.uniform(0.005, 0.04) * spot
        first = draw.uniform(0.0, 1 / frequency)
        count = math.ceil(min(bond.maturity, 10.0) * frequency)
        dividends = tuple(Dividend(first + n / frequency, yearly / frequency) for n in range(count))
    return Market(
        spot,
        volatility=level(0.15, 1.0, 0.2),
        rate=level(-0.005, 0.06, 0.4),
        credit=level(0.0, 0.08, 0.4),
        dividend_yield=dividend_yield,
        borrow_cost=level(0.0, 0.03, 0.3) if draw.random() < 0.25 else 0.0,
        dividends=dividends,
    )
