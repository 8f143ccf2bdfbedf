"""Requests generated from the OpenAPI schema. A solve that hangs fails as a 503 or a timeout."""

import schemathesis
from hypothesis import HealthCheck, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from app.http.openapi import document

schema = schemathesis.openapi.from_dict(document())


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
