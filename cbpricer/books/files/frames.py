"""A pandas DataFrame as a sheet."""

import json
import math
from typing import Any

from cbpricer.books.cells import Cell, Line, Sheet
from cbpricer.schemas.python_values import plain


def read_frame(frame: Any, name: str = "") -> Sheet:
    """Every row is kept, so that results line up. A named index follows the columns."""
    levels = [label for label in frame.index.names if label and label not in frame.columns]
    columns = [*frame.items(), *((label, frame.index.get_level_values(label)) for label in levels)]
    cells = [
        [python_cell(value) for value in (label, *column.to_numpy())] for label, column in columns
    ]
    lines = [Line(number, list(row)) for number, row in enumerate(zip(*cells, strict=True))]
    return Sheet(lines, name, decimal_mark=".", is_frame=True)


def python_cell(value: object) -> Cell:
    """NaN is how pandas holds a blank; a list or a dict is what JSON in a cell would be."""
    value = plain(value)
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, int | float):
        return None if math.isnan(value) else float(value)
    return json.dumps(value, default=str)
