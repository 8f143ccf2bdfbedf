"""The step from a measure's arguments to the engine's case, and from its solution back."""

import math
from typing import NamedTuple

from solver.checks.inputs import Inputs
from solver.errors import PricingError
from solver.fem.elements import Floats
from solver.kernels.records import RATE
from solver.models.calibration.fit import Fit
from solver.models.calibration.targets import NoFitError
from solver.models.no_fit import refusal_of
from solver.models.prepare import exchange_rate, prepared_with_fit
from solver.problem.case import DAY, Case, case_of
from solver.results import Fitted, Notice
from solver.scheme.discretisation import Discretisation
from solver.scheme.error_control import converged
from solver.scheme.solve import Solution
from solver.terms import TF

USE_AFV = (
    'To price it under AFV, which is free of this, send "model": {"name": "afv"} and keep '
    "`credit_spread`; in `solver`, that is AFV(credit_is_spread=True)"
)


class Posed(NamedTuple):
    """`inputs` are the caller's. The case is in the bond's currency, with the fit applied."""

    inputs: Inputs
    case: Case
    fit: Fit | None = None

    @property
    def parity_per_spot(self) -> float:
        """Points of parity for each unit of the share price as it is quoted."""
        return self.case.bond.parity_per_share / exchange_rate(self.inputs)

    @property
    def calibration(self) -> list[Fitted] | None:
        _, market, model, _ = self.inputs
        if self.fit is None or isinstance(model, TF):
            return None
        scale = (market.spot / (model.reference_spot or market.spot)) ** model.hazard_elasticity
        return [Fitted(time, level, base * scale) for time, level, base in self.fit.pillars]

    @property
    def warnings(self) -> list[Notice]:
        return [] if self.fit is None else self.fit.warnings


def posed(
    inputs: Inputs,
    spots: tuple[float, ...] = (),
    snapshots: tuple[float, ...] = (0.0, DAY),
    keeps: bool = False,
) -> Posed:
    """`inputs` have been `checked`. The case covers `spots`, which are as the share is quoted."""
    if inputs.market.fx is not None:
        spots = tuple([spot / inputs.market.fx.spot for spot in spots])
    try:
        restated, fit = prepared_with_fit(inputs)
    except NoFitError:
        raise refusal_of(inputs) from None
    return Posed(inputs, case_of(*restated, spots, snapshots, keeps), fit)


def settled(
    case: Case,
    parities: Floats,
    scenarios: Floats | None = None,
    watched: int = 1,
    leeway: float = 1.0,
    first: tuple[Discretisation, float] | None = None,
) -> Solution:
    """As `converged`, but a refusal that is TF's own says what would price the bond."""
    try:
        return converged(case, parities, scenarios, watched, leeway, first)
    except PricingError as error:
        if isinstance(case.model, TF) and error.field == "model":
            reason = error.message.removesuffix('; use "afv"')
            raise PricingError("model", f"{reason}. {USE_AFV}") from None
        raise


def growth_between(case: Case, start: float, end: float) -> float:
    """What turns a value at `start` into the forward price for settlement at `end`."""
    if end <= start:
        return 1.0
    return math.exp(case.forwards.integral(RATE, end) - case.forwards.integral(RATE, start))


def clean_price(case: Case, value: float) -> float:
    """From the engine's value today."""
    dirty = value * growth_between(case, 0.0, case.bond.settlement)
    return dirty - case.timeline.interest.at_settlement
