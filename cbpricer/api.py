"""The measures as Python functions. Their arguments are the members of the routes' requests."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from cbpricer.measures import MEASURES
from cbpricer.schemas import (
    AnalysisResponse,
    GreeksResponse,
    ImpliedResponse,
    PriceResponse,
    ScenariosResponse,
    SurfaceResponse,
)
from cbpricer.schemas.bond import Bond
from cbpricer.schemas.market import CreditModel, ImpliedMarket, Market, Numerics
from cbpricer.schemas.python_values import plain
from cbpricer.schemas.requests import Target
from cbpricer.schemas.responses import Response
from cbpricer.schemas.scenarios import Scenario

Fields = Mapping[str, Any]
Result = TypeVar("Result", bound=Response)


def price(
    bond: Bond | Fields,
    market: Market | Fields,
    model: CreditModel | Fields | str | None = None,
    numerics: Numerics | Fields | None = None,
    *,
    id: str | float | None = None,
) -> PriceResponse:
    """Price, delta, gamma, parity and bond floor. Like every measure, refuses with a `Problem`."""
    return _measure("price", PriceResponse, bond, market, model, numerics, id=id)


def greeks(
    bond: Bond | Fields,
    market: Market | Fields,
    model: CreditModel | Fields | str | None = None,
    numerics: Numerics | Fields | None = None,
    *,
    spots: Iterable[float] | None = None,
    id: str | float | None = None,
) -> GreeksResponse:
    """All that `price` gives, the market sensitivities, and a ladder at `spots`."""
    return _measure("greeks", GreeksResponse, bond, market, model, numerics, spots=spots, id=id)


def implied(
    bond: Bond | Fields,
    market: ImpliedMarket | Fields,
    target: Target | Fields,
    model: CreditModel | Fields | str | None = None,
    numerics: Numerics | Fields | None = None,
    *,
    id: str | float | None = None,
) -> ImpliedResponse:
    """The market input that meets `target`, such as `{"price": 125, "solve_for": "volatility"}`."""
    return _measure("implied", ImpliedResponse, bond, market, model, numerics, target=target, id=id)


def surface(
    bond: Bond | Fields,
    market: Market | Fields,
    model: CreditModel | Fields | str | None = None,
    numerics: Numerics | Fields | None = None,
    *,
    spots: Iterable[float] | None = None,
    times: Iterable[Any] | None = None,
    time_count: int | None = None,
    id: str | float | None = None,
) -> SurfaceResponse:
    """Price, delta and gamma over `spots` and `times`, with boundaries, cash flows and rights."""
    grid = {"spots": spots, "times": times, "time_count": time_count}
    return _measure("surface", SurfaceResponse, bond, market, model, numerics, id=id, **grid)


def scenarios(
    bond: Bond | Fields,
    market: Market | Fields,
    scenarios: Iterable[Scenario | Fields],
    model: CreditModel | Fields | str | None = None,
    numerics: Numerics | Fields | None = None,
    *,
    id: str | float | None = None,
) -> ScenariosResponse:
    """Price, delta and profit under each of `scenarios`, such as `{"spot": -0.2, "days": 30}`."""
    return _measure(
        "scenarios", ScenariosResponse, bond, market, model, numerics, scenarios=scenarios, id=id
    )


def analysis(
    bond: Bond | Fields,
    market: Market | Fields,
    model: CreditModel | Fields | str | None = None,
    numerics: Numerics | Fields | None = None,
    *,
    price: float | None = None,
    dirty_price: float | None = None,
    id: str | float | None = None,
) -> AnalysisResponse:
    """Yields and the breakeven at `price` or the model's, the expected life, and the endings."""
    quote = {"price": price, "dirty_price": dirty_price}
    return _measure("analysis", AnalysisResponse, bond, market, model, numerics, id=id, **quote)


def _measure(
    name: str,
    result_class: type[Result],
    bond: object,
    market: object,
    model: object,
    numerics: object,
    **others: object,
) -> Result:
    members = {"bond": bond, "market": market, "model": model, "numerics": numerics} | others
    document = {key: plain(member) for key, member in members.items() if member is not None}
    return result_class.model_validate(MEASURES[name].run(document))
