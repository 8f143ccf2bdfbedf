"""The fit, as ordinary curves of volatility and hazard for the engine."""

import math
from dataclasses import replace
from typing import NamedTuple

from solver.kernels.records import CREDIT, VOLATILITY
from solver.models.calibration.closed_form import closed_form_factors
from solver.models.calibration.forward_solve import ForwardSolve
from solver.models.calibration.pillars import pillars_for
from solver.models.calibration.targets import (
    Factors,
    NoFitError,
    Stretch,
    stretches_of,
    totals_by_pillar,
)
from solver.models.curves import means_of
from solver.models.forwards import forwards_of
from solver.results import Notice
from solver.terms import AFV, Bond, Curve, Market

_MATERIAL_MISS = 0.002  # of implied volatility
_MATERIAL_STRANDED = 0.0002  # the price is off by about this share of face


class Fit(NamedTuple):
    """The market's `credit` is the base hazard with its own spot as the reference."""

    market: Market
    pillars: list[tuple[float, float, float]]  # as `results.Fitted` has them
    warnings: list[Notice]


def fit_of(bond: Bond, market: Market, model: AFV, start: float = 0.0) -> Fit:
    """`market` is in one currency, with a hazard rate. `start` is the day on which it is seen."""
    pillars = pillars_for(bond, market)
    forwards = forwards_of(market, bond.maturity)
    ends, stretches = stretches_of(market, forwards, pillars, start)
    if _needs_a_solve(stretches, model):
        factors = ForwardSolve(stretches, model).factors()
    else:
        factors = closed_form_factors(stretches, model.stock_drop == 1.0)
    if factors is None:
        raise NoFitError("market.volatility", "is too low for `calibrate` to have a fit")
    variances, hazards = [], []
    for end, stretch in zip(ends, stretches, strict=True):
        row = forwards.row_before(end)
        variances.append(factors.variance[stretch.pillar] * row[VOLATILITY] ** 2)
        hazards.append(factors.hazard[stretch.pillar] * max(row[CREDIT], 0.0))
    curves = [each for each in (market.volatility, market.credit) if isinstance(each, Curve)]
    kept = {*pillars, *(time for curve in curves for time in curve.times[:-1])}
    means = zip(ends, means_of(ends, variances), means_of(ends, hazards), strict=True)
    times, variance, hazard = zip(*[mean for mean in means if mean[0] in kept], strict=True)
    volatility = Curve(times, tuple(map(math.sqrt, variance)))
    fitted = replace(market, volatility=volatility, credit=Curve(times, hazard))
    listed = list(zip(times, volatility.values, hazard, strict=True))
    return Fit(fitted, listed, _missed_calls(pillars, stretches, factors) + _emptied(factors))


def has_fit(bond: Bond, market: Market, model: AFV) -> bool:
    forwards = forwards_of(market, bond.maturity)
    _, stretches = stretches_of(market, forwards, pillars_for(bond, market), 0.0)
    if _needs_a_solve(stretches, model):
        return ForwardSolve(stretches, model).has_fit()
    return closed_form_factors(stretches, model.stock_drop == 1.0) is not None


def _needs_a_solve(stretches: list[Stretch], model: AFV) -> bool:
    is_plain = model.hazard_elasticity == 0.0 and model.stock_drop in (0.0, 1.0)
    return any(each.dividend or (each.hazard and not is_plain) for each in stretches)


def _emptied(factors: Factors) -> list[Notice]:
    if factors.stranded < _MATERIAL_STRANDED:
        return []
    message = (
        "The cash dividends can take the share to nothing, where the fit cannot follow the hazard, "
        f"and this price may be off by about {100.0 * factors.stranded:.2f} points. Give the later "
        "ones as a `dividend_yield`, or set `hazard_elasticity` to 0."
    )
    return [Notice("calibration_inexact", message)]


def _missed_calls(pillars: list[float], stretches: list[Stretch], factors: Factors) -> list[Notice]:
    if max(map(abs, factors.misses)) < 1e-6:
        return []
    variances, _ = totals_by_pillar(stretches)
    vegas = [
        math.exp(-min(variance / 8.0, 30.0)) * math.sqrt(time / math.tau)
        for time, variance in zip(pillars, variances, strict=True)
    ]
    misses = [miss / vega for miss, vega in zip(factors.misses, vegas, strict=True)]
    miss, time = max(zip(misses, pillars, strict=True), key=lambda each: abs(each[0]))
    if abs(miss) < _MATERIAL_MISS:
        return []
    message = (
        "Default and dividends explain so much of the longer calls that no volatility reprices "
        "every maturity. The call to the bond's maturity and the survival curve are met; the call "
        f"to {time:.3g} years is missed by about {miss:+.3f} of volatility. A volatility curve "
        "that rises with maturity would fit better."
    )
    return [Notice("calibration_inexact", message)]
