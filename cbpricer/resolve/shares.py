"""What the holder converts into. Amounts per share pass into the bond's currency here."""

import math
import operator
from collections.abc import Sequence

from cbpricer.problems import invalid
from cbpricer.resolve.conventions import Conventions
from cbpricer.schemas import bond as schema
from solver.terms import DividendProtection, MakeWhole, Mandatory

RATIO_AGREEMENT = 1e-3


def conversion_ratio(terms: schema.Bond) -> float:
    ratio, price = terms.conversion_ratio, terms.conversion_price
    face = terms.face_value * (terms.fixed_fx or 1.0)
    if ratio is None:
        if price is None:
            raise invalid("bond.conversion_ratio", "is required, or else `conversion_price`")
        return face / price
    if price is not None and abs(ratio * price / face - 1) > RATIO_AGREEMENT:
        name, doubt = "`face_value`", "or the price in another currency, which needs `fixed_fx`"
        if terms.fixed_fx:
            name, doubt = "`face_value` × `fixed_fx`", "or `fixed_fx` inverted"
        message = (
            f"disagrees with `conversion_ratio`: their product is {ratio * price:.6g}, but {name} "
            f"is {face:.10g}; is the ratio for another denomination, {doubt}?"
        )
        raise invalid("bond.conversion_price", message)
    return ratio


def make_whole(conventions: Conventions, ratio: float) -> MakeWhole | None:
    table = conventions.terms.make_whole
    if table is None:
        return None
    field = "bond.make_whole"
    times = conventions.all_years(table.dates, f"{field}.dates")
    _check_rising(times, f"{field}.dates")
    _check_rising(table.share_prices, f"{field}.share_prices")
    if len(table.shares) != len(times):
        message = f"has {len(table.shares)} rows for {len(times)} dates; give a row for each date"
        raise invalid(f"{field}.shares", message)
    columns = len(table.share_prices)
    for index, row in enumerate(table.shares):
        if len(row) != columns:
            message = f"has {len(row)} entries for {columns} share prices"
            raise invalid(f"{field}.shares[{index}]", message)
    max_ratio = table.max_ratio or math.inf
    if max_ratio < ratio * (1 - RATIO_AGREEMENT):
        message = f"caps the whole ratio, extra shares included, so it is at least {ratio:.6g}"
        raise invalid(f"{field}.max_ratio", message)
    rows = tuple(map(tuple, table.shares))
    fx = conventions.terms.fixed_fx
    prices = [price / fx for price in table.share_prices] if fx else table.share_prices
    return MakeWhole(tuple(times), tuple(prices), rows, max(max_ratio, ratio))


def mandatory(terms: schema.Bond) -> Mandatory | None:
    strikes = terms.mandatory
    if strikes is None:
        return None
    if strikes.upper_strike < strikes.lower_strike:
        message = "is below `lower_strike`; are the two swapped?"
        raise invalid("bond.mandatory.upper_strike", message)
    fx = terms.fixed_fx or 1.0
    return Mandatory(strikes.lower_strike / fx, strikes.upper_strike / fx)


def dividend_protection(conventions: Conventions) -> DividendProtection | None:
    terms = conventions.terms.dividend_protection
    if terms is None:
        return None
    threshold, starts = terms.threshold / (conventions.terms.fixed_fx or 1.0), []
    if terms.year_start is not None:
        start = conventions.years(terms.year_start, "bond.dividend_protection.year_start")
        starts = conventions.anniversaries(start) if threshold else []
    return DividendProtection(terms.style, threshold, tuple(starts))


def _check_rising(values: Sequence[float], field: str) -> None:
    rises = list(map(operator.lt, values, values[1:]))
    if not all(rises):
        index = rises.index(False) + 1
        raise invalid(f"{field}[{index}]", "must be greater than the entry before it")
