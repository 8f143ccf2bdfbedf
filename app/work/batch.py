"""A book of requests that several threads work through together."""

import time
from collections import deque
from typing import Any

from app import problems
from app.runtime.logs import log_fault
from app.to_json import encode
from app.work.limits import check_batch
from app.work.single import answer
from cbpricer.measures.pricing import echoed_id
from cbpricer.problems import Problem

# Short enough that batches take turns and an abandoned one stops at once; long enough that
# handing out turns costs nothing.
_TURN_SECONDS = 0.05


class Batch:
    """Each thread calls `take_turn` while anything is `pending`; then `response` is complete."""

    def __init__(self, measure: str, requests: list[Any]) -> None:
        check_batch(requests, measure)
        self.size = len(requests)
        self.pending = deque(enumerate(requests))
        self.failures: dict[int, str] = {}
        self._measure = measure
        self._results = [b""] * self.size

    def take_turn(self) -> None:
        """Answer the next items, for a short while."""
        end = time.perf_counter() + _TURN_SECONDS
        while time.perf_counter() < end:
            try:
                index, request = self.pending.popleft()
            except IndexError:
                return
            self._results[index] = self._answer(index, request)

    def response(self) -> bytes:
        return b'{"results":[%b]}' % b",".join(self._results)

    def _answer(self, index: int, request: object) -> bytes:
        try:
            return answer(self._measure, request)
        except Problem as problem:
            return self._refuse(index, request, problem)
        except Exception as error:
            log_fault(error, batch_item=index)
            return self._refuse(index, request, problems.fault())

    def _refuse(self, index: int, request: object, problem: Problem) -> bytes:
        self.failures[index] = str(problem)
        return encode({"id": echoed_id(request), "error": problem.body()})
