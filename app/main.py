"""The application factory."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI, Request, Response
from fastapi.middleware.cors import CORSMiddleware
from starlette.exceptions import HTTPException
from starlette.routing import Route

from app import explorer, problems
from app.http import openapi
from app.http.auth import API_KEY, Keys, require_key
from app.http.book import FAILED_ROWS, NOTES, TEMPLATE_PATH, book_template
from app.http.dispatch import Dispatch
from app.http.health import health_routes
from app.http.messages import problem_response
from app.http.observation import REQUEST_ID, Observation
from app.http.routes import pricing_routes
from app.http.shortcut import SHORTCUT
from app.runtime.lifecycle import Lifecycle
from app.runtime.metrics import Metrics
from app.runtime.settings import Settings
from app.work.warm_up import warm_up
from cbpricer.parallel.launchers import Launcher, best_launcher
from cbpricer.parallel.pool import Pool

_GET_ROUTES = ("/", "/docs", "/openapi.json", "/healthz", "/readyz", "/metrics", TEMPLATE_PATH)


def create_app(settings: Settings | None = None, launcher: Launcher | None = None) -> FastAPI:
    """The service; by default, configured from the environment."""
    settings = settings or Settings()
    pool = Pool(launcher or best_launcher(warm_up), settings.workers)
    lifecycle = Lifecycle(pool)
    metrics = Metrics(lifecycle, pool)
    keys = Keys(settings.api_keys) if settings.api_keys else None
    pricing, shortcut = pricing_routes(settings, lifecycle, metrics, pool, keys)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[dict[str, object]]:
        async with pool:
            warming = asyncio.create_task(lifecycle.warm_up())
            yield {SHORTCUT: shortcut}
            warming.cancel()
            metrics.journal.flush()

    app = FastAPI(
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        # `Observation` does this job. Left on, it looks for an exporter on every request.
        telemetry={"tracing": False, "metrics": False, "logs": False},
    )
    app.state.lifecycle = lifecycle
    app.openapi = openapi.document  # type: ignore[method-assign]
    app.exception_handler(HTTPException)(_refuse_route)

    app.routes.extend(Route(path, route, methods=["POST"]) for path, route in pricing.items())
    app.routes.append(Route("/metrics", require_key(metrics, keys), methods=["GET"]))
    app.routes.append(Route(TEMPLATE_PATH, book_template, methods=["GET"]))
    app.include_router(health_routes(lifecycle))
    explorer.install(app)

    paths = frozenset((*pricing, *_GET_ROUTES))
    app.add_middleware(Dispatch, pricing, paths)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST"],
            allow_headers=["authorization", API_KEY, REQUEST_ID],
            expose_headers=["retry-after", REQUEST_ID, FAILED_ROWS, NOTES],
        )
    app.add_middleware(Observation, metrics.journal, paths)
    return app


async def _refuse_route(_: Request, error: HTTPException) -> Response:
    return problem_response(problems.no_route(error.status_code), error.headers)
