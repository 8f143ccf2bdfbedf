import json
from pathlib import Path

import pytest
import schemathesis
from schemathesis.specs.openapi.checks import response_schema_conformance

from app.http.openapi import document

CHECKED_IN = Path(__file__).parents[3] / "docs" / "openapi.json"
PRICING = [path for path, methods in document()["paths"].items() if "post" in methods]

schema = schemathesis.openapi.from_dict(document())


def test_the_served_schema_is_the_one_checked_in(start):
    served = start().get("/openapi.json").json()
    assert served == json.loads(CHECKED_IN.read_text()), "run `make openapi` and review the change"


def test_the_schema_is_valid_openapi():
    assert schema.validate() is None


@pytest.mark.parametrize("path", [path for path in PRICING if path != "/book"])
def test_each_example_works_and_its_response_is_as_described(live_server, path):
    body = document()["paths"][path]["post"]["requestBody"]["content"]["application/json"]
    case = schema[path]["POST"].Case(body=body["example"], media_type="application/json")
    response = case.call_and_validate(base_url=live_server, checks=[response_schema_conformance])
    assert response.status_code == 200
    assert "error" not in response.json().get("results", [{}])[0]
