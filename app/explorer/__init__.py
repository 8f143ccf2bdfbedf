"""The explorer page and the API reference, both served whole from this process.

Every link is relative, so the pages also work behind a proxy that adds a path prefix.
"""

import json
from pathlib import Path

from fastapi import APIRouter, FastAPI, Response
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

_HERE = Path(__file__).parent
# A wheel carries the repository's examples/ inside this package.
_EXAMPLES = _HERE / "examples" if (_HERE / "examples").is_dir() else _HERE.parents[1] / "examples"

_pages = APIRouter(include_in_schema=False)


class _Revalidated(StaticFiles):
    """Files that a browser checks on each use, so that an upgrade never mixes two versions."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers["Cache-Control"] = "no-cache"
        return response


def install(app: FastAPI) -> None:
    """Add `/`, `/docs` and the files under `/static`."""
    app.include_router(_pages)
    app.mount("/static/swagger", _Revalidated(packages=[("fastapi_swagger", "resources")]))
    app.mount("/static", _Revalidated(directory=_HERE / "static"))


@_pages.get("/")
async def explorer() -> FileResponse:
    policy = "default-src 'self'; base-uri 'none'; form-action 'none'"
    headers = {"Content-Security-Policy": policy, "Cache-Control": "no-cache"}
    return FileResponse(_HERE / "index.html", headers=headers)


@_pages.get("/docs")
async def reference() -> HTMLResponse:
    return get_swagger_ui_html(
        openapi_url="openapi.json",
        title="Convertible pricer: API reference",
        swagger_js_url="static/swagger/swagger-ui-bundle.js",
        swagger_css_url="static/swagger/swagger-ui.css",
        swagger_favicon_url="static/icon.svg",
        # Otherwise Swagger UI may send the schema to its public validator.
        swagger_ui_parameters={"validatorUrl": None},
    )


@_pages.get("/static/examples.json")
def examples() -> JSONResponse:
    """Each example request, by its file's name."""
    files = sorted(_EXAMPLES.glob("*.json"))
    return JSONResponse({file.stem: json.loads(file.read_bytes()) for file in files})
