import pytest
from fastapi.testclient import TestClient

from app.main import create_app
from benchmarks.server import COLD_START_SECONDS, Server, wait_until


@pytest.fixture(scope="session")
def client():
    """The service with default settings, in this process, ready."""
    app = create_app()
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
