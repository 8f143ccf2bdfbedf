"""API keys and CORS."""

import pytest

GUARDED = ["/price", "/greeks", "/implied", "/surface", "/batch"]
DESK = "https://desk.example"


def test_keys_guard_pricing_and_metrics(start):
    client = start(api_keys="one, two")
    for response in (*map(client.post, GUARDED), client.get("/metrics")):
        assert (response.status_code, response.json()["code"]) == (401, "unauthorized")
        assert response.headers["www-authenticate"] == "Bearer"


def test_health_and_pages_need_no_key(start):
    client = start(api_keys="one")
    for path in ("/healthz", "/readyz", "/", "/docs", "/openapi.json", "/static/examples.json"):
        assert client.get(path).status_code == 200


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"X-API-Key": "one"}, 200),
        ({"Authorization": "bearer two"}, 200),
        ({"X-API-Key": "on"}, 401),
        ({"X-API-Key": "one, two"}, 401),
        ({"X-API-Key": ""}, 401),
        ({"X-API-Key": "öne".encode()}, 401),
        ({"Authorization": "Basic one"}, 401),
    ],
)
def test_any_one_key_opens(start, gate, headers, status):
    response = start(api_keys="one, two").post("/price", json={"id": 1}, headers=headers)
    assert response.status_code == status
    assert len(gate.seen) == (status == 200)


def test_no_origin_is_allowed_by_default(start):
    response = start().get("/healthz", headers={"Origin": DESK})
    assert "access-control-allow-origin" not in response.headers


@pytest.mark.parametrize(("origin", "allowed"), [(DESK, DESK), ("https://other.example", None)])
def test_only_a_listed_origin_may_send_a_key_and_read_refusals(start, origin, allowed):
    client = start(cors_origins=DESK, api_keys="one")
    asking = {
        "Origin": origin,
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "content-type, x-api-key",
    }
    preflight = client.options("/price", headers=asking)
    assert preflight.is_success == bool(allowed)
    refusal = client.post("/price", headers={"Origin": origin})
    assert refusal.headers.get("access-control-allow-origin") == allowed
