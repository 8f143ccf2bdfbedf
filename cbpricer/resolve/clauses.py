"""What the holder converts into: the ratio, a make-whole table and a mandatory's strikes."""

import itertools
import math
from collections.abc import Sequence

from cbpricer.problems import invalid
from cbpricer.resolve.conventions import Conventions
from cbpricer.schemas import bond as schema
from solver.terms import MakeWhole, Mandatory

_RATIO_AGREEMENT = 1e-3


def conversion_ratio(terms: schema.Bond) -> float:
    ratio, price = terms.conversion_ratio, terms.conversion_price
    if ratio is None:
        if price is None:
            raise invalid("bond.conversion_ratio", "is required, or else `conversion_price`")
        return terms.face_value / price
    if price is not None and abs(ratio * price / terms.face_value - 1) > _RATIO_AGREEMENT:
        message = (
            f"disagrees with `conversion_ratio`: their product is {ratio * price:.6g}, "
            f"but `face_value` is {terms.face_value:.10g}; is the ratio for another denomination?"
        )
        raise invalid("bond.conversion_price", message)
    return ratio


def make_whole(conventions: Conventions, ratio: float) -> MakeWhole | None:
    table = conventions.terms.make_whole
    if table is None:
        return None
    field = "bond.make_whole"
    times = [conventions.years(day, f"{field}.dates[{i}]") for i, day in enumerate(table.dates)]
    _check_rising(times, f"{field}.dates")
    _check_rising(table.share_prices, f"{field}.share_prices")
    if len(table.shares) != len(times):
        message = f"has {len(table.shares)} rows for {len(times)} dates; give a row for each date"
        raise invalid(f"{field}.shares", message)
    for index, row in enumerate(table.shares):
        if len(row) != len(table.share_prices):
            message = f"has {len(row)} entries for {len(table.share_prices)} share prices"
            raise invalid(f"{field}.shares[{index}]", message)
    max_ratio = table.max_ratio or math.inf
    if max_ratio < ratio * (1 - _RATIO_AGREEMENT):
        message = f"caps the whole ratio, extra shares included, so it is at least {ratio:.6g}"
        raise invalid(f"{field}.max_ratio", message)
    rows = tuple(map(tuple, table.shares))
    return MakeWhole(tuple(times), tuple(table.share_prices), rows, max(max_ratio, ratio))


def mandatory(terms: schema.Bond) -> Mandatory | None:
    strikes = terms.mandatory
    if strikes is None:
        return None
    if strikes.upper_strike < strikes.lower_strike:
        message = "is below `lower_strike`; are the two swapped?"
        raise invalid("bond.mandatory.upper_strike", message)
    if terms.redemption != 100:
        raise invalid("bond.redemption", "has no effect: a mandatory repays no principal")
    return Mandatory(strikes.lower_strike, strikes.upper_strike)


def _check_rising(values: Sequence[float], field: str) -> None:
    for index, (before, value) in enumerate(itertools.pairwise(values), start=1):
        if value <= before:
            raise invalid(f"{field}[{index}]", "must be greater than the entry before it")
