"""Answers an ordinary request from the event loop's callbacks, with no task and no ASGI.

Those would take as long as all the rest of a price's HTTP. The shortcut sends only a 200 that comes
soon. Any other request is handed to its route, with the work that has been begun, so refusals,
deadlines and hang-ups are dealt with there alone.
"""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from starlette.types import Scope

from app.http.auth import Keys
from app.http.deadline import Deadlines
from app.http.intake import Intake, Room
from app.http.observation import STARTED, request_id_of
from app.runtime.journal import Journal
from app.runtime.lifecycle import Lifecycle
from app.work.limits import SINGLE_BODY, Tally
from app.work.single import answer_body
from cbpricer.measures import MEASURES
from cbpricer.parallel.pool import Job, Pool

SHORTCUT = "shortcut"  # its key in the lifespan's state
HEAD_START = "head_start"  # its key in a scope

# What uvicorn holds of any body before its route has asked for it.
_LONGEST_BODY = 64 * 1024
_MOST_MEMORY = Tally(SINGLE_BODY, _LONGEST_BODY, containers=_LONGEST_BODY).memory
_MEASURE_AT = {f"/{measure}".encode(): measure for measure in MEASURES}
_HEAD = b"HTTP/1.1 200 OK\r\n%b%bx-request-id: %b\r\ncontent-type: application/json\r\n"


@dataclass(slots=True)
class HeadStart:
    """A request that has been admitted, and whose work has been submitted."""

    route: str
    intake: Intake
    job: Job
    since: float
    request_id: bytes
    head: bytes  # of its 200, all but the length


@dataclass(frozen=True, slots=True)
class Shortcut:
    pool: Pool
    lifecycle: Lifecycle
    deadlines: Deadlines
    room: Room
    journal: Journal
    keys: Keys | None
    has_cors: bool

    def measure_of(self, url: bytes, scope: Scope) -> str | None:
        """What a POST with these headers asks for, if it may take the shortcut."""
        headers = dict(scope["headers"])
        length = headers.get(b"content-length")
        if not length or int(length) > _LONGEST_BODY or (self.has_cors and b"origin" in headers):
            return None
        if self.keys and not self.keys.admit(scope):
            return None
        return _MEASURE_AT.get(url)

    def begin(
        self,
        measure: str,
        scope: Scope,
        body: bytes,
        server_headers: Iterable[tuple[bytes, bytes]],
        on_end: Callable[[], object],
    ) -> HeadStart | None:
        """None if the request may have to wait, or be refused."""
        room = self.room
        has_room = room.admitted < room.places and room.free >= _MOST_MEMORY
        if not has_room or self.lifecycle.status != "ready":
            return None
        job = self.pool.submit(answer_body, (measure, body), on_end)
        # All the rest is done while the worker works.
        intake = Intake(room)
        intake.add(body)
        intake.admit()
        request_id = request_id_of(scope)
        opening = b"".join([b"%b: %b\r\n" % header for header in server_headers])
        head = _HEAD % (opening, b"vary: Origin\r\n" if self.has_cors else b"", request_id)
        return HeadStart(f"/{measure}", intake, job, time.perf_counter(), request_id, head)

    def finish(self, begun: HeadStart, scope: Scope, write: Callable[[bytes], object]) -> bool:
        """Send what the route would; False if the work ended in an error."""
        reply = begun.job.reply
        if not reply or reply.error:
            return False
        write(b"%bcontent-length: %d\r\n\r\n%b" % (begun.head, len(reply.value), reply.value))
        begun.intake.leave()
        seconds = time.perf_counter() - scope[STARTED]
        self.journal.note((time.time(), begun.request_id, "POST", begun.route, 200, seconds))
        return True
