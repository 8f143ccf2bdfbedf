"""One pricing problem, with everything about it that does not depend on the discretisation."""

import math
from collections.abc import Hashable
from dataclasses import fields
from operator import attrgetter
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver.clauses.interest import INSTANT
from solver.clauses.parts import Scene
from solver.errors import PricingError
from solver.fem.elements import Floats
from solver.kernels.records import BORROW, CREDIT, MOST_HAZARD, YIELD
from solver.models.forwards import Forwards, forwards_of
from solver.problem.bands import fixed_band, sliding_band
from solver.problem.timeline import Timeline, timeline_of
from solver.terms import AFV, Bond, Curve, DividendProtection, Market, Model, Numerics

DAY = 1 / 365
DEFAULT_NUMERICS = Numerics()  # a case holds this very object, if its own are equal
_FULL_PROTECTION = DividendProtection("ratio", 0.0)


class Scales(NamedTuple):
    """Bounds over the bond's life, from which the domain and the resolution follow."""

    least_volatility: float  # implied, at any horizon
    most_volatility: float
    most_forward_volatility: float
    falling: float  # the drift of log parity, or 0 if it never has this sign
    rising: float
    discount: float  # the fastest, in size
    growth: float  # of parity, the fastest in size
    leap: float  # in log parity: how far a varying hazard lifts the share ahead of `rising`


class Case(NamedTuple):
    bond: Bond
    market: Market
    model: Model
    numerics: Numerics
    forwards: Forwards
    timeline: Timeline
    scales: Scales
    parity: float
    lowest: float  # log parity of the spots to be read
    highest: float
    band: tuple[float, float]  # around those: what the mesh must serve
    kept: dict[Hashable, Any] | None  # grids and solutions, shared with the band's other spots

    def at_spot(self) -> Floats:
        """The parities for a solve that reads only the spot: one for each snapshot."""
        return np.array([[self.parity]] * (max(self.timeline.snapshot_rows) + 1))


class _Latest(NamedTuple):
    """What a bond's last price had in common with any other in its band."""

    key: tuple[object, ...]
    forwards: Forwards
    timeline: Timeline
    scales: Scales
    band: tuple[float, float]
    kept: dict[Hashable, Any]


_latest: WeakKeyDictionary[Bond, _Latest] = WeakKeyDictionary()
_all_but_spot = attrgetter(*(field.name for field in fields(Market) if field.name != "spot"))


def case_of(
    bond: Bond,
    market: Market,
    model: Model,
    numerics: Numerics,
    spots: tuple[float, ...] = (),
    snapshots: tuple[float, ...] = (0.0, DAY),
    keeps: bool = False,
) -> Case:
    """A price has tomorrow's snapshot too, so that it is the very solve that gives the Greeks.

    A case that `keeps` its solves is read only today, at its spot, and without decisions.
    """
    if not bond.maturity > bond.settlement + INSTANT:
        raise PricingError("bond.maturity", "must be after settlement")
    if not bond.conversion_ratio > 0.0 < bond.face_value:
        raise PricingError("bond.conversion_ratio", "must be above 0, as must the face value")
    low, high = (
        (min(market.spot, *spots), max(market.spot, *spots)) if spots else (market.spot,) * 2
    )
    if not 0.0 < low <= high < math.inf:
        raise PricingError("market.spot", "must be above 0 and finite")
    per_share, is_default = bond.parity_per_share, numerics == DEFAULT_NUMERICS
    lowest, highest = math.log(low * per_share), math.log(high * per_share)
    seen, numerics = fixed_band(lowest, highest), DEFAULT_NUMERICS if is_default else numerics
    key = _tick_key(market, model, seen) if keeps and is_default else None
    if key and (last := _latest.get(bond)) and last.key == key:
        _, forwards, timeline, scales, band, kept = last
    else:
        forwards = forwards_of(market, bond.maturity)
        scales, has_yield = _scales(bond, market, model, forwards)
        scene = Scene(
            bond,
            market,
            model,
            *seen,
            min(snapshots),
            scales.least_volatility,
            scales.most_forward_volatility,
            has_yield,
            max([row[YIELD] + row[BORROW] for row in forwards.rows]),
            forwards.integral(CREDIT, bond.maturity),
        )
        timeline, band, kept = timeline_of(scene, forwards.pillars, snapshots), (0.0, 0.0), {}

    served = lowest, highest
    if is_default:
        soonest = min(timeline.kinks[0], timeline.needs.near_until or math.inf)
        served = sliding_band(lowest, highest, scales.least_volatility * math.sqrt(soonest))
    if key and served != band:
        kept = {}
        _latest[bond] = _Latest(key, forwards, timeline, scales, served, kept)
    shared = forwards, timeline, scales, market.spot * per_share, lowest, highest, served
    return Case(bond, market, model, numerics, *shared, kept if key else None)


def _tick_key(market: Market, model: Model, band: tuple[float, float]) -> tuple[object, ...] | None:
    """All that a solve depends on besides the bond. An elastic hazard's depends on the spot."""
    if not isinstance(model, AFV):
        return band, _all_but_spot(market)
    if model.hazard_elasticity:
        return None
    return band, _all_but_spot(market), model.stock_drop, model.recovery


def _scales(bond: Bond, market: Market, model: Model, forwards: Forwards) -> tuple[Scales, bool]:
    drop, elasticity, protection = 0.0, 0.0, bond.dividend_protection
    if isinstance(model, AFV):
        drop, elasticity = model.stock_drop, model.hazard_elasticity
    falling = rising = discount = fastest = forward = leap = 0.0
    has_yield, covered = False, protection == _FULL_PROTECTION
    for rate, credit, volatility, dividend_yield, borrow in forwards.rows:
        if not math.isfinite(rate + credit + volatility + dividend_yield + borrow):
            raise PricingError("market", "every rate and volatility must be a finite number")
        has_yield = has_yield or (dividend_yield > 0.0 and not covered) or borrow > 0.0
        if elasticity:
            today, credit = _hazards(credit, model, market.spot, bond.maturity)
            leap = max(
                leap, drop * bond.maturity * credit * (1.0 - credit / today) if today else 0.0
            )
            falling = min(falling, rate - borrow - dividend_yield - 0.5 * volatility * volatility)
        for lost in (dividend_yield, 0.0) if protection else (dividend_yield,):
            growth = rate + credit * drop - borrow - lost
            drift = growth - 0.5 * volatility * volatility
            falling, rising, fastest = (
                min(falling, drift),
                max(rising, drift),
                max(fastest, abs(growth)),
            )
        discount, forward = max(discount, abs(rate), abs(rate + credit)), max(forward, volatility)
    quoted = market.volatility
    least, most = (
        (min(quoted.values), max(quoted.values)) if isinstance(quoted, Curve) else (quoted, quoted)
    )
    if not least > 0.0:
        raise PricingError("market.volatility", "must be above 0")
    return Scales(least, most, forward, falling, rising, discount, fastest, leap), has_yield


def _hazards(base: float, model: Model, spot: float, years: float) -> tuple[float, float]:
    """Today's, and the mean for a share that survives, and so rises out of its hazard."""
    assert isinstance(model, AFV)
    power = model.hazard_elasticity
    logarithm = power * math.log((model.reference_spot or spot) / spot)
    today = base * math.exp(min(logarithm, 100.0))
    easing = power * model.stock_drop * today * years
    return today, min(today * math.log1p(easing) / easing if easing > 0.0 else today, MOST_HAZARD)
