"""Python's values as the JSON values that a request holds. pandas is used, never imported."""

import math
import numbers
import sys
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any

import numpy as np
from pydantic import BaseModel

from cbpricer.problems import invalid
from cbpricer.schemas.times import Tenor

_JSON_SCALARS = frozenset({str, float, int, bool, type(None)})


def plain(value: Any) -> Any:
    """What is not understood is left as it is, for validation to refuse by its path."""
    try:
        return _plain(value)
    except RecursionError:
        raise invalid("", "is nested too deeply, or holds itself", "limit_exceeded") from None


def _plain(value: Any) -> Any:
    kind = type(value)
    if kind in _JSON_SCALARS:
        return value
    if kind is list or kind is tuple:
        return [item if type(item) in _JSON_SCALARS else _plain(item) for item in value]
    if kind is dict or isinstance(value, Mapping):
        return {
            str(key): item if type(item) in _JSON_SCALARS else _plain(item)
            for key, item in value.items()
        }
    if isinstance(value, BaseModel):
        return {name: _plain(item) for name, item in value if name in value.model_fields_set}
    if pandas := sys.modules.get("pandas"):
        if value is pandas.NA or value is pandas.NaT:
            return None
        if isinstance(value, pandas.DataFrame):
            return _rows(value)
        if isinstance(value, pandas.Series):
            return _series(value, by_date=isinstance(value.index, pandas.DatetimeIndex))
    if isinstance(value, np.ndarray):
        return _plain(list(value) if value.ndim else value[()])
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | set | frozenset):
        return _plain(list(value))
    return _scalar(value)


def _scalar(value: Any) -> Any:
    if isinstance(value, np.datetime64):
        return _plain(value.astype("datetime64[D]").item())
    if isinstance(value, datetime):
        # With a zone, the day of another hour than midnight depends on where it is read.
        return value.isoformat() if value.tzinfo else value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Tenor):
        return value.text
    if isinstance(value, Enum):
        return _plain(value.value)
    if isinstance(value, np.bool_ | np.integer | np.str_) and not isinstance(value, np.timedelta64):
        return value.item()
    if isinstance(value, np.floating):
        return float(str(value))  # so that a single-precision 0.3 is 0.3
    if isinstance(value, Decimal):
        return float(value) if value.is_finite() else math.nan
    if isinstance(value, numbers.Rational) and not isinstance(value, np.timedelta64):
        return float(value)
    return value


def _series(series: Any, *, by_date: bool) -> Any:
    """A table's row is an object, without its blank cells; a column is a list, oldest first."""
    if _are_names(series.index):
        return _plain(series.dropna().to_dict())
    return _plain((series.sort_index() if by_date else series).to_numpy())


def _rows(frame: Any) -> Any:
    """Named columns give a list of objects, such as dividends; others, a table of numbers."""
    if not _are_names(frame.columns):
        return _plain(frame.to_numpy())
    return [_plain(row.dropna().to_dict()) for _, row in frame.astype(object).iterrows()]


def _are_names(labels: Any) -> bool:
    return len(labels) > 0 and all(isinstance(name, str) and name.isidentifier() for name in labels)
