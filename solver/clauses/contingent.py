"""Contingent conversion: a barred layer beside the free one, exchanged at each quarter's end."""

from solver.clauses.parts import Parts, Scene, State
from solver.kernels.records import BARRED, INSTANT, SOURCE, STRAIGHT, Trade
from solver.terms import AFV, Bond


def sees(scene: Scene) -> bool:
    """Whether only a yield or the spread could make a holder convert early.

    The steps then show whether he ever would, and until they do the barred layers can sleep.
    """
    survives = isinstance(scene.model, AFV) and scene.model.stock_drop < 1.0
    return scene.bond.conversion.contingent is not None and not (survives or scene.market.dividends)


def bring(parts: Parts, bond: Bond, may_sleep: bool) -> None:
    terms = bond.conversion.contingent
    if terms is None:
        return
    end = min(terms.end, bond.maturity)
    tests = [time for time in terms.tests if INSTANT < time < end - INSTANT]
    if end <= INSTANT or (terms.met and not tests):
        return
    barred = State(min(tests) if terms.met else 0.0, end, excludes=STRAIGHT, bits=BARRED)
    stride = parts.add_axis((State(), barred), today=int(not terms.met)).stride
    first, last = parts.add_knots([(0.0, 100.0 * terms.trigger)])
    free = Trade(
        SOURCE, stride, 2, 0, 1, STRAIGHT, side=-1.0, first_trigger=first, last_trigger=last
    )
    for trade in (free, free._replace(state=1, source=0, side=1.0)):
        parts.trades += [(time, time, trade) for time in tests]
    parts.contract["barred_until"] = end
    if may_sleep and bond.conversion.end > end:
        parts.sleeps_above = 100.0 * terms.trigger
