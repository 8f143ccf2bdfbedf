"""Optional API keys."""

import hmac
from collections.abc import Sequence

from pydantic import SecretStr
from starlette.types import ASGIApp, Receive, Scope, Send

from app import problems
from app.http.messages import header

API_KEY = "x-api-key"


class Keys:
    def __init__(self, keys: Sequence[SecretStr]) -> None:
        self._keys = [key.get_secret_value().encode() for key in keys]

    def admit(self, scope: Scope) -> bool:
        offered = header(scope, API_KEY.encode()) or _bearer_token(scope)
        return bool(offered) and any(hmac.compare_digest(offered, key) for key in self._keys)


def require_key(app: ASGIApp, keys: Keys | None) -> ASGIApp:
    """`app`, open only to requests that carry one of `keys`. With no keys it is open to all."""
    return _KeyCheck(app, keys) if keys else app


class _KeyCheck:
    def __init__(self, app: ASGIApp, keys: Keys) -> None:
        self._app = app
        self._keys = keys

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not self._keys.admit(scope):
            raise problems.unauthorized()
        await self._app(scope, receive, send)


def _bearer_token(scope: Scope) -> bytes:
    scheme, _, token = header(scope, b"authorization").partition(b" ")
    return token.strip() if scheme.lower() == b"bearer" else b""
