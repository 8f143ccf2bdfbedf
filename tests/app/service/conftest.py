import copy
import threading
from contextlib import ExitStack

import pytest
from fastapi.testclient import TestClient

import solver
from app.main import create_app
from app.runtime.settings import Settings
from benchmarks.server import wait_until
from cbpricer.measures import pricing
from cbpricer.schemas import BENCHMARK_REQUEST


@pytest.fixture
def bond():
    """The benchmark bond's request, free to change."""
    return copy.deepcopy(BENCHMARK_REQUEST)


@pytest.fixture
def start(monkeypatch):
    """Starts a service in this process: `start(queue_size=0)` gives its client."""
    with ExitStack() as stack:

        def start(warm_up=None, **settings):
            monkeypatch.setattr(solver, "warm_up", warm_up or (lambda: None), raising=False)
            client = stack.enter_context(TestClient(create_app(Settings(**settings))))
            if warm_up is None:
                wait_until(lambda: client.get("/readyz").status_code == 200)
            return client

        yield start


class Gate:
    """Stands in for a pricer: records each request's id, and holds those whose id is "slow"."""

    def __init__(self):
        self.seen = []
        self.open = threading.Event()

    def __call__(self, document):
        self.seen.append(document["id"])
        if document["id"] == "slow":
            assert self.open.wait(30)
        return document

    def wait_for(self, requests):
        wait_until(lambda: len(self.seen) >= requests)


@pytest.fixture
def gate(monkeypatch):
    gate = Gate()
    monkeypatch.setattr(pricing, "price", gate)
    yield gate
    gate.open.set()
