"""Prometheus metrics. Every label takes its values from the code, never from a request."""

from functools import cache

from prometheus_client import (
    CONTENT_TYPE_PLAIN_0_0_4,
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from app.runtime.journal import Journal
from app.runtime.lifecycle import Lifecycle
from cbpricer.parallel.pool import Pool

_SECONDS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, 60.0)


class Metrics:
    """The metrics of one application, in a registry of their own, and the route that shows them."""

    def __init__(self, lifecycle: Lifecycle, pool: Pool) -> None:
        self.journal = Journal(self._observe)
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        requests = Counter(
            "cbpricer_requests", "Requests answered", ["route", "status"], registry=registry
        )
        seconds = Histogram(
            "cbpricer_request_seconds",
            "Time from a request's headers to the end of its response",
            ["route"],
            buckets=_SECONDS,
            registry=registry,
        )
        # Looking a series up by its labels costs more than updating it.
        self._requests = cache(requests.labels)
        self._seconds = cache(seconds.labels)
        self.batch_items = Counter(
            "cbpricer_batch_items", "Batch items answered", ["outcome"], registry=registry
        )
        self.in_flight = Gauge(
            "cbpricer_in_flight", "Requests waiting or being solved", ["pool"], registry=registry
        )
        busy = Gauge("cbpricer_busy_workers", "Workers that have a job", registry=registry)
        busy.set_function(lambda: pool.busy)
        started = Gauge("cbpricer_workers_started", "Replacements included", registry=registry)
        started.set_function(lambda: pool.launches)
        ready = Gauge("cbpricer_ready", "1 while /readyz answers 200", registry=registry)
        ready.set_function(lambda: lifecycle.status == "ready")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self.journal.flush()
        response = Response(generate_latest(self._registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)
        await response(scope, receive, send)

    def _observe(self, route: str, status: int, seconds: float) -> None:
        self._requests(route, status).inc()
        self._seconds(route).observe(seconds)
