"""What a bond would be worth after shifts in its market, days that pass, or a takeover."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter, itemgetter

from cbpricer.measures.common import Report, solve, with_id
from cbpricer.measures.price import price_report
from cbpricer.measures.scenarios.checks import check_setting, doubts_about
from cbpricer.measures.scenarios.settings import Setting, Settings, projected_bond
from cbpricer.problems import Problem, invalid
from cbpricer.resolve.request import Resolved, resolve
from cbpricer.schemas.scenarios import Scenario, ScenariosRequest
from solver.errors import PricingError
from solver.measures.scenarios.payouts import at_maturity, on_takeover
from solver.measures.scenarios.shifts import Worth, ladder, priced_ladder
from solver.models.prepare import exchange_rate
from solver.results import Notice, Price

_all_but_spot = attrgetter("days", "volatility", "credit", "rate", "fx", "takeover")
_UNSHIFTED = _all_but_spot(Scenario())


def run(document: object) -> Report:
    request, resolved = resolve(ScenariosRequest, document)
    scenarios, settings = request.scenarios, Settings(document, resolved)
    groups = defaultdict(list)
    for index, key in enumerate(map(_all_but_spot, scenarios)):
        groups[key].append(index)
    for members in groups.values():
        check_setting(scenarios[members[0]], f"scenarios[{members[0]}]", resolved)

    table = _Table(scenarios, resolved, groups.pop(_UNSHIFTED, []))
    for members in groups.values():
        scenario = scenarios[members[0]]
        with _blaming(members[0], scenario, resolved):
            table.add(members, settings.of(scenario))
    return with_id(request, table.report())


class _Table:
    """Today's price, and the results so far. `members` index scenarios that share a setting."""

    def __init__(self, scenarios: list[Scenario], resolved: Resolved, members: list[int]) -> None:
        self._scenarios, self._resolved = scenarios, resolved
        self._results: dict[int, Report] = {}
        self._notices = doubts_about(scenarios)
        spots = self._spots(members)
        self._today, worths = solve(priced_ladder, resolved, spots=spots)
        self._record(members, spots, worths, Setting(resolved.inputs, None))

    def add(self, members: list[int], setting: Setting) -> None:
        spots, premium = self._spots(members), self._scenarios[members[0]].takeover
        bond, rate = projected_bond(setting.inputs), exchange_rate(setting.inputs)
        if setting.matured:
            worths, notices = [at_maturity(bond, spot / rate) for spot in spots], []
        elif premium is not None:
            spots = [spot * (1.0 + premium) for spot in spots]
            worths = [on_takeover(bond, bid / rate, setting.takeover_put) for bid in spots]
            notices = [] if setting.takeover_put else _below_floor(worths, self._today)
        else:
            worths, notices = ladder(*setting.inputs, spots=spots)
        self._record(members, spots, worths, setting)
        self._notices += [(members[0], notice) for notice in (*setting.notices, *notices)]

    def report(self) -> Report:
        """Each kind of warning comes once, from the first scenario to raise it."""
        report = price_report(self._today, self._resolved)
        warnings = report["warnings"]
        for index, notice in sorted(self._notices, key=itemgetter(0)):
            if all(warning["code"] != notice.code for warning in warnings):
                message = f"In scenarios[{index}]: {notice.message}"
                warnings.append({"code": notice.code, "message": message})
        return report | {"results": [self._results[index] for index in sorted(self._results)]}

    def _spots(self, members: list[int]) -> list[float]:
        spot = self._resolved.inputs.market.spot
        return [spot * (1.0 + self._scenarios[index].spot) for index in members]

    def _record(
        self, members: list[int], spots: list[float], worths: list[Worth], setting: Setting
    ) -> None:
        inputs, rate = self._resolved.inputs, exchange_rate(setting.inputs)
        cost, share = self._today.dirty_price, inputs.market.spot / exchange_rate(inputs)
        hedge = self._today.delta * 100.0 / inputs.bond.face_value
        for index, spot, worth in zip(members, spots, worths, strict=True):
            dirty_price, accrued, delta, last_coupon = worth
            income, name = setting.income + last_coupon, self._scenarios[index].name
            pnl = dirty_price + income - cost
            result = {
                "spot": spot,
                "price": dirty_price - accrued,
                "accrued": accrued,
                "delta": delta,
                "income": income,
                "pnl": pnl,
                "hedged_pnl": pnl - hedge * (spot / rate - share),
            }
            self._results[index] = result if name is None else {"name": name} | result


def _below_floor(worths: list[Worth], today: Price) -> list[Notice]:
    if all(worth.dirty_price - worth.accrued >= today.bond_floor for worth in worths):
        return []
    message = (
        "The shares at the bid are worth less than the bond floor, yet the holder is taken to "
        "convert. Send bond.takeover_put if the bond can be put on a change of control."
    )
    return [Notice("takeover_below_floor", message)]


@contextmanager
def _blaming(index: int, scenario: Scenario, resolved: Resolved) -> Iterator[None]:
    """Today's request was priced, so a refusal is the scenario's doing."""
    try:
        yield
    except (PricingError, Problem) as error:
        name = error.field.removeprefix("market.").partition("[")[0]
        field = f"market.{resolved.credit_field}" if name == "credit" else error.field
        own = name in ("volatility", "credit", "rate") and getattr(scenario, name)
        blamed = f"scenarios[{index}]" + (f".{name}" if own else "")
        message = f"leaves a request that cannot be priced: {field}: {error.message}"
        raise invalid(blamed, message, "cannot_price") from None
