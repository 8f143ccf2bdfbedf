import pytest
from fastapi.testclient import TestClient

import solver
from app.main import create_app
from benchmarks.server import COLD_START_SECONDS, Server, wait_until
from cbpricer.parallel.launchers import Threads


@pytest.fixture(scope="session")
def client():
    """The service with default settings, on threads of this process, ready."""
    app = create_app(launcher=Threads(solver.warm_up))
    with TestClient(app) as client:
        wait_until(lambda: app.state.lifecycle.status != "warming", COLD_START_SECONDS)
        yield client


@pytest.fixture(scope="session")
def server():
    """A ready `cbpricer serve` on loopback."""
    with Server() as server:
        yield server


@pytest.fixture(scope="session")
def live_server(server):
    """Its URL."""
    return server.url
