import json
import socket

import httpx
import pytest

from benchmarks.server import Server, status, wait_until


def test_sigterm_turns_readiness_off_and_loses_no_request(bond):
    body = json.dumps(bond).encode()
    head = b"POST /price HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n" % len(body)
    with (
        Server(drain_seconds=2) as server,
        socket.create_connection(("127.0.0.1", server.port), timeout=30) as unfinished,
    ):
        unfinished.sendall(head + body[:10])
        server.process.terminate()
        wait_until(lambda: status(f"{server.url}/readyz") == 503)
        assert status(f"{server.url}/healthz") == 200
        late = httpx.post(f"{server.url}/price", content=body, trust_env=False, verify=False)
        assert late.json()["price"] == pytest.approx(123.9639, abs=0.002)

        wait_until(lambda: status(f"{server.url}/healthz") is None)
        unfinished.sendall(body[10:])
        response = unfinished.makefile("rb").read()
        assert response.startswith(b"HTTP/1.1 200")
        assert response.endswith(late.content)
        assert server.process.wait(30) == 0
