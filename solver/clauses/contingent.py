"""Contingent conversion: a barred layer beside the free one, exchanged at each quarter's end."""

from solver.clauses.parts import Feature, Parts, Scene, State
from solver.kernels.records import BARRED, INSTANT, SOURCE, STRAIGHT, Trade
from solver.terms import AFV, Bond

_HIGH_YIELD = 0.03  # with borrow cost: from here on a test leaves a jump that steps must follow
_WIDTH = 0.15  # of elements at the trigger then, per unit of volatility


def sees(scene: Scene) -> bool:
    """Whether the bar surely bites. If not, the steps show whether a holder would convert early."""
    if scene.bond.conversion.contingent is None:
        return False
    survives = isinstance(scene.model, AFV) and scene.model.stock_drop < 1.0
    return survives or bool(scene.market.dividends) or scene.most_yield > _HIGH_YIELD


def bring(parts: Parts, bond: Bond, bites: bool) -> None:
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
        for time in tests:
            parts.add_trade(time, time, trade)
    parts.contract["barred_until"] = end
    parts.needs.jumps = True
    if bites:
        parts.needs.features.append(Feature(100.0 * terms.trigger, _WIDTH))
        for time in tests:
            parts.add_kink(time)
    if not bites and bond.conversion.end > end:
        parts.sleeps_above = 100.0 * terms.trigger
