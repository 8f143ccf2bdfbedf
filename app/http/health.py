"""The routes that an orchestrator polls. They run on the event loop and never wait for a solver."""

from fastapi import APIRouter

from app import problems
from app.runtime.lifecycle import Lifecycle


def health_routes(lifecycle: Lifecycle) -> APIRouter:
    router = APIRouter()

    @router.api_route("/healthz", methods=["GET", "HEAD"])
    async def alive() -> dict[str, str]:
        if lifecycle.status == "failed":
            raise problems.not_ready(lifecycle.status)
        return {"status": "alive"}

    @router.api_route("/readyz", methods=["GET", "HEAD"])
    async def ready() -> dict[str, str]:
        if lifecycle.status != "ready":
            raise problems.not_ready(lifecycle.status)
        return {"status": "ready"}

    return router
