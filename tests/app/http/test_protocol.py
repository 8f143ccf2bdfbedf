"""Clients that offer to upgrade to HTTP/2. The headers are as captured from each."""

import json
import socket
import time
from http.client import HTTPResponse

import pytest

JAVA_17 = (
    b"POST /price HTTP/1.1\r\nConnection: Upgrade, HTTP2-Settings\r\nContent-Length: %d\r\n"
    b"Host: 127.0.0.1:44643\r\n"
    b"HTTP2-Settings: AAEAAEAAAAIAAAAAAAMAAAAAAAQBAAAAAAUAAEAAAAYABgAA\r\nUpgrade: h2c\r\n"
    b"User-Agent: Java-http-client/17.0.15\r\nContent-Type: application/json\r\n\r\n"
)
CURL_HTTP2 = (
    b"POST /price HTTP/1.1\r\nHost: 127.0.0.1:44643\r\nUser-Agent: curl/7.88.1\r\nAccept: */*\r\n"
    b"Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\n"
    b"HTTP2-Settings: AAMAAABkAAQCAAAAAAIAAAAA\r\nContent-Length: %d\r\n"
    b"Content-Type: application/x-www-form-urlencoded\r\n\r\n"
)


@pytest.fixture
def exchange(server):
    """Sends pieces of a request on one kept connection; gives the status and the body."""
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

        def exchange(*pieces):
            for piece in pieces:
                connection.sendall(piece)
                time.sleep(0.005)
            response = HTTPResponse(connection)
            response.begin()  # which passes over a 100 Continue
            return response.status, response.read()

        yield exchange


@pytest.mark.parametrize("head", [JAVA_17, CURL_HTTP2], ids=["java", "curl"])
def test_the_body_is_read_however_it_is_cut_and_the_connection_kept(exchange, client, bond, head):
    body = json.dumps(bond).encode()
    head %= len(body)
    request, expected = head + body, (200, client.post("/price", content=body).content)
    for cut in (0, 30, len(head) - 1, len(head), len(head) + 9):
        assert exchange(request[:cut], request[cut:]) == expected


@pytest.mark.parametrize("expect", [b"", b"Expect: 100-continue\r\n"])
def test_a_streamed_body_is_read(exchange, bond, expect):
    body = json.dumps(bond).encode()
    head = JAVA_17.replace(b"Content-Length: %d\r\n", b"Transfer-Encoding: chunked\r\n" + expect)
    status, answer = exchange(head, b"%x\r\n%b\r\n" % (len(body), body), b"0\r\n\r\n")
    assert (status, json.loads(answer)["price"]) == (200, pytest.approx(123.9639, abs=0.002))


def test_an_offer_without_a_body_is_answered(exchange):
    head = JAVA_17.replace(b"POST /price", b"GET /readyz").replace(b"Content-Length: %d\r\n", b"")
    assert exchange(head) == exchange(head) == (200, b'{"status":"ready"}')


def test_what_is_not_a_request_is_refused(exchange):
    assert exchange(b"hello\r\n\r\n")[0] == 400
