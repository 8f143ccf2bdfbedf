import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.work import limits
from cbpricer.measures import MEASURES


def book(bond, size):
    return [bond | {"id": n, "market": bond["market"] | {"spot": 95 + n % 10}} for n in range(size)]


@pytest.mark.parametrize("measure", MEASURES)
def test_gives_the_numbers_of_single_requests_in_order(client, measure):
    requests = book(MEASURES[measure].request.model_json_schema()["examples"][0], 12)
    results = client.post("/batch", json={"measure": measure, "requests": requests}).json()
    assert results == {"results": [client.post(f"/{measure}", json=r).json() for r in requests]}
    assert "error" not in results["results"][5]


def test_takes_ten_thousand_bonds_and_no_more(start, gate):
    client, requests = start(), [{"id": n} for n in range(10_001)]
    refusal = client.post("/batch", json={"requests": requests})
    assert (refusal.status_code, refusal.json()["errors"][0]["field"]) == (422, "requests")

    results = client.post("/batch", json={"requests": requests[:-1]}).json()["results"]
    assert [result["id"] for result in results] == list(range(10_000))


def test_answers_are_limited_as_bodies_are(start, gate, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ANSWER", 1000)
    problem = start().post("/batch", json={"requests": [{"id": 1}] * 200}).json()
    assert (problem["code"], problem["errors"][0]["field"]) == ("limit_exceeded", "requests")


def test_an_empty_batch_has_no_results(client):
    assert client.post("/batch", json={"requests": []}).json() == {"results": []}


def test_a_bad_item_fails_alone(client, bond):
    good = json.dumps(bond)
    items = [
        good.replace('"volatility": 0.2', '"volatility": 20').replace("{", '{"id": "x", ', 1),
        good.replace('"spot": 100', '"spot": NaN'),
        good.replace('"spot": 100', '"spot": 100, "spot": 101'),
        good.replace("{", '{"numerics": {"elements": 20000, "steps": 200000}, ', 1),
        "null",
        good,
    ]
    response = client.post("/batch", content=f'{{"requests": [{",".join(items)}]}}')
    *failed, last = response.json()["results"]
    assert [item["id"] for item in failed] == ["x", None, None, None, None]
    for item, alone in zip(failed, items, strict=False):
        assert item["error"] == client.post("/price", content=alone).json()
        assert item["error"]["status"] == 422
    assert last == client.post("/price", json=bond).json()


def test_a_fault_in_one_item_spares_the_others(start, price_with):
    price_with(lambda request: {"price": 1 / request["id"]})
    response = start().post("/batch", json={"requests": [{"id": 0}, {"id": 2}]})
    faulty, sound = response.json()["results"]
    assert (faulty["error"]["code"], sound) == ("internal_error", {"price": 0.5})


def test_uses_every_worker(start, price_with):
    all_at_once = threading.Barrier(3, timeout=10)
    price_with(lambda _: all_at_once.wait())
    response = start(workers=3).post("/batch", json={"requests": [{}] * 3})
    assert sorted(response.json()["results"]) == [0, 1, 2]


def test_does_not_hold_up_single_requests_or_health(start, gate):
    client = start(workers=2)
    with ThreadPoolExecutor() as threads:
        batch = threads.submit(client.post, "/batch", json={"requests": [{"id": "slow"}] * 9})
        gate.wait_for(2)
        assert client.post("/price", json={"id": "quick"}).status_code == 200
        assert client.post("/batch", json={"requests": [{"id": "quick"}]}).status_code == 200
        assert client.get("/healthz").status_code == client.get("/readyz").status_code == 200
        assert not batch.done()
        gate.open.set()
        assert len(batch.result().json()["results"]) == 9
