import json
from pathlib import Path

import pytest
import schemathesis
from hypothesis import HealthCheck, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from app.openapi import document

CHECKED_IN = Path(__file__).parents[3] / "docs" / "openapi.json"
PRICING = [path for path, methods in document()["paths"].items() if "post" in methods]

schema = schemathesis.openapi.from_dict(document())


def test_the_served_schema_is_the_one_checked_in(start):
    served = start().get("/openapi.json").json()
    assert served == json.loads(CHECKED_IN.read_text()), "run `make openapi` and review the change"


def test_the_schema_is_valid_openapi():
    assert schema.validate() is None


@pytest.mark.parametrize("path", PRICING)
def test_each_example_works_and_its_response_is_as_described(live_server, path):
    body = document()["paths"][path]["post"]["requestBody"]["content"]["application/json"]
    case = schema[path]["POST"].Case(body=body["example"], media_type="application/json")
    response = case.call_and_validate(base_url=live_server, checks=[response_schema_conformance])
    assert response.status_code == 200
    assert "error" not in response.json().get("results", [{}])[0]


# Not checked: that the schema and the service agree on what is valid. The service also reads
# numbers as strings, and refuses combinations that a schema cannot describe.
@schema.parametrize()
@settings(max_examples=30, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
def test_no_generated_request_breaks_the_contract(case, live_server):
    checks = [
        not_a_server_error,
        status_code_conformance,
        content_type_conformance,
        response_schema_conformance,
    ]
    case.call_and_validate(base_url=live_server, checks=checks, timeout=60)
