"""What the credit model asks for, and whose shares the bond converts into."""

from typing import NamedTuple

from solver.clauses.parts import Parts, Scene, State
from solver.kernels.records import ARMED, BARRED, STRAIGHT, TALLIED
from solver.terms import AFV, Bond

# Spread × maturity. Past this TF can value a bond below its shares, even with no yield.
_DISTRESS = 0.25


class Seen(NamedTuple):
    converts_early: bool
    kinked_default: bool  # it pays the larger of a recovery and the shares
    elastic: bool


_SOUND, _DISTRESSED = Seen(False, False, False), Seen(True, False, False)


def is_elastic(scene: Scene) -> bool:
    return isinstance(scene.model, AFV) and scene.model.hazard_elasticity > 0.0


def sees(scene: Scene) -> Seen:
    model, at_risk = scene.model, scene.bond.exchangeable == "unsecured"
    if not isinstance(model, AFV):
        return _DISTRESSED if at_risk or scene.credit_to_maturity > _DISTRESS else _SOUND
    kinked = model.recovery > 0.0 and model.stock_drop < 1.0 and not at_risk
    return Seen(at_risk, kinked, is_elastic(scene))


def bring(parts: Parts, bond: Bond, seen: Seen) -> None:
    parts.needs.free_boundary |= seen.converts_early
    parts.needs.doubtful |= seen.kinked_default
    if bond.exchangeable is not None:
        at_risk = bond.exchangeable == "unsecured"
        parts.contract["shares_at_risk" if at_risk else "shares_pledged"] = True
    if seen.elastic:  # the bond floor then depends on the share, and needs a layer
        straight = State(excludes=ARMED | BARRED | TALLIED, bits=STRAIGHT)
        parts.contract["straight"] = parts.add_axis((State(), straight)).stride
