"""How a bond ends and how long it lives, beside its price and the income of bond and shares."""

from typing import NamedTuple

from solver.checks.inputs import checked
from solver.clauses.interest import INSTANT
from solver.measures.posing import posed, settled
from solver.measures.price import price_from
from solver.models.curves import total_to
from solver.problem.case import Case
from solver.results import Price
from solver.scheme.endings import Endings, endings_of
from solver.terms import Bond, Market, Model, Numerics


class Outlook(NamedTuple):
    """`bond` has floating coupons projected. `annual_dividends` is in points, on its shares."""

    base: Price
    endings: Endings
    bond: Bond
    annual_dividends: float


def outlook(bond: Bond, market: Market, model: Model, numerics: Numerics) -> Outlook:
    problem = posed(checked(bond, market, model, numerics))
    case = problem.case
    base = price_from(problem, settled(case, case.at_spot()))
    return Outlook(base, endings_of(case), case.bond, _dividends_in_a_year(case))


def _dividends_in_a_year(case: Case) -> float:
    market = case.market
    cash = sum(each.amount for each in market.dividends if INSTANT < each.time < 1.0 + INSTANT)
    return cash * case.bond.parity_per_share + total_to(market.dividend_yield, 1.0) * case.parity
