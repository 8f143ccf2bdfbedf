"""Request ids, logs and metrics."""

import json
import re

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.server import wait_until


def test_a_plain_request_id_is_kept(start):
    response = start().post("/price", headers={"X-Request-ID": "trace-7"})
    assert response.headers["x-request-id"] == "trace-7"


@pytest.mark.parametrize("sent", ["", "<b>x</b>", 'a" b', "x" * 129])
def test_any_other_request_id_is_replaced(start, sent):
    response = start().get("/healthz", headers={"X-Request-ID": sent})
    assert re.fullmatch("[0-9a-f]{16}", response.headers["x-request-id"])


def test_logs_are_json_with_the_request_id_and_no_terms(server, bond):
    bond["id"] = "secret-book"
    with httpx.Client(base_url=server.url, trust_env=False) as client:
        client.post("/price?secret", json=bond, headers={"X-Request-ID": "priced"})
        client.post("/secret", json=bond)
        client.post("/price", json=bond | {"secret": 1}, headers={"X-Request-ID": "refused"})
    wait_until(lambda: '"refused"' in server.log.read_text())
    log = server.log.read_text()
    entries = {entry.get("request_id"): entry for entry in map(json.loads, log.splitlines())}
    assert entries["priced"].items() >= {"route": "/price", "status": 200, "level": "info"}.items()
    assert entries["refused"]["status"] == 422
    assert "secret" not in log


def test_a_fault_is_a_500_whose_log_has_the_place_but_not_the_message(start, price_with, capsys):
    price_with(lambda request: float(request["id"]))
    response = start().post("/price", json={"id": "secret"})
    assert (response.status_code, response.json()["code"]) == (500, "internal_error")
    (line,) = capsys.readouterr().err.splitlines()
    entry = json.loads(line)
    assert (entry["request_id"], entry["error"]) == (response.headers["x-request-id"], "ValueError")
    assert "test_observation.py" in entry["stack"]
    assert "secret" not in line + response.text


def test_metrics_count_by_route_with_bounded_labels(start, gate):
    client = start()
    client.post("/price", json={"id": 1})
    client.post("/price")
    client.post("/batch", json={"requests": [{"id": 1}, {"id": 2}, {}]})
    for n in range(3):
        client.get(f"/nowhere/{n}")
    text = client.get("/metrics").text
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    expected = {
        ("cbpricer_requests_total", "/price", "200"): 1,
        ("cbpricer_requests_total", "/price", "400"): 1,
        ("cbpricer_requests_total", "other", "404"): 3,
        ("cbpricer_request_seconds_count", "/price"): 2,
        ("cbpricer_batch_items_total", "ok"): 2,
        ("cbpricer_batch_items_total", "error"): 1,
        ("cbpricer_ready",): 1,
    }
    assert samples.items() >= expected.items()
    assert "nowhere" not in text
