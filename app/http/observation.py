"""The middleware that gives each request an id, a log line and its metrics."""

import random
import re
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app import problems
from app.http.messages import header, problem_response
from app.runtime.journal import Journal
from app.runtime.logs import log_fault

REQUEST_ID = "x-request-id"
# The key under which a scope says when its headers came, if the request was then held back.
STARTED = "started"
# nginx's status for a request whose client left before the answer.
CLIENT_GONE = 499

_REQUEST_ID_HEADER = REQUEST_ID.encode()
_PLAIN_ID = re.compile(rb"[\w.:=/+-]{1,128}")


class Observation:
    """Also the last resort for a fault, which it answers with a 500 that carries the id."""

    def __init__(self, app: ASGIApp, journal: Journal, routes: frozenset[str]) -> None:
        self._app = app
        self._journal = journal
        self._routes = routes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started = scope.get(STARTED) or time.perf_counter()
        request_id = request_id_of(scope)
        status = CLIENT_GONE

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (_REQUEST_ID_HEADER, request_id)]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except Exception as error:
            log_fault(error, request_id=request_id.decode())
            if status == CLIENT_GONE:
                await problem_response(problems.fault())(scope, receive, send_with_id)
        route = scope["path"] if scope["path"] in self._routes else "other"
        seconds = time.perf_counter() - started
        self._journal.note((time.time(), request_id, scope["method"], route, status, seconds))


def request_id_of(scope: Scope) -> bytes:
    """The caller's id if it is plain text, so that one id follows a request through proxies."""
    sent = header(scope, _REQUEST_ID_HEADER)
    return sent if sent and _PLAIN_ID.fullmatch(sent) else b"%016x" % random.getrandbits(64)
