"""The stored reference prices."""

import json
from pathlib import Path

import pytest

DATA = Path(__file__).parents[1] / "data"
PRICE_SETS = ("clauses", "counted-calls", "asian", "credit-and-conversion")


def cases(name):
    return json.loads((DATA / f"{name}.json").read_text())


def parameters(bonds, missed, member=None):
    """For a test of each case, or of one member of it. `missed` has the known misses, and why."""
    return [
        pytest.param(
            case[member] if member else case,
            id=case["name"],
            marks=pytest.mark.xfail(case["name"] in missed, reason=missed.get(case["name"], "")),
        )
        for case in bonds
    ]
