"""The holder's puts. `counts` has those with a trigger."""

from solver.clauses.offers import MANY_DATES, add_offer, offer_of
from solver.clauses.parts import Parts, Scene
from solver.terms import Bond


def sees(scene: Scene) -> None:
    return None


def bring(parts: Parts, bond: Bond, seen: None) -> None:
    dates = 0
    for put in bond.puts:
        if put.trigger is None and (offer := offer_of(put, bond)):
            add_offer(parts, offer)
            parts.needs.free_boundary |= offer.lasts
            dates += not offer.lasts
    parts.needs.doubtful |= dates > MANY_DATES
