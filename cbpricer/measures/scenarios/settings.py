"""The bond and the market that a scenario leaves, the share price aside."""

from functools import cached_property
from typing import NamedTuple

from cbpricer.resolve.bond import ResolvedBond
from cbpricer.resolve.clock import DAYS_A_YEAR, INSTANT
from cbpricer.resolve.later import resolve_later, terms_of
from cbpricer.resolve.perpetual import Horizon, horizon_of
from cbpricer.resolve.request import Resolved
from cbpricer.schemas import bond as schema
from cbpricer.schemas.scenarios import Scenario
from solver.checks.inputs import Inputs
from solver.measures.scenarios.horizon import History, coupons_paid, rolled
from solver.measures.scenarios.shifts import Shift, shifted
from solver.models.floating import floats, with_fixed_coupons
from solver.results import Notice
from solver.terms import Bond, Market

# A bond with less than this left, in years, is too near its end to be resolved.
_LAST_MINUTES = 2e-5


class Setting(NamedTuple):
    """`income` is what the holder was paid on the way, short of a matured bond's last coupon."""

    inputs: Inputs
    takeover_put: float | None
    income: float = 0.0
    notices: tuple[Notice, ...] = ()
    matured: bool = False


def projected_bond(inputs: Inputs) -> Bond:
    bond = inputs.bond
    return with_fixed_coupons(bond, inputs.market.rate) if floats(bond) else bond


def matures_within(days: int, contract: ResolvedBond) -> bool:
    return (
        days > 0 and days / DAYS_A_YEAR > min(contract.due, contract.bond.maturity) - _LAST_MINUTES
    )


class Settings:
    """The settings of one request, which share the bond of each horizon."""

    def __init__(self, document: object, resolved: Resolved) -> None:
        self._document, self._today = document, resolved
        self._aged: dict[tuple[int, Horizon | None], Setting] = {}

    def of(self, scenario: Scenario) -> Setting:
        shift = Shift(scenario.volatility, scenario.credit, scenario.rate, scenario.fx)
        key = scenario.days, self._horizon(shift)
        if key not in self._aged:
            self._aged[key] = self._after(*key)
        setting = self._aged[key]
        inputs = setting.inputs._replace(market=shifted(setting.inputs.market, shift))
        return setting._replace(inputs=inputs)

    @cached_property
    def _terms(self) -> schema.Bond:
        return terms_of(self._document)

    def _horizon(self, shift: Shift) -> Horizon | None:
        """A perpetual's, which depends on the market."""
        if not self._today.contract.perpetual:
            return None
        _, market, model, _ = self._today.inputs
        market = shifted(market, shift)
        levels = market.volatility, market.rate, market.credit
        return horizon_of(self._terms, *levels, model, credit_known=True)

    def _after(self, days: int, horizon: Horizon | None) -> Setting:
        inputs, contract = self._today.inputs, self._today.contract
        if not (days or horizon):
            return Setting(inputs, contract.takeover_put)
        bond, market = inputs.bond, inputs.market
        projected = projected_bond(inputs)
        if matures_within(days, contract):
            return self._at_maturity(projected, market)
        later = resolve_later(self._terms, contract, projected, days, horizon)
        if not days:
            return Setting(inputs._replace(bond=later.bond), later.takeover_put)
        years = days / DAYS_A_YEAR
        history = History(bond, market, years, later.bond)
        return Setting(
            inputs._replace(bond=history.bond, market=rolled(history.market, years)),
            later.takeover_put,
            coupons_paid(projected, years, later.bond) + history.passed_through,
            _lapsed(bond, later.bond),
        )

    def _at_maturity(self, bond: Bond, market: Market) -> Setting:
        history = History(bond, market, bond.maturity, bond)
        due = (
            c for c in bond.coupons if bond.settlement + INSTANT < c.time < bond.maturity - INSTANT
        )
        message = (
            "The bond matures within the days. The shifts strike at maturity, and the price is the "
            "principal or the shares that the holder gets, with no call or put used before."
        )
        return Setting(
            self._today.inputs._replace(bond=history.bond),
            None,
            sum(coupon.amount for coupon in due) + history.passed_through,
            (Notice("matured", message),),
            matured=True,
        )


def _lapsed(bond: Bond, later: Bond) -> tuple[Notice, ...]:
    closes = bond.conversion.end >= bond.settlement and later.conversion.end < later.settlement
    ended = {
        "A put": len(bond.puts) > len(later.puts),
        "Conversion": closes,
        "A call": len(bond.calls) > len(later.calls),
    }
    for right, ends in ended.items():
        if ends:
            message = f"{right} ends within the days. It is taken to lapse unused."
            return (Notice("right_lapsed", message),)
    return ()
