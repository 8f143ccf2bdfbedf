"""Scenarios and analysis give one answer by their routes, in a batch and from Python."""

import pytest

import cbpricer
from tests.support.requests import BENCHMARK, VONOVIA

TABLE = [{"spot": spot / 10, "volatility": rise / 100} for spot in range(5) for rise in range(200)]


@pytest.mark.parametrize(
    ("measure", "members", "bad"),
    [
        ("scenarios", {"scenarios": [{"name": "a", "days": 30}]}, {"scenarios": [{"spot": -2}]}),
        ("analysis", {"price": 99}, {"price": -1}),
    ],
)
def test_every_way_in_gives_the_same(client, measure, members, bad):
    request = VONOVIA | members | {"id": 7}
    answer = client.post(f"/{measure}", json=request).json()
    assert answer == getattr(cbpricer, measure)(**request).to_dict()
    batch = {"measure": measure, "requests": [request | bad, request]}
    refused, priced = client.post("/batch", json=batch).json()["results"]
    assert (refused["id"], refused["error"]["status"], priced) == (7, 422, answer)


def test_each_solve_counts_towards_the_work_limit(client):
    request = BENCHMARK | {"scenarios": TABLE, "numerics": {"elements": 5000, "steps": 5000}}
    problem = client.post("/scenarios", json=request).json()
    assert (problem["code"], problem["errors"][0]["field"]) == ("limit_exceeded", "numerics")


def test_a_batch_holds_only_so_many_scenarios(client):
    batch = {"measure": "scenarios", "requests": [{"scenarios": [{}] * 2000}] * 251}
    problem = client.post("/batch", json=batch).json()
    assert (problem["code"], problem["errors"][0]["field"]) == ("limit_exceeded", "requests")
