"""Prices a book's rows on a deployment, as batches side by side. Any of them may be sent again."""

import http.client
import itertools
import random
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing
from queue import SimpleQueue
from typing import Any
from urllib.parse import urlsplit

import orjson

from app.to_json import encode
from cbpricer.books.extras import Extras
from cbpricer.books.valuation import Request, Valuation, value_tasks
from cbpricer.measures import Report
from cbpricer.problems import invalid

_CHUNK = 100  # rows: about a second of one core, so little is lost with a replica
_MAX_CONNECTIONS = 256
_ANSWER_SECONDS = 180.0  # a replica's first start compiles before it answers
_PATIENCE_SECONDS = 120.0
_FIRST_PATIENCE_SECONDS = 3.0  # while nothing has answered, the address is probably wrong
_PASSING = (429, 502, 503, 504)


class Unreachable(Exception):
    """The deployment gave no answer to go on with."""


class Deployment:
    def __init__(self, url: str, api_key: str, connections: int) -> None:
        try:
            self._url = urlsplit(url if "://" in url else f"http://{url}")
            is_valid = self._url.scheme in ("http", "https") and self._url.port != 0
        except ValueError:
            is_valid = False
        if not (is_valid and self._url.hostname) or self._url.username:
            raise invalid("server", "must be an address such as http://127.0.0.1:8000")
        if not 1 <= connections <= _MAX_CONNECTIONS:
            raise invalid("connections", f"must be from 1 to {_MAX_CONNECTIONS}")
        self._connections = connections
        self._headers = {"Content-Type": "application/json"} | (
            {"X-API-Key": api_key} if api_key else {}
        )
        self._has_answered = False
        self._stopped = threading.Event()

    def valuations(self, extras: Extras, tasks: Sequence[bytes]) -> Iterator[Valuation]:
        """In order. The threads are daemons, so that Ctrl-C waits for no answer."""
        size = max(1, min(_CHUNK, len(tasks) // self._connections))
        chunks = [tasks[start : start + size] for start in range(0, len(tasks), size)]
        answers: list[Future[list[Valuation]]] = [Future() for _ in chunks]
        waiting: SimpleQueue[int | None] = SimpleQueue()
        for item in (*range(len(chunks)), *[None] * self._connections):
            waiting.put(item)

        def work() -> None:
            while (index := waiting.get()) is not None and not self._stopped.is_set():
                try:
                    answers[index].set_result(value_tasks(self._ask, extras, chunks[index]))
                except Exception as error:
                    answers[index].set_exception(error)

        for _ in range(self._connections):
            threading.Thread(target=work, daemon=True).start()
        try:
            for answer in answers:
                yield from answer.result()
        finally:
            self._stopped.set()

    def _ask(self, measure: str, requests: list[Request]) -> list[Report]:
        status, answer = self._post_until_answered(
            encode({"measure": measure, "requests": requests})
        )
        results = answer.get("results")
        if status == 200 and isinstance(results, list) and len(results) == len(requests):
            return results
        if status == 413 or answer.get("code") in ("deadline_passed", "limit_exceeded"):
            if half := len(requests) // 2:
                return self._ask(measure, requests[:half]) + self._ask(measure, requests[half:])
            return [{"error": {"errors": [{"field": "", "message": _reason(status, answer)}]}}]
        hint = "; the key is read from CBPRICER_API_KEYS" if status == 401 else ""
        raise Unreachable(f"{self._url.geturl()} answered {_reason(status, answer)}{hint}")

    def _post_until_answered(self, body: bytes) -> tuple[int, dict[str, Any]]:
        began = time.monotonic()
        for attempt in itertools.count():
            pause = min(5.0, 0.1 * 2 ** min(attempt, 6))
            try:
                status, answer, retry_after = self._post(body)
            except (OSError, http.client.HTTPException) as error:
                failure = str(error) or type(error).__name__
            else:
                self._has_answered = True
                if status not in _PASSING or answer.get("code") == "deadline_passed":
                    return status, answer
                failure, pause = _reason(status, answer), max(pause, retry_after)
            patience = _PATIENCE_SECONDS if self._has_answered else _FIRST_PATIENCE_SECONDS
            is_over = attempt and time.monotonic() - began > patience
            if is_over or self._stopped.wait(pause * random.uniform(1, 1.5)):
                break
        raise Unreachable(f"no result from {self._url.geturl()}: {failure}")

    def _post(self, body: bytes) -> tuple[int, dict[str, Any], float]:
        """A new connection each time: Kubernetes balances connections, not requests."""
        is_secure = self._url.scheme == "https"
        kind = http.client.HTTPSConnection if is_secure else http.client.HTTPConnection
        with closing(kind(self._url.netloc, timeout=_ANSWER_SECONDS)) as connection:
            connection.request("POST", f"{self._url.path.rstrip('/')}/batch", body, self._headers)
            response = connection.getresponse()
            data, wait = response.read(), response.getheader("Retry-After", "")
        try:
            answer = orjson.loads(data)
        except ValueError:  # a proxy's own page
            answer = {}
        seconds = min(30.0, float(wait)) if wait.isdecimal() else 0.0
        return response.status, answer if isinstance(answer, dict) else {}, seconds


def _reason(status: int, answer: dict[str, Any]) -> str:
    detail = "not as the pricer would" if status == 200 else http.client.responses.get(status, "")
    return f"{status}, {answer.get('detail', detail)}"
