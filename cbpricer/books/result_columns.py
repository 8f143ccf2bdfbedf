"""The columns that a result adds, and how each is shown."""

import re
from collections.abc import Collection
from typing import NamedTuple

from cbpricer.books.columns.fields import Path
from cbpricer.books.extras import GROUPS, Extras

REMARKS = ("warnings", "error")
POINT_RISKS = ("vega", "theta", "rho", "credit01", "dividend01", "fx_delta")


class Style(NamedTuple):
    decimals: int
    percent: bool = False


_POINTS, _RISK, _SMALL, _MONEY = Style(3), Style(4), Style(6), Style(0)
_PERCENT = Style(2, percent=True)
_ALWAYS = {
    "price": _POINTS,
    "accrued": _POINTS,
    "dirty_price": _POINTS,
    "parity": _POINTS,
    "premium": _PERCENT,
    "bond_floor": _POINTS,
    "delta": _RISK,
    "gamma": _SMALL,
    "parity_delta": _PERCENT,
    "parity_gamma": _SMALL,
} | dict.fromkeys(POINT_RISKS[:-1], _RISK)
_POSITIONS = {"position_value": _MONEY, "shares_to_hedge": _MONEY} | {
    f"position_{risk}": _MONEY for risk in ("delta", "gamma", *POINT_RISKS)
}
_OF_AN_EARLIER_RUN = re.compile(
    "|".join([*_ALWAYS, *_POSITIONS, *REMARKS, *GROUPS["yields"], *GROUPS["endings"]])
    + r"|fx_delta|cheapness|implied_\w+|(position_)?(hedged_)?pnl \(.*\)"
)


def result_styles(fields: Collection[Path], extras: Extras, found: set[str]) -> dict[str, Style]:
    styles = _ALWAYS | {"fx_delta": _RISK}
    if any(path[0] == "target" for path in fields):
        implied = sorted(name for name in found if name.startswith("implied_"))
        styles |= dict.fromkeys(implied or ["implied_volatility"], _PERCENT) | {
            "cheapness": _POINTS
        }
    for name in extras.analysis:
        styles[name] = Style(2) if name in ("breakeven_years", "expected_life") else _PERCENT
    styles |= dict.fromkeys(extras.profits, _POINTS)
    if ("quantity",) in fields:
        styles |= _POSITIONS | {f"position_{name}": _MONEY for name in extras.profits}
    return {n: style for n, style in styles.items() if "fx_delta" not in n or "fx_delta" in found}


def earlier_results(headers: Collection[str]) -> set[str]:
    """In a book that was priced before, the columns that new results replace."""
    was_priced = {"price", *REMARKS} <= set(headers)
    return {header for header in headers if was_priced and _OF_AN_EARLIER_RUN.fullmatch(header)}
