import json
import sys
from datetime import date, timedelta
from pathlib import Path

import httpx
import pytest

from app.work.limits import BATCH_BODY, MIB, SINGLE_BODY

EXAMPLES = sorted((Path(__file__).parents[3] / "examples").glob("*.json"))
FINE_GRID = {"numerics": {"elements": 5000, "steps": 10_000}}


def test_the_papers_finest_grid_fits(client, bond):
    numerics = {"mesh": "uniform", "theta": 0.5, "elements": 1200, "steps": 1200}
    response = client.post("/price", json=bond | {"numerics": numerics})
    assert response.json()["price"] == pytest.approx(123.9639, abs=0.1)


def test_thirty_years_of_daily_calls_fit(client, bond):
    today = date(2026, 1, 15)
    days = [(today + timedelta(n)).isoformat() for n in range(1, 30 * 365)]
    calls = [{"date": day, "price": 130.0} for day in days]
    bond["bond"] |= {"maturity": "2056-01-15", "calls": calls, "puts": []}
    bond["market"]["valuation_date"] = today.isoformat()
    response = client.post("/price", content=json.dumps(bond, indent=4).encode("utf-16"))
    assert response.status_code == 200


def test_a_full_batch_of_the_longest_example_fits(start, price_with):
    price_with(len)
    longest = json.loads(max(EXAMPLES, key=lambda file: file.stat().st_size).read_bytes())
    body = json.dumps({"requests": [longest] * 10_000}, indent=2).encode()
    response = start().post("/batch", content=body)
    assert len(response.json()["results"]) == 10_000


@pytest.mark.parametrize(("path", "limit"), [("/price", SINGLE_BODY), ("/batch", BATCH_BODY)])
def test_a_body_may_reach_its_limit_but_not_pass_it(start, path, limit):
    client, full = start(), b"{}".ljust(limit.size)
    assert client.post(path, content=full).status_code == 422
    for content in (full + b" ", iter([full, b" "])):
        response = client.post(path, content=content)
        assert (response.status_code, response.json()["code"]) == (413, "body_too_large")


def test_greeks_count_their_bumped_solves(client, bond):
    bond["market"]["rate"] = [{"date": n, "value": 0.05} for n in range(1, 6)]
    problem = client.post("/greeks", json=bond | FINE_GRID).json()
    assert (problem["code"], problem["errors"][0]["field"]) == ("limit_exceeded", "numerics")


def test_a_batch_is_refused_for_its_total_work_before_any_solve(start, gate):
    problem = start().post("/batch", json={"requests": [{"id": 1} | FINE_GRID] * 9}).json()
    assert (problem["code"], problem["errors"][0]["field"]) == ("limit_exceeded", "requests")
    assert gate.seen == []


def test_a_batch_is_refused_for_its_total_ladder(start):
    batch = {"measure": "greeks", "requests": [{"spots": [1] * 1000}] * 501}
    problem = start().post("/batch", json=batch).json()
    assert (problem["code"], problem["errors"][0]["field"]) == ("limit_exceeded", "requests")


def repeated(item, size):
    return b'{"requests":[' + b",".join([item] * (size // (len(item) + 1) - 20)) + b"]}"


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is a Linux resource limit")
def test_costly_bodies_are_refused_under_a_memory_cap(server, bond):
    """Decoded, each of the first three would take more than the cap."""
    server.cap_memory(400 * MIB)
    cases = [
        ("/batch", repeated(b"[]", BATCH_BODY.size), 413),
        ("/batch", repeated(b'{"":{"":{}}}', BATCH_BODY.size), 413),
        ("/batch", repeated(b'"ab"', BATCH_BODY.size), 413),
        ("/price", (b" " * MIB for _ in range(500)), 413),
        ("/price", b"[" * 90_000, 422),
        ("/price", json.dumps(bond | {"numerics": {"elements": 20_000, "steps": 200_000}}), 422),
        ("/price", json.dumps(bond), 200),
    ]
    try:
        with httpx.Client(base_url=server.url, trust_env=False, timeout=60) as client:
            statuses = [client.post(path, content=body).status_code for path, body, _ in cases]
    finally:
        server.cap_memory(None)
    assert statuses == [status for *_, status in cases]
