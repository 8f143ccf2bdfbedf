"""When a clause applies: on a date or in a window, within the bond's life."""

import math
from datetime import date

from cbpricer.problems import invalid
from cbpricer.resolve.clock import INSTANT
from cbpricer.resolve.conventions import Conventions
from cbpricer.schemas.rights import Conversion, Dated


def date_or_window(terms: Dated, field: str, conventions: Conventions) -> tuple[float, float]:
    if terms.date is None:
        return window(terms, field, conventions)
    if terms.start is not None or terms.end is not None:
        raise invalid(f"{field}.date", "give `date` or a window `start` to `end`, not both")
    time = within_life(terms.date, f"{field}.date", conventions)
    return time, time


def window(terms: Dated | Conversion, field: str, conventions: Conventions) -> tuple[float, float]:
    """A closed window, cut to the bond's life."""
    issue = -math.inf if conventions.issue is None else conventions.issue
    start = issue if terms.start is None else conventions.years(terms.start, f"{field}.start")
    end = math.inf if terms.end is None else conventions.years(terms.end, f"{field}.end")
    if end < issue:
        raise invalid(f"{field}.end", f"is before issue ({conventions.label(issue)})")
    if end < start:
        message = (
            f"the window ends ({conventions.label(end)}) before it starts "
            f"({conventions.label(start)}); are the two swapped?"
        )
        raise invalid(f"{field}.end", message)
    if start > conventions.maturity + INSTANT:
        message = f"the window starts after maturity ({conventions.label(conventions.maturity)})"
        raise invalid(f"{field}.start", message)
    end = min(end, conventions.maturity)
    return min(max(start, issue), end), end


def within_life(time: date | float, field: str, conventions: Conventions) -> float:
    years = conventions.years(time, field)
    if years > conventions.maturity + INSTANT:
        raise invalid(field, f"is after maturity ({conventions.label(conventions.maturity)})")
    if conventions.issue is not None and years < conventions.issue:
        raise invalid(field, f"is before issue ({conventions.label(conventions.issue)})")
    return min(years, conventions.maturity)
