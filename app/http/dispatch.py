"""Finds a request's route ahead of FastAPI's router, and forgives a trailing slash."""

from collections.abc import Mapping

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from app.http.messages import problem_response
from cbpricer.problems import Problem


class Dispatch:
    """Pricing requests skip the router and its middleware, which cost a tenth of a price."""

    def __init__(self, app: ASGIApp, pricing: Mapping[str, ASGIApp], paths: frozenset[str]) -> None:
        self._app = app
        self._pricing = pricing
        self._slashed = {f"{path}/": path for path in paths - {"/"}}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if path := self._slashed.get(scope.get("path", "")):
            scope["path"] = path
            # Many clients will not repeat a POST, but a page's relative links need its own address.
            if path not in self._pricing:
                app = _redirect(path, scope["query_string"])
        if scope.get("method") == "POST":
            app = self._pricing.get(scope["path"], app)
        try:
            await app(scope, receive, send)
        except Problem as problem:
            await problem_response(problem)(scope, receive, send)


def _redirect(path: str, query: bytes) -> RedirectResponse:
    """Relative, since only the client knows a proxy's scheme, host and prefix."""
    location = f"../{path.rpartition('/')[2]}"
    return RedirectResponse(f"{location}?{query.decode('latin-1')}" if query else location)
