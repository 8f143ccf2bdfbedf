"""The OpenAPI document. `make openapi` writes it to docs/openapi.json."""

import json
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app.http import book
from app.http.messages import PROBLEM_JSON
from cbpricer import schemas
from cbpricer.measures import MEASURES
from cbpricer.problems import ProblemDetails

Json = dict[str, Any]

_UNITS = """\
Prices convertible bonds by finite elements.

- Bond prices, in and out, are **percent of face**. Only `value`, `face_value`, `spot`, strikes \
and dividends are in currency.
- Rates, spreads, yields and volatilities are **decimals** (0.05). Market rates are continuously \
compounded.
- A **time** is an ISO date (then `market.valuation_date` is required) or a number of years from \
valuation, ACT/365F.
"""
_KEY_IF_CONFIGURED: list[Json] = [{}, {"apiKey": []}, {"bearer": []}]
_REFUSALS = {
    "400": "The body is not readable JSON.",
    "401": "The service has API keys, and the request carries none of them.",
    "413": "The body is too large.",
    "422": "A field is invalid or past a limit, or no trustworthy result exists.",
    "503": "Overloaded, or past the deadline. Retry after `Retry-After` seconds.",
}


class _Pricing(NamedTuple):
    request: type[BaseModel]
    response: type[BaseModel]
    summary: str


_PRICING = {
    **{name: _Pricing(m.request, m.response, m.summary) for name, m in MEASURES.items()},
    "batch": _Pricing(schemas.BatchRequest, schemas.BatchResponse, "Many bonds at once"),
}


@cache
def document() -> Json:
    models: list[type[BaseModel]] = [ProblemDetails]
    for route in _PRICING.values():
        models += route.request, route.response
    _, definitions = models_json_schema(
        [(model, "validation") for model in models], ref_template="#/components/schemas/{model}"
    )
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "Convertible pricer",
            "version": version("convertible-pricer"),
            "description": _UNITS,
        },
        # Relative, so that /docs works behind a proxy that adds a path prefix.
        "servers": [{"url": "."}],
        "paths": {
            **{f"/{name}": {"post": _pricing(name, route)} for name, route in _PRICING.items()},
            **book.described(
                {status: _problem(meaning) for status, meaning in _REFUSALS.items()},
                _KEY_IF_CONFIGURED,
            ),
            "/healthz": {"get": _probe("healthz", "Is the process alive?", "It needs a restart.")},
            "/readyz": {"get": _probe("readyz", "Does it want traffic?", "Warming or draining.")},
            "/metrics": {"get": _metrics()},
        },
        "components": {
            "schemas": definitions["$defs"],
            "securitySchemes": {
                "apiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
                "bearer": {"type": "http", "scheme": "bearer"},
            },
        },
    }


def _pricing(name: str, route: _Pricing) -> Json:
    example = route.request.model_json_schema()["examples"][0]
    body = {"schema": _reference(route.request), "example": example}
    return {
        "operationId": name,
        "summary": route.summary,
        "description": route.request.__doc__,
        "tags": ["pricing"],
        "security": _KEY_IF_CONFIGURED,
        "requestBody": {"required": True, "content": {"application/json": body}},
        "responses": {
            "200": _response("The result.", "application/json", _reference(route.response)),
            **{status: _problem(meaning) for status, meaning in _REFUSALS.items()},
        },
    }


def _probe(name: str, summary: str, when_not: str) -> Json:
    status = {"type": "object", "properties": {"status": {"type": "string"}}}
    return {
        "operationId": name,
        "summary": summary,
        "tags": ["operation"],
        "responses": {
            "200": _response("Yes.", "application/json", status),
            "503": _problem(when_not),
        },
    }


def _metrics() -> Json:
    return {
        "operationId": "metrics",
        "summary": "Prometheus metrics",
        "tags": ["operation"],
        "security": _KEY_IF_CONFIGURED,
        "responses": {
            "200": _response("The text exposition format.", "text/plain", {"type": "string"}),
            "401": _problem(_REFUSALS["401"]),
        },
    }


def _problem(meaning: str) -> Json:
    return _response(meaning, PROBLEM_JSON, _reference(ProblemDetails))


def _response(meaning: str, media_type: str, schema: Json) -> Json:
    return {"description": meaning, "content": {media_type: {"schema": schema}}}


def _reference(model: type[BaseModel]) -> Json:
    return {"$ref": f"#/components/schemas/{model.__name__}"}


if __name__ == "__main__":
    print(json.dumps(document(), indent=1))
