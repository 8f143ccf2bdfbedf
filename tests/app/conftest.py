import copy
import threading
import time
from contextlib import ExitStack

import pytest
from fastapi.testclient import TestClient

from app.main import create_app
from app.runtime.settings import Settings
from benchmarks.server import wait_until
from cbpricer.measures import MEASURES
from cbpricer.parallel.launchers import Threads
from cbpricer.schemas import BENCHMARK_REQUEST
from solver.stopping import raise_if_stopped


@pytest.fixture
def bond():
    """The benchmark bond's request, free to change."""
    return copy.deepcopy(BENCHMARK_REQUEST)


@pytest.fixture
def start():
    """Starts a service on threads of this process: `start(queue_size=0)` gives its client."""
    with ExitStack() as stack:

        def start(warm_up=None, **settings):
            app = create_app(Settings(**settings), Threads(warm_up or (lambda: None)))
            client = stack.enter_context(TestClient(app))
            if warm_up is None:
                wait_until(lambda: client.get("/readyz").status_code == 200)
            return client

        yield start


class Gate:
    """Stands in for a pricer: records each request's id, and holds those whose id is "slow"."""

    def __init__(self):
        self.seen = []
        self.seconds = 0
        self.open = threading.Event()

    def __call__(self, document):
        self.seen.append(document["id"])
        while document["id"] == "slow" and not self.open.wait(0.005):
            raise_if_stopped()
        time.sleep(self.seconds)
        return document

    def wait_for(self, requests):
        wait_until(lambda: len(self.seen) >= requests)


@pytest.fixture
def price_with(monkeypatch):
    """Puts a function of the request in the pricer's place."""
    price = MEASURES["price"]
    return lambda run: monkeypatch.setitem(MEASURES, "price", price._replace(run=run))


@pytest.fixture
def gate(price_with):
    price_with(gate := Gate())
    yield gate
    gate.open.set()
