"""Gives up on a request when its time is over or its client has gone."""

import asyncio
import time
from collections.abc import Callable
from typing import cast

from starlette.requests import ClientDisconnect
from starlette.types import Receive

from app import problems

# A timer and a task for each request would add a tenth to a price's time. So one timer, this
# often, gives them to the requests that are not over yet.
_SWEEP_SECONDS = 0.02
# A younger request is likely to be over before the next sweep.
_YOUNG_SECONDS = 0.005


class Deadlines:
    """The time that each request has for its body to arrive, and then again for its answer."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._unwatched: dict[Callable[[], object], float] = {}
        self._is_sweep_due = False

    def add(self, watch: Callable[[], object], since: float) -> None:
        """Call `watch` soon, unless it is discarded first."""
        self._unwatched[watch] = since
        if not self._is_sweep_due:
            self._is_sweep_due = True
            asyncio.get_running_loop().call_later(_SWEEP_SECONDS, self._sweep)

    def discard(self, watch: Callable[[], object]) -> None:
        self._unwatched.pop(watch, None)

    def _sweep(self) -> None:
        self._is_sweep_due = False
        unwatched, self._unwatched = self._unwatched, {}
        young = time.perf_counter() - min(_YOUNG_SECONDS, self.seconds)
        for watch, since in unwatched.items():
            if since > young:
                self.add(watch, since)
            else:
                watch()


class Deadline:
    """Ends its `with` block by a `Problem`, or by `ClientDisconnect`.

    Give it `receive` once the body has been read: the only message left is the disconnection.
    With `since`, the time began then, and the request is watched at once.
    """

    _watcher: asyncio.Task[None] | None = None
    _has_given_up = _is_late = False

    def __init__(
        self, deadlines: Deadlines, receive: Receive | None = None, since: float | None = None
    ) -> None:
        self._all = deadlines
        self._receive = receive
        self._since = since

    def __enter__(self) -> None:
        self._task = cast("asyncio.Task[None]", asyncio.current_task())
        since = self._since or time.perf_counter()
        self._end = since + self._all.seconds
        if self._since:
            self._watch()
        else:
            self._all.add(self._watch, since)

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._all.discard(self._watch)
        if self._watcher:
            self._watcher.cancel()
            self._watcher = None
        if self._has_given_up and self._task.uncancel() == 0 and kind is asyncio.CancelledError:
            if not self._is_late:
                raise ClientDisconnect from None
            late = problems.deadline_passed if self._receive else problems.incomplete_body
            raise late(self._all.seconds) from None

    def _watch(self) -> None:
        self._watcher = asyncio.create_task(self._give_up())

    async def _give_up(self) -> None:
        try:
            async with asyncio.timeout(self._end - time.perf_counter()):
                await (self._receive() if self._receive else asyncio.Future())
        except TimeoutError:
            self._is_late = True
        self._has_given_up = True
        self._task.cancel()
