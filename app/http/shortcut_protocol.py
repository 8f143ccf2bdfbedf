"""A connection whose requests try `app.http.shortcut` first."""

import time
from typing import Any

from starlette.types import Scope

from app.http.observation import STARTED
from app.http.protocol import HttpProtocol
from app.http.shortcut import HEAD_START, SHORTCUT, HeadStart, Shortcut


class ShortcutProtocol(HttpProtocol):
    """It holds back from uvicorn the parser's events for one request, while no other is open.

    To hand that request over, it passes them on after all.
    """

    scope: Scope  # type: ignore[assignment]

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._shortcut: Shortcut = self.app_state[SHORTCUT]
        self._measure: str | None = None  # of the request that is held back
        self._body = b""
        self._begun: HeadStart | None = None

    def on_message_begin(self) -> None:
        if self._measure:
            self._hand_over()
        super().on_message_begin()

    def on_headers_complete(self) -> None:
        parser, scope = self.parser, self.scope
        if (
            (self.cycle is None or self.cycle.response_complete)
            and parser.get_method() == b"POST"
            and parser.get_http_version() == "1.1"
            and parser.should_keep_alive()
            and not (parser.should_upgrade() or self.expect_100_continue)
            and (measure := self._shortcut.measure_of(self.url, scope))
        ):
            self._measure = measure
            scope[STARTED] = now = time.perf_counter()
            self._shortcut.deadlines.add(self._hand_over, now)
        else:
            super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        if self._measure:
            self._body += body
        else:
            super().on_body(body)

    def on_message_complete(self) -> None:
        if self._measure:
            self._begun = self._shortcut.begin(
                self._measure,
                self.scope,
                self._body,
                self.server_state.default_headers,
                self._on_work_end,
            )
            if self._begun:
                return
            self._hand_over()
        super().on_message_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self._hand_over()
        super().connection_lost(exc)

    def retire(self, within: float) -> None:
        self._hand_over()
        super().retire(within)

    def shutdown(self) -> None:
        self._hand_over()
        super().shutdown()

    def _on_work_end(self) -> None:
        assert self._begun
        if (
            self.flow.write_paused
            or self.transport.is_closing()
            or not self._shortcut.finish(self._begun, self.scope, self.transport.write)
        ):
            self._hand_over()
        else:
            self._let_go()
            self.on_response_complete()

    def _hand_over(self) -> None:
        if not self._measure:
            return
        body, begun = self._body, self._begun
        self._let_go()
        super().on_headers_complete()
        if begun:
            # The route waits only for the client to leave, so it is told nothing of the body.
            self.scope[HEAD_START] = begun
            begun.job.on_end = None
        elif body:
            super().on_body(body)

    def _let_go(self) -> None:
        self._shortcut.deadlines.discard(self._hand_over)
        self._measure, self._body, self._begun = None, b"", None
