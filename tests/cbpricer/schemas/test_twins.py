"""A twin takes only what its model takes, and reads it alike."""

import math
from datetime import date

import pytest
from pydantic import BaseModel, field_validator

from benchmarks.made_up_book import book
from benchmarks.timing import EXAMPLES
from cbpricer.decoding import Repeated
from cbpricer.problems import Problem
from cbpricer.schemas import GreeksRequest, PriceRequest
from cbpricer.schemas.base import RequestModel
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.readers import Flag
from cbpricer.schemas.twins import _twin_of, parse_json
from tests.support.mixtures import mixture
from tests.support.requests import BENCHMARK

BOOK = book(40, 1)
NUMBERS = [0, -0.0, 1, 2.0, 3, 0.5, -1, 101, 251, 1e13, 2**63, 10**400, math.nan, math.inf]
DATES = ["1949-12-31", "1950-01-01", "2190-12-31", "2191-01-01", "2027-02-29", "0000-01-01"]
TEXTS = ["", "2", "5%", "2027-01-01T00:00:00", "2027-1-1", "perpetual", "x" * 257, "\ud800"]
ODD_VALUES = [None, True, False, [], [1], [1, 2, 3], {}, Repeated(), *NUMBERS, *DATES, *TEXTS]


def fields(value):
    """With the types, since 1, 1.0 and True are equal."""
    if isinstance(value, list):
        return [fields(item) for item in value]
    if isinstance(value, BaseModel):
        names = type(value).model_fields
    elif not (names := getattr(value, "__struct_fields__", None)):
        return type(value), repr(value)
    return type(value).__name__, {name: fields(getattr(value, name)) for name in names}


def reading(validate, document):
    try:
        return fields(validate(GreeksRequest, document))
    except Problem as problem:
        return problem.body()


def slips(value, seen, path=""):
    """Copies with one value replaced, added or left out, at each path that is not `seen` yet."""
    if path not in seen:
        seen.add(path)
        yield from ODD_VALUES
        if isinstance(value, dict):
            yield value | {"stray": None}
            yield from ({k: v for k, v in value.items() if k != name} for name in value)
    if isinstance(value, dict):
        for name, member in value.items():
            yield from (value | {name: slip} for slip in slips(member, seen, f"{path}.{name}"))
    elif isinstance(value, list) and value:
        yield from ([*value[:-1], slip] for slip in slips(value[-1], seen, f"{path}[]"))


def test_a_plainly_written_book_needs_no_model():
    for request in BOOK:
        twin = parse_json(PriceRequest, request)
        assert not isinstance(twin, BaseModel)
        assert type(twin.bond.maturity) is date
        assert fields(twin) == fields(parse(PriceRequest, request))


def test_any_slip_is_read_or_refused_as_by_the_model():
    others = BENCHMARK | {"spots": [90], "model": "afv", "numerics": {"elements": 50}}
    seen = set()
    for request in (others, *BOOK, *EXAMPLES.values(), *map(mixture, range(60))):
        for document in (request, *slips(request, seen)):
            assert reading(parse_json, document) == reading(parse, document), document
    assert len(seen) > 80


def test_a_rule_that_a_twin_would_miss_stops_it_being_made():
    class Checked(RequestModel):
        flag: Flag

        @field_validator("flag")
        @classmethod
        def _further_rule(cls, flag):
            return flag

    with pytest.raises(TypeError, match="cannot follow"):
        _twin_of(Checked)
