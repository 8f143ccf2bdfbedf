"""Contingent conversion: a barred layer beside the free one, exchanged at each quarter's end."""

from bisect import bisect_left, bisect_right

from solver.clauses.parts import Feature, Parts, Scene, State, trade_of
from solver.kernels.records import BARRED, INSTANT, SOURCE, STRAIGHT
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
    tests = terms.tests[
        bisect_right(terms.tests, INSTANT) : bisect_left(terms.tests, end - INSTANT)
    ]
    if end <= INSTANT or (terms.met and not tests):
        return
    barred = State(tests[0] if terms.met else 0.0, end, excludes=STRAIGHT, bits=BARRED)
    stride = parts.add_axis((State(), barred), today=int(not terms.met)).stride
    first, last = parts.add_knots([(0.0, 100.0 * terms.trigger)])
    for state, side in ((0, -1.0), (1, 1.0)):
        trade = trade_of(
            SOURCE,
            stride,
            2,
            state,
            1 - state,
            STRAIGHT,
            side=side,
            first_trigger=first,
            last_trigger=last,
        )
        parts.add_trade_on(tests, trade)
    parts.contract["barred_until"] = end
    parts.needs.jumps = True
    if bites:
        parts.needs.features.append(Feature(100.0 * terms.trigger, _WIDTH))
        for time in tests:
            parts.add_kink(time)
    if not bites and bond.conversion.end > end:
        parts.sleeps_above = 100.0 * terms.trigger
