"""What a bond would be worth after shifts in its market, days that pass, or a takeover."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from cbpricer.measures.common import Report, solve, with_id
from cbpricer.measures.price import price_report
from cbpricer.measures.scenarios.checks import check_setting, doubts_about
from cbpricer.measures.scenarios.settings import Setting, Settings, key_of
from cbpricer.problems import Problem, invalid
from cbpricer.resolve.request import Resolved, resolve
from cbpricer.schemas.scenarios import Scenario, ScenariosRequest
from solver.errors import PricingError
from solver.measures.scenarios.payouts import at_maturity, on_takeover
from solver.measures.scenarios.shifts import Worth, ladder
from solver.models.prepare import exchange_rate
from solver.results import Notice, Price

_TODAY = key_of(Scenario())


class _Outcome(NamedTuple):
    spot: float
    exchange_rate: float
    worth: Worth
    income: float


def run(document: object) -> Report:
    request, resolved = resolve(ScenariosRequest, document)
    scenarios, settings = request.scenarios, Settings(document, resolved)
    groups: dict[tuple[float, ...], list[int]] = defaultdict(list)
    for index, scenario in enumerate(scenarios):
        groups[key_of(scenario)].append(index)
    for first, *_ in groups.values():
        check_setting(scenarios[first], f"scenarios[{first}]", resolved)

    unshifted = groups.pop(_TODAY, [])
    spots = _spots(resolved, scenarios, unshifted)
    today, worths = solve(ladder, resolved, spots=spots)
    rate = exchange_rate(resolved.inputs)
    outcomes = {
        i: _Outcome(s, rate, w, 0.0) for i, s, w in zip(unshifted, spots, worths, strict=True)
    }
    notices = doubts_about(scenarios)
    for members in groups.values():
        with _blaming(members[0], scenarios[members[0]], resolved):
            setting = settings.of(scenarios[members[0]])
            spots = _spots(resolved, scenarios, members)
            found, raised = _outcomes(setting, spots, scenarios[members[0]].takeover is not None)
        outcomes.update(zip(members, found, strict=True))
        notices += [(members[0], notice) for notice in (*setting.notices, *raised)]

    today.warnings += _news(notices, today.warnings)
    results = list(_results(scenarios, outcomes, today, resolved))
    return with_id(request, price_report(today, resolved) | {"results": results})


def _spots(resolved: Resolved, scenarios: list[Scenario], members: list[int]) -> list[float]:
    spot, chosen = resolved.inputs.market.spot, (scenarios[index] for index in members)
    return [spot * (1.0 + each.spot) * (1.0 + (each.takeover or 0.0)) for each in chosen]


def _outcomes(
    setting: Setting, spots: list[float], is_takeover: bool
) -> tuple[list[_Outcome], list[Notice]]:
    bond, rate, income = setting.inputs.bond, exchange_rate(setting.inputs), setting.income
    if setting.matured:
        payouts = [(spot, *at_maturity(bond, spot / rate)) for spot in spots]
        return [_Outcome(spot, rate, worth, income + last) for spot, worth, last in payouts], []
    if is_takeover:
        worths = [on_takeover(bond, bid / rate, setting.takeover_put) for bid in spots]
        notices = [] if setting.takeover_put else _below_floor(setting, worths)
    else:
        price, worths = ladder(*setting.inputs, spots=spots)
        notices = price.warnings
    return [_Outcome(s, rate, w, income) for s, w in zip(spots, worths, strict=True)], notices


def _below_floor(setting: Setting, worths: list[Worth]) -> list[Notice]:
    floor = ladder(*setting.inputs, spots=())[0].bond_floor
    if min(worth.dirty_price - worth.accrued for worth in worths) >= floor:
        return []
    message = (
        f"The shares at the bid are worth less than the bond floor, {floor:.5g}, and the holder is "
        "taken to convert. Send bond.takeover_put if the bond can be put on a change of control."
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


def _news(notices: list[tuple[int, Notice]], known: list[Notice]) -> Iterator[Notice]:
    """Each kind of warning once, from the first scenario to raise it."""
    seen = {notice.code for notice in known}
    for index, notice in sorted(notices, key=lambda raised: raised[0]):
        if notice.code not in seen:
            seen.add(notice.code)
            yield Notice(notice.code, f"In scenarios[{index}]: {notice.message}")


def _results(
    scenarios: list[Scenario], outcomes: dict[int, _Outcome], today: Price, resolved: Resolved
) -> Iterator[Report]:
    share = resolved.inputs.market.spot / exchange_rate(resolved.inputs)
    hedge = today.delta * 100.0 / resolved.inputs.bond.face_value
    for index, scenario in enumerate(scenarios):
        spot, rate, (dirty_price, accrued, delta), income = outcomes[index]
        pnl = dirty_price + income - today.dirty_price
        result = {
            "spot": spot,
            "price": dirty_price - accrued,
            "accrued": accrued,
            "delta": delta,
            "income": income,
            "pnl": pnl,
            "hedged_pnl": pnl - hedge * (spot / rate - share),
        }
        yield result if scenario.name is None else {"name": scenario.name} | result
