"""Gives up on a request when its time is over or its client has gone."""

import asyncio
from collections.abc import Awaitable
from typing import TypeVar

from starlette.requests import ClientDisconnect
from starlette.types import Receive

from app import problems

T = TypeVar("T")

# Watching takes a task, which would add a tenth to a quick request. Most are over before this.
_UNWATCHED_SECONDS = 0.01


async def while_wanted(work: Awaitable[T], receive: Receive, seconds: float) -> T:
    """Await `work`, or cancel it. The request's body must have been read."""
    loop = asyncio.get_running_loop()
    watcher: asyncio.Task[None] | None = None

    async def watch() -> None:
        await receive()  # after the body, the only message is the disconnection
        if not timeout.expired():
            timeout.reschedule(loop.time())

    def start_watching() -> None:
        nonlocal watcher
        timeout.reschedule(deadline)
        watcher = loop.create_task(watch())

    deadline = loop.time() + seconds
    timer = loop.call_later(_UNWATCHED_SECONDS, start_watching)
    try:
        async with asyncio.timeout(None) as timeout:
            return await work
    except TimeoutError:
        if watcher and watcher.done():
            raise ClientDisconnect from None
        raise problems.deadline_passed(seconds) from None
    finally:
        timer.cancel()
        if watcher:
            watcher.cancel()
