"""The application factory."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI, Request, Response
from fastapi.middleware.cors import CORSMiddleware
from starlette.exceptions import HTTPException
from starlette.routing import Route

import solver
from app import explorer, problems
from app.http import openapi
from app.http.auth import API_KEY, require_key
from app.http.health import health_routes
from app.http.messages import problem_response
from app.http.middleware import REQUEST_ID, Observation
from app.http.routes import pricing_routes
from app.runtime.lifecycle import Lifecycle
from app.runtime.metrics import Metrics
from app.runtime.settings import Settings
from app.work.pool import SolverPool
from cbpricer.problems import Problem

_MAX_BATCHES = 16
_GET_ROUTES = ("/", "/docs", "/openapi.json", "/healthz", "/readyz", "/metrics")


def create_app(settings: Settings | None = None) -> FastAPI:
    """The service; by default, configured from the environment."""
    settings = settings or Settings()
    # Batches have threads of their own, so that a single request never queues behind one.
    singles = SolverPool("single", settings.workers, settings.workers + settings.queue_size)
    batches = SolverPool("batch", settings.workers, min(_MAX_BATCHES, 1 + settings.queue_size))
    lifecycle = Lifecycle(lambda: max(singles.longest_job(), batches.longest_job()))
    metrics = Metrics(
        lifecycle, {"single": lambda: singles.in_flight, "batch": lambda: batches.in_flight}
    )

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with singles.running(), batches.running():
            warm_up = asyncio.create_task(lifecycle.warm_up(singles.run(solver.warm_up)))
            yield
            warm_up.cancel()

    app = FastAPI(
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        # `Observation` does this job. Left on, it looks for an exporter on every request.
        telemetry={"tracing": False, "metrics": False, "logs": False},
    )
    app.state.lifecycle = lifecycle
    app.openapi = openapi.document  # type: ignore[method-assign]
    app.exception_handler(Problem)(_refuse)
    app.exception_handler(HTTPException)(_refuse_route)

    pricing = pricing_routes(settings, lifecycle, metrics, singles, batches)
    for path, route in pricing.items():
        app.routes.append(Route(path, require_key(route, settings.api_keys), methods=["POST"]))
    app.routes.append(Route("/metrics", require_key(metrics, settings.api_keys), methods=["GET"]))
    app.include_router(health_routes(lifecycle))
    explorer.install(app)

    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST"],
            allow_headers=["authorization", API_KEY, REQUEST_ID],
            expose_headers=["retry-after", REQUEST_ID],
        )
    app.add_middleware(Observation, metrics, frozenset((*pricing, *_GET_ROUTES)))
    return app


async def _refuse(_: Request, problem: Problem) -> Response:
    return problem_response(problem)


async def _refuse_route(_: Request, error: HTTPException) -> Response:
    return problem_response(problems.no_route(error.status_code), error.headers)
