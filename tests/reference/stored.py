"""The stored reference prices."""

import json
from pathlib import Path

DATA = Path(__file__).parents[1] / "data"
PRICE_SETS = ("clauses", "counted-calls", "asian", "credit-and-conversion")


def cases(name):
    return json.loads((DATA / f"{name}.json").read_text())
