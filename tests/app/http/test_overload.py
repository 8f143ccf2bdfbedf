"""Warm-up, a full queue, deadlines and clients that leave."""

import asyncio
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from app.work import limits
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


@pytest.mark.parametrize(
    ("path", "document"),
    [("/price", {"id": "slow"}), ("/batch", {"requests": [{"id": "slow"}] + [{"id": 1}] * 99})],
)
def test_work_stops_at_its_deadline(start, gate, path, document):
    client = start(workers=1, timeout_seconds=0.3)
    response = client.post(path, json=document)
    assert (response.status_code, response.json()["code"]) == (503, "deadline_passed")
    assert "cbpricer_busy_workers 0.0" in client.get("/metrics").text
    assert gate.seen == ["slow"]


def test_work_stops_when_its_client_leaves(start, gate):
    client = start()
    assert call(client, "/price", [body({"id": "slow"}), GONE]) == []
    metrics = client.get("/metrics").text
    assert 'route="/price",status="499"} 1.0' in metrics
    assert "cbpricer_busy_workers 0.0" in metrics


def test_work_that_is_slow_to_stop_still_counts_as_in_flight(start, price_with):
    begun, over = threading.Event(), threading.Event()
    price_with(lambda _: begun.set() or over.wait(30))
    client = start()
    with ThreadPoolExecutor() as threads:
        threads.submit(call, client, "/price", [body({}), GONE])
        begun.wait(30)
        assert not over.wait(0.1)
        assert 'cbpricer_in_flight{pool="single"} 1.0' in client.get("/metrics").text
        over.set()
    wait_for_in_flight(client, 0)


@pytest.mark.parametrize("slow_requests", [2, 4, 9])
def test_slow_requests_do_not_keep_a_quick_one_or_a_batch_waiting(start, gate, slow_requests):
    client = start(workers=2)
    with ThreadPoolExecutor(slow_requests) as threads:
        post = partial(threads.submit, client.post, "/price", json={"id": "slow"})
        slow = [post() for _ in range(slow_requests)]
        wait_for_in_flight(client, slow_requests)
        assert client.post("/price", json={"id": "quick"}).json() == {"id": "quick"}
        book = [{"id": n} for n in range(20)]
        gate.seconds = 0.01
        assert client.post("/batch", json={"requests": book}).json() == {"results": book}
        assert not any(request.done() for request in slow)
        gate.open.set()
        assert [request.result().json() for request in slow] == [{"id": "slow"}] * slow_requests


def test_a_body_that_stalls_is_refused(start):
    assert call(start(timeout_seconds=0.05), "/price", [body({}, more=True)]) == [400]


def test_bodies_share_bounded_room_and_give_it_back(start, gate, monkeypatch):
    monkeypatch.setattr(limits, "SINGLES_MEMORY", 2000)
    client = start(workers=2)
    padding = {"padding": "x" * 600}
    with ThreadPoolExecutor() as threads:
        threads.submit(client.post, "/price", json={"id": "slow"} | padding)
        gate.wait_for(1)
        assert client.post("/price", json={"id": 1} | padding).status_code == 503
        gate.open.set()
    assert call(client, "/price", [body(padding, more=True), GONE]) == []
    assert client.post("/price", json={"id": 2} | padding).status_code == 200
