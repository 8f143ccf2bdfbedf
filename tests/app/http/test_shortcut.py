"""Over real connections, a request fares the same whether or not it can take the shortcut."""

import json
import socket
import threading
import time
from contextlib import ExitStack
from functools import partial
from http.client import parse_headers
from types import SimpleNamespace

import httpx
import pytest

from app import server as serving
from app.http.observation import Observation
from app.runtime.settings import Settings
from app.work import limits
from benchmarks.server import free_port, status, wait_until
from cbpricer.parallel.launchers import Threads


def post(document, headers=b"", path=b"/price"):
    body = json.dumps(document).encode()
    return b"POST %b HTTP/1.1\r\n%bContent-Length: %d\r\n\r\n%b" % (path, headers, len(body), body)


class Line:
    """A connection."""

    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.incoming = self.socket.makefile("rb")
        self.send = self.socket.sendall

    def read(self):
        code = int(self.incoming.readline().split()[1])
        headers = {name.lower(): value for name, value in parse_headers(self.incoming).items()}
        assert headers.pop("date")
        body = json.loads(self.incoming.read(int(headers["content-length"])))
        return SimpleNamespace(code=code, headers=headers, body=body)

    def ask(self, request):
        self.send(request)
        return self.read()

    def close(self):
        self.incoming.close()
        self.socket.close()


@pytest.fixture
def listen():
    """Starts a service on loopback, on threads of this process."""
    with ExitStack() as stack:

        def listen(**settings):
            port = free_port()
            url = f"http://127.0.0.1:{port}"
            settings = Settings(port=port, drain_seconds=0, **settings)
            server = serving._DrainingServer(settings, Threads(lambda: None))
            thread = threading.Thread(target=server.run)
            thread.start()
            stack.callback(thread.join)
            stack.callback(setattr, server, "should_exit", True)
            wait_until(lambda: status(f"{url}/readyz") == 200)

            def connect():
                stack.callback((line := Line(port)).close)
                return line

            def wait_for(*samples):
                scrape = partial(httpx.get, f"{url}/metrics", trust_env=False, verify=False)
                wait_until(lambda: all(sample in scrape().text for sample in samples))

            return SimpleNamespace(connect=connect, wait_for=wait_for, server=server)

        yield listen


IDLE = 'cbpricer_in_flight{pool="single"} 0.0', "cbpricer_busy_workers 0.0"


def test_quick_answers_skip_asgi_and_are_counted(listen, gate, monkeypatch):
    service, through_asgi, observe = listen(), [], Observation.__call__

    async def spy(self, scope, *others):
        through_asgi.append(scope["path"])
        await observe(self, scope, *others)

    monkeypatch.setattr(Observation, "__call__", spy)
    line = service.connect()
    assert [line.ask(post({"id": n})).body["id"] for n in range(50)] == list(range(50))
    assert len(through_asgi) < 50
    service.wait_for('route="/price",status="200"} 50.0', *IDLE)


@pytest.mark.parametrize("settings", [{}, {"cors_origins": "https://a.example", "api_keys": "k"}])
@pytest.mark.parametrize(
    "headers",
    [
        b"",
        b"X-API-Key: k\r\n",
        b"X-API-Key: wrong\r\nX-API-Key: k\r\n",
        b"Authorization: Bearer k\r\nOrigin: https://a.example\r\n",
        b"X-API-Key: k\r\nConnection: close\r\n",
    ],
)
def test_the_response_is_the_routes_own(listen, gate, settings, headers):
    service, headers = listen(**settings), headers + b"X-Request-ID: trace-7\r\n"
    for document in ({"id": 1}, "a fault"):
        by_route = service.connect().ask(post(document, headers, b"/price/"))
        assert service.connect().ask(post(document, headers)) == by_route


def test_a_refusal_is_the_routes_own(listen):
    line, headers = listen().connect(), b"X-Request-ID: trace-7\r\n"
    refusal = line.ask(post({}, headers))
    assert refusal.code == 422
    assert refusal == line.ask(post({}, headers, b"/price/"))


@pytest.mark.parametrize("pause", [0.002, 0.06])
def test_a_request_may_be_cut_anywhere(listen, gate, pause):
    line, request = listen().connect(), post({"id": 1})
    for cut in (5, 30, len(request) - 9, len(request) - 3):
        line.send(request[:cut])
        time.sleep(pause)
        assert line.ask(request[cut:]).body == {"id": 1}


def test_pipelined_requests_are_answered_in_order(listen, gate):
    line = listen().connect()
    line.send(post({"id": 0}) + post({"id": 1}) + post({"id": 2}))
    assert [line.read().body["id"] for _ in range(3)] == gate.seen == [0, 1, 2]
    line.send(post({"id": 3}) + b"GET /healthz HTTP/1.0\r\n\r\n")
    assert [line.read().body for _ in range(2)] == [{"id": 3}, {"status": "alive"}]


def test_slow_work_is_not_begun_again(listen, gate):
    line, gate.seconds = listen().connect(), 0.1
    assert [line.ask(post({"id": n})).body["id"] for n in range(2)] == gate.seen == [0, 1]


def test_work_stops_at_its_deadline(listen, gate):
    service = listen(timeout_seconds=0.2)
    line = service.connect()
    assert line.ask(post({"id": "slow"})).body["code"] == "deadline_passed"
    service.wait_for(*IDLE)
    assert line.ask(post({"id": 1})[:-3]).body["code"] == "unreadable_body"


@pytest.mark.parametrize("is_whole", [True, False])
def test_work_stops_when_its_client_leaves(listen, gate, is_whole):
    service = listen()
    line = service.connect()
    line.send(post({"id": "slow"})[: None if is_whole else -3])
    line.close()
    service.wait_for('route="/price",status="499"} 1.0', *IDLE)


def test_a_full_queue_refuses(listen, gate):
    service = listen(workers=1, queue_size=0)
    slow, other = service.connect(), service.connect()
    slow.send(post({"id": "slow"}))
    gate.wait_for(1)
    assert other.ask(post({"id": 1})).body["code"] == "overloaded"
    gate.open.set()
    assert slow.read().code == other.ask(post({"id": 2})).code == 200


def test_a_body_needs_room(listen, gate, monkeypatch):
    monkeypatch.setattr(limits, "SINGLES_MEMORY", 2000)
    line = listen().connect()
    assert line.ask(post({"id": "x" * 1000})).body["code"] == "overloaded"
    assert line.ask(post({"id": 1})).code == 200


def test_a_shutdown_waits_for_the_answer(listen, gate):
    service = listen()
    line, gate.seconds = service.connect(), 0.5
    line.send(post({"id": 1}))
    gate.wait_for(1)
    service.server.should_exit = True
    assert line.read().body == {"id": 1}


def test_only_an_idle_connection_is_closed(listen, gate, monkeypatch):
    monkeypatch.setattr(serving, "_KEEP_ALIVE_SECONDS", 0.5)
    line = listen().connect()
    for gate.seconds in (0, 0, 0.7, 0):
        assert line.ask(post({"id": 1})).code == 200
    assert line.incoming.read() == b""
