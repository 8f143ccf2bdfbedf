"""What is due at maturity: the principal, or a mandatory's shares."""

from solver.clauses.parts import Parts, Scene
from solver.kernels.records import SETTLE, STRAIGHT, Right
from solver.terms import Bond


def sees(scene: Scene) -> None:
    return None


def bring(parts: Parts, bond: Bond, seen: None) -> None:
    last_coupon, strikes, contract = parts.interest.last_coupon, bond.mandatory, parts.contract
    if strikes is None:
        forfeited = last_coupon if bond.conversion.interest == "forfeited" else 0.0
        contract["principal"] = bond.redemption
        contract["maturity_kink"] = max(bond.redemption + forfeited, 1.0)
        return
    # The shares due below the lower strike are capped at par, then floored by the fewest.
    lower, upper = (bond.parity_per_share * k for k in (strikes.lower_strike, strikes.upper_strike))
    contract |= {"principal": 0.0, "maturity_kink": upper, "shares_at_maturity": 100.0 / lower}
    leg = Right(SETTLE, True, has_accrued=True, bonus=last_coupon, unless=STRAIGHT)
    first, last = parts.add_knots([(0.0, 100.0)])
    for right in (
        leg._replace(first_knot=first, last_knot=last),
        leg._replace(caps=False, shares=100.0 / upper),
    ):
        parts.add_right(bond.maturity, bond.maturity, right)
