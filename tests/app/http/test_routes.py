import json
from urllib.parse import urljoin

import httpx
import pytest

from cbpricer.problems import ProblemDetails


def test_prices_the_benchmark_bond(client, bond):
    result = client.post("/price", json=bond | {"id": "a"}).json()
    assert result["id"] == "a"
    assert result["price"] == pytest.approx(123.9639, abs=0.002)
    assert result["delta"] == pytest.approx(0.6343, abs=0.001)
    assert result["gamma"] == pytest.approx(0.01154, rel=0.02)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("content_type", [None, "application/x-www-form-urlencoded", "text/plain"])
def test_neither_content_type_nor_encoding_matters(client, bond, encoding, content_type):
    headers = {"content-type": content_type} if content_type else {}
    response = client.post("/price", content=json.dumps(bond).encode(encoding), headers=headers)
    assert response.status_code == 200
    assert response.headers["content-type"] == "application/json"
    assert response.json() == client.post("/price", json=bond).json()


def test_a_body_may_come_in_pieces(live_server, bond):
    body = json.dumps(bond).encode()
    pieces = (body[start : start + 7] for start in range(0, len(body), 7))
    response = httpx.post(f"{live_server}/price", content=pieces, trust_env=False)
    assert response.json()["price"] == pytest.approx(123.9639, abs=0.002)


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "code"),
    [
        ("POST", "/price", b"", 400, "unreadable_body"),
        ("POST", "/batch", b"{", 400, "unreadable_body"),
        ("POST", "/greeks", b"[]", 422, "invalid_request"),
        ("POST", "/batch", b"{}", 422, "invalid_request"),
        ("GET", "/prices", b"", 404, "not_found"),
        ("GET", "/static/none.js", b"", 404, "not_found"),
        ("GET", "/price", b"", 405, "method_not_allowed"),
    ],
)
def test_every_refusal_is_a_problem_document(start, method, path, body, status, code):
    response = start().request(method, path, content=body)
    assert response.headers["content-type"] == "application/problem+json"
    problem = ProblemDetails.model_validate(response.json())
    assert (response.status_code, problem.status, problem.code) == (status, status, code)


def test_a_wrong_method_is_told_the_right_one(start):
    assert start().get("/price").headers["allow"] == "POST"


def test_a_pricing_route_takes_a_trailing_slash(client, bond):
    response = client.post("/price/", json=bond, follow_redirects=False)
    assert response.json() == client.post("/price", json=bond).json()


def test_a_trailing_slash_does_not_pass_the_keys(start):
    client = start(api_keys="one")
    assert client.post("/price/").status_code == client.get("/metrics/").status_code == 401


@pytest.mark.parametrize("path", ["/docs", "/healthz", "/openapi.json"])
def test_a_redirect_keeps_a_proxys_scheme_and_prefix(start, path):
    location = start().get(f"{path}/?a=1", follow_redirects=False).headers["location"]
    proxy = "https://desk.example/pricer"
    assert urljoin(f"{proxy}{path}/?a=1", location) == f"{proxy}{path}?a=1"
