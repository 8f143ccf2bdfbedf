"""docs/limits.md gives the limits that the code applies."""

import re

import pytest

from app.work import limits
from app.work.limits import BATCH_BODY, MIB, SINGLE_BODY
from cbpricer.books.limits import LOCAL, OVER_HTTP
from cbpricer.schemas import bond, market, requests, scenarios
from tests.support.requests import ROOT

PAGE = (ROOT / "docs/limits.md").read_text("utf-8")
BODIES, BOOKS = (SINGLE_BODY, BATCH_BODY), (OVER_HTTP, LOCAL)
ROWS = {
    "`calls`": [bond.MAX_RIGHTS],
    "`resets`": [bond.MAX_RESETS],
    "Make-whole": [bond.MAX_TABLE_SIDE] * 2,
    "Pillars": [market.MAX_PILLARS],
    "`dividends`": [market.MAX_DIVIDENDS],
    "`spots`": [requests.MAX_SPOTS],
    "`times`": [requests.MAX_TIMES],
    "`scenarios`": [scenarios.MAX_SCENARIOS],
    "`requests`": [requests.MAX_BATCH],
    "Body": [body.size // MIB for body in BODIES],
    "Objects": [body.containers for body in BODIES],
    "Values": [body.commas for body in BODIES],
    "Ladder": [limits.MAX_BATCH_RUNGS],
    "Answers": [limits.MAX_ANSWER // MIB],
    "File": [book.size // MIB for book in BOOKS],
    "A workbook": [book.unpacked // MIB for book in BOOKS],
    "Bonds": [book.bonds for book in BOOKS],
    "Cells": [book.cells for book in BOOKS],
}


@pytest.mark.parametrize(("opening", "applied"), ROWS.items())
def test_a_row_is_true(opening, applied):
    (row,) = re.findall(rf"(?m)^\| {opening}[^|]*(.*)", PAGE)
    stated = [int(number) for number in re.findall(r"\d+", row.replace(",", ""))]
    assert stated[: len(applied)] == applied
