"""Headers and responses, at the level of ASGI."""

from collections.abc import Mapping

from starlette.responses import Response
from starlette.types import Scope, Send

from app.to_json import encode
from cbpricer.problems import Problem

PROBLEM_JSON = "application/problem+json"

_HEADERS_BY_STATUS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}


def header(scope: Scope, name: bytes) -> bytes:
    """The value of the header with this lower-case name; empty if it was not sent."""
    headers: list[tuple[bytes, bytes]] = scope["headers"]
    for sent, value in headers:
        if sent == name:
            return value
    return b""


async def send_json(send: Send, body: bytes) -> None:
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
    await send({"type": "http.response.start", "status": 200, "headers": headers})
    await send({"type": "http.response.body", "body": body})


def problem_response(problem: Problem, headers: Mapping[str, str] | None = None) -> Response:
    headers = headers or _HEADERS_BY_STATUS.get(problem.status)
    return Response(encode(problem.body()), problem.status, headers, PROBLEM_JSON)
