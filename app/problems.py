"""The problems that the service itself raises, whatever the bond."""

from http import HTTPStatus

from cbpricer.problems import Problem


def _refusal(status: int, code: str, message: str) -> Problem:
    title = code.replace("_", " ").capitalize()
    return Problem(status, code, title, [{"field": "", "message": message}])


def unreadable(message: str) -> Problem:
    return _refusal(400, "unreadable_body", message)


def incomplete_body(seconds: float) -> Problem:
    return unreadable(f"the body did not arrive within {seconds:g} s; check its Content-Length")


def unauthorized() -> Problem:
    message = "send a valid API key, as `X-API-Key: KEY` or `Authorization: Bearer KEY`"
    return _refusal(401, "unauthorized", message)


def no_route(status: int) -> Problem:
    code = HTTPStatus(status).name.lower()
    return _refusal(status, code, "/docs lists the routes and their methods; pricing takes POST")


def too_large(limit: str) -> Problem:
    message = f"the body is over the limit of {limit}; send a large book as several batches"
    return _refusal(413, "body_too_large", message)


def fault() -> Problem:
    message = "the service failed; its log has the place, under this response's X-Request-ID"
    return _refusal(500, "internal_error", message)


def overloaded() -> Problem:
    return _refusal(503, "overloaded", "the queue is full; retry shortly")


def deadline_passed(seconds: float) -> Problem:
    message = f"not finished within {seconds:g} s; retry, or ask for less in one request"
    return _refusal(503, "deadline_passed", message)


def not_ready(status: str) -> Problem:
    messages = {
        "warming": "the kernels are being loaded; pricing requests wait for them",
        "draining": "this replica is shutting down",
        "failed": "the kernels could not be loaded; see the service's log",
    }
    return _refusal(503, status, messages[status])
