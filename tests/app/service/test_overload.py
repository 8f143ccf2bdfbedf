"""Warm-up, a full queue, deadlines and clients that leave."""

import asyncio
import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.http import routes
from app.runtime import lifecycle
from benchmarks.server import wait_until


def wait_for_in_flight(client, requests, pool="single"):
    line = f'cbpricer_in_flight{{pool="{pool}"}} {requests}.0'
    wait_until(lambda: line in client.get("/metrics").text)


def call(client, path, messages):
    """Feeds the app these ASGI messages, then silence. Returns the statuses that it sent."""
    pending, statuses = list(messages), []

    async def receive():
        return pending.pop(0) if pending else await asyncio.Future()

    async def send(message):
        statuses.extend([message["status"]] if "status" in message else [])

    scope = {"type": "http", "method": "POST", "path": path, "headers": [], "query_string": b""}
    client.portal.call(client.app, scope, receive, send)
    return statuses


def body(document, more=False):
    return {"type": "http.request", "body": json.dumps(document).encode(), "more_body": more}


GONE = {"type": "http.disconnect"}


def test_requests_wait_for_the_warm_up_beyond_their_deadline(start, gate):
    warm = threading.Event()
    client = start(warm_up=lambda: warm.wait(30), timeout_seconds=0.3)
    with ThreadPoolExecutor() as threads:
        early = threads.submit(client.post, "/price", json={"id": 1})
        wait_for_in_flight(client, 1)
        assert client.get("/healthz").status_code == 200
        assert client.get("/readyz").json()["code"] == "warming"
        with pytest.raises(TimeoutError):
            early.result(timeout=0.4)
        warm.set()
        assert early.result().status_code == 200
    assert client.get("/readyz").status_code == 200


def test_a_failed_warm_up_fails_liveness_and_prices_nothing(start, gate):
    client = start(warm_up=lambda: 1 / 0)
    assert client.post("/price", json={"id": 1}).status_code == 503
    assert client.get("/healthz").status_code == client.get("/readyz").status_code == 503
    assert gate.seen == []


def test_a_solve_that_never_returns_fails_liveness(start, gate, monkeypatch):
    monkeypatch.setattr(lifecycle, "_STUCK_SECONDS", 0.05)
    client = start(timeout_seconds=0.3)
    client.post("/price", json={"id": "slow"})
    assert client.get("/healthz").json()["code"] == "stuck"
    gate.open.set()
    wait_until(lambda: client.get("/healthz").status_code == 200)


def test_a_full_queue_refuses_and_then_recovers(start, gate):
    client = start(workers=1, queue_size=2)
    with ThreadPoolExecutor() as threads:
        admitted = [threads.submit(client.post, "/price", json={"id": "slow"}) for _ in range(3)]
        wait_for_in_flight(client, 3)
        refused = client.post("/price", json={"id": 1})
        assert (refused.status_code, refused.json()["code"]) == (503, "overloaded")
        assert refused.headers["retry-after"] == "1"
        assert client.get("/healthz").status_code == client.get("/readyz").status_code == 200
        gate.open.set()
        assert [request.result().status_code for request in admitted] == [200] * 3
    assert client.post("/price", json={"id": 2}).status_code == 200


def test_work_past_its_deadline_is_dropped(start, gate):
    client = start(workers=1, timeout_seconds=0.3)
    for request_id in ("slow", "queued"):
        response = client.post("/price", json={"id": request_id})
        assert (response.status_code, response.json()["code"]) == (503, "deadline_passed")
    gate.open.set()
    assert client.post("/price", json={"id": "next"}).status_code == 200
    assert gate.seen == ["slow", "next"]


def test_queued_work_is_dropped_when_its_client_leaves(start, gate):
    client = start(workers=1)
    with ThreadPoolExecutor() as threads:
        threads.submit(client.post, "/price", json={"id": "slow"})
        gate.wait_for(1)
        assert call(client, "/price", [body({"id": "abandoned"}), GONE]) == []
        gate.open.set()
    client.post("/price", json={"id": "next"})
    assert gate.seen == ["slow", "next"]
    assert 'route="/price",status="499"} 1.0' in client.get("/metrics").text


def test_a_batch_stops_at_its_deadline(start, gate):
    client = start(workers=1, timeout_seconds=0.3)
    response = client.post("/batch", json={"requests": [{"id": "slow"}] + [{"id": "rest"}] * 99})
    assert response.status_code == 503
    gate.open.set()
    client.post("/batch", json={"requests": [{"id": "next"}]})
    assert gate.seen == ["slow", "next"]


def test_a_body_that_stalls_is_refused(start):
    assert call(start(timeout_seconds=0.05), "/price", [body({}, more=True)]) == [400]


def test_bodies_share_bounded_room_and_give_it_back(start, gate, monkeypatch):
    monkeypatch.setattr(routes, "_SINGLES_ROOM", 2000)
    client = start(workers=2)
    padding = {"padding": "x" * 600}
    with ThreadPoolExecutor() as threads:
        threads.submit(client.post, "/price", json={"id": "slow"} | padding)
        gate.wait_for(1)
        assert client.post("/price", json={"id": 1} | padding).status_code == 503
        gate.open.set()
    assert call(client, "/price", [body(padding, more=True), GONE]) == []
    assert client.post("/price", json={"id": 2} | padding).status_code == 200
