"""Restates checked inputs in the terms that the engine prices.

The engine knows one currency, fixed coupons, and a volatility and a hazard rate that are the
model's own.
"""

from dataclasses import replace

from solver.checks.inputs import Inputs
from solver.models.calibration.fit import Fit, fit_of
from solver.models.currency import in_bond_currency
from solver.models.curves import scaled
from solver.models.floating import floats, with_fixed_coupons
from solver.terms import AFV, Market, Model


def prepared(inputs: Inputs) -> Inputs:
    """The reference spot is pinned, so the result can be priced at another spot as it stands."""
    return prepared_with_fit(inputs)[0]


def prepared_with_fit(inputs: Inputs, start: float = 0.0) -> tuple[Inputs, Fit | None]:
    """`start` is the time at which a fit is made."""
    bond, market, model, numerics = inputs
    fit = None
    if floats(bond):
        bond = with_fixed_coupons(bond, market.rate)
    market = restated_market(market, model)
    if isinstance(given := model, AFV):
        reference = (given.reference_spot or inputs.market.spot) / exchange_rate(inputs)
        if given.calibrate:
            # The fitted base hazard makes up for any reference, and is best scaled at the spot.
            fit = fit_of(bond, market, given, start)
            market, reference = fit.market, market.spot
        model = AFV(given.stock_drop, given.recovery, given.hazard_elasticity, reference)
    return Inputs(bond, market, model, numerics), fit


def restated_market(market: Market, model: Model) -> Market:
    """In the bond's currency, and under AFV with a hazard rate."""
    if market.fx is not None:
        market = in_bond_currency(market, market.fx)
    if isinstance(model, AFV) and model.credit_is_spread:
        market = replace(market, credit=scaled(market.credit, 1.0 / (1.0 - model.recovery)))
    return market


def exchange_rate(inputs: Inputs) -> float:
    """Divides a share price as it is quoted, to give it in the bond's currency."""
    return 1.0 if inputs.market.fx is None else inputs.market.fx.spot
