"""What would fit, where nothing does."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from solver.checks.inputs import Inputs
from solver.errors import PricingError
from solver.models.calibration.fit import has_fit
from solver.models.curves import raised, scaled
from solver.models.prepare import restated_market
from solver.terms import AFV, Curve, Market

_MOST_VOLATILITY = 3.0
_VOLATILITIES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, _MOST_VOLATILITY)
_PARTS = (1.0, 0.3, 0.1, 0.01, 0.001, 0.0)
_HALVINGS = 10
_MARGIN = 1.001  # so that the figure fits as it is printed


def refusal_of(inputs: Inputs) -> PricingError:
    """The least volatility that fits, and the most credit risk, each with all else as it is."""
    market, model = inputs.market, inputs.model
    credit = "credit spread" if isinstance(model, AFV) and model.credit_is_spread else "hazard rate"
    quoted = market.volatility
    highest = max(quoted.values) if isinstance(quoted, Curve) else quoted
    remedies, field = [], "market.volatility"

    def fits_raised(rise: float) -> bool:
        return _fits(inputs, replace(market, volatility=raised(quoted, rise)))

    def fits_scaled(part: float) -> bool:
        return _fits(inputs, replace(market, credit=scaled(market.credit, part)))

    rises = [level - highest for level in _VOLATILITIES if level > highest]
    rise = _edge(fits_raised, [0.0, *rises])
    if rise is None:
        remedies.append(f"no volatility up to {_MOST_VOLATILITY:g} fits")
        field = "market.credit"
    else:
        least = min(_printed((highest + rise) * _MARGIN, math.ceil), _MOST_VOLATILITY)
        remedies.append(
            f"the least volatility that fits is this curve plus {least - highest:.4f}"
            if isinstance(quoted, Curve)
            else f"the least volatility that fits is {least:.4g}"
        )
    part = _edge(fits_scaled, _PARTS)
    if part is None:
        field = "market.dividends" if rise is None else field
    elif isinstance(market.credit, Curve):
        most = _printed(part / _MARGIN, math.floor)
        remedies.append(f"the most {credit} that fits is this curve times {most:.4g}")
    else:
        most = _printed(part * market.credit / _MARGIN, math.floor)
        remedies.append(f"the most {credit} that fits is {most:.4g}")
    cause = "default alone makes" if part is not None else "the dividends alone make"
    return PricingError(
        field,
        f"{cause} the call to maturity dearer than the market's, so `calibrate` has no fit: "
        f"{'; '.join(remedies)}. Without `calibrate` the volatility is taken as the model's own",
    )


def _fits(inputs: Inputs, market: Market) -> bool:
    assert isinstance(inputs.model, AFV)
    try:
        return has_fit(inputs.bond, restated_market(market, inputs.model), inputs.model)
    except PricingError:
        return False


def _edge(fits: Callable[[float], bool], values: Sequence[float]) -> float | None:
    """Where `values`, of which the first does not fit, begin to; None if they never do."""
    for failing, fitting in pairwise(values):
        if fits(fitting):
            for _ in range(_HALVINGS):
                middle = 0.5 * (fitting + failing)
                fitting, failing = (middle, failing) if fits(middle) else (fitting, middle)
            return fitting
    return None


def _printed(value: float, rounding: Callable[[float], int]) -> float:
    """To four figures, rounded to the side that fits."""
    unit: float = 10.0 ** (math.floor(math.log10(value)) - 3) if value > 0.0 else 1.0
    return rounding(value / unit) * unit
