"""What would fit, where nothing does."""

import math
from collections.abc import Callable
from dataclasses import replace

from solver.checks.inputs import Inputs
from solver.errors import PricingError
from solver.models.curves import raised, scaled
from solver.models.prepare import prepared
from solver.terms import AFV, Curve, Market

_MOST_VOLATILITY = 3.0
_HALVINGS = 13
_MARGIN = 1.001  # so that the figure fits as it is printed


def refusal_of(inputs: Inputs) -> PricingError:
    """The least volatility that fits, and the most credit risk, each with all else as it is."""
    market, model = inputs.market, inputs.model
    credit = "credit spread" if isinstance(model, AFV) and model.credit_is_spread else "hazard rate"
    quoted = market.volatility
    highest = max(quoted.values) if isinstance(quoted, Curve) else quoted
    remedies, field = [], "market.volatility"
    rise = _edge(
        inputs,
        lambda rise: replace(market, volatility=raised(quoted, rise)),
        max(_MOST_VOLATILITY - highest, 0.0),
        0.0,
    )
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
    part = _edge(inputs, lambda part: replace(market, credit=scaled(market.credit, part)), 0.0, 1.0)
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


def _edge(
    inputs: Inputs, market_at: Callable[[float], Market], fitting: float, failing: float
) -> float | None:
    """The value that fits nearest to one that does not; None if even `fitting` does not."""

    def fits(value: float) -> bool:
        try:
            prepared(inputs._replace(market=market_at(value)))
        except PricingError:
            return False
        return True

    if not fits(fitting):
        return None
    for _ in range(_HALVINGS):
        middle = 0.5 * (fitting + failing)
        fitting, failing = (middle, failing) if fits(middle) else (fitting, middle)
    return fitting


def _printed(value: float, rounding: Callable[[float], int]) -> float:
    """To four figures, rounded to the side that fits."""
    unit: float = 10.0 ** (math.floor(math.log10(value)) - 3) if value > 0.0 else 1.0
    return rounding(value / unit) * unit
