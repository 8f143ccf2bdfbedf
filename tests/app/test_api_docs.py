"""The reference pages say what the code does."""

import json
import re

import pytest

from cbpricer.schemas import BatchRequest, ImpliedRequest, SurfaceRequest, conventions
from tests.support.requests import BENCHMARK, ROOT, edit

API = (ROOT / "docs/api.md").read_text("utf-8")
TERM_SHEETS = (ROOT / "docs/term-sheets.md").read_text("utf-8")


def test_the_table_of_warnings_is_complete():
    sources = [path for top in ("cbpricer", "solver") for path in (ROOT / top).rglob("*.py")]
    text = "".join(path.read_text("utf-8") for path in sources)
    table = API.partition("## Warnings")[2].partition("## Errors")[0]
    documented = re.findall(r"^\| `(\w+)`", table, re.MULTILINE)
    assert set(documented) == set(
        re.findall(r'(?:Notice\(\s*|, (?="spot_\w+_trigger))"(\w+)"', text)
    )


@pytest.mark.parametrize("request_class", [ImpliedRequest, SurfaceRequest, BatchRequest])
def test_every_request_field_is_named(request_class):
    schema = request_class.model_json_schema()
    fields = {
        name for part in (schema, *schema.get("$defs", {}).values()) for name in part["properties"]
    }
    assert {name for name in fields if not re.search(rf'[`".]{name}[`".\[]', API)} == set()


def test_every_convention_is_named():
    names = [*conventions.DAY_COUNTS, *conventions.CALENDARS, *conventions.BUSINESS_DAY_CONVENTIONS]
    assert [name for name in names if f"`{name}`" not in TERM_SHEETS] == []


def test_the_error_shown_is_the_one_sent(client):
    shown = API.partition("## Errors")[2].split("```")[1].removeprefix("json")
    response = client.post("/price", json=edit(BENCHMARK, {"market.rate": 5}))
    assert response.json() == json.loads(shown)
