"""Validates decoded JSON, and words Pydantic's errors for the sender."""

from collections.abc import Iterator
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from cbpricer.decoding import Repeated
from cbpricer.problems import FieldError, Problem, invalid
from cbpricer.schemas.wording import describe

MAX_ERRORS = 20
# The branches of a `Reader`, as they appear in an error's path. Only the second explains itself.
AS_IT_STANDS, BY_READER = "<as it stands>", "<by reader>"
Request = TypeVar("Request", bound=BaseModel)


class UnknownFields(ValueError):
    """Carries a message for each stray key of one object."""

    def __init__(self, messages: dict[str, str]) -> None:
        super().__init__("unknown fields")
        self.messages = messages


def parse(model_class: type[Request], document: object) -> Request:
    try:
        return model_class.model_validate(document)
    except ValidationError as error:
        raise refusal(error) from None


def refusal(failure: ValidationError) -> Problem:
    details = [
        each for each in failure.errors(include_url=False) if AS_IT_STANDS not in each["loc"]
    ]
    errors = [error for detail in details for error in _explain(detail)][:MAX_ERRORS]
    past_limit = all(detail["type"] == "too_long" for detail in details)
    problem = invalid(**errors[0], code="limit_exceeded" if past_limit else "invalid_request")
    problem.errors += errors[1:]
    return problem


def _explain(detail: ErrorDetails) -> Iterator[FieldError]:
    parts = (part for part in detail["loc"] if part != BY_READER)
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in parts)
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, UnknownFields):
        for name, message in cause.messages.items():
            yield {"field": f"{path}.{name}".removeprefix("."), "message": message}
    else:
        yield {"field": path.removeprefix("."), "message": _message(detail)}


def _message(detail: ErrorDetails) -> str:
    sent, context = detail["input"], detail.get("ctx", {})
    if isinstance(sent, Repeated):
        return "duplicate key: it appears more than once; keep one"
    match detail["type"]:
        case "value_error":
            return str(context["error"])
        case "missing":
            return "is required"
        case "model_type":
            return f"must be a JSON object, not {describe(sent)}"
        case "list_type":
            remedy = "; put it in [ ]" if isinstance(sent, dict) else ""
            return f"must be a list, not {describe(sent)}{remedy}"
        case "too_long":
            return f"has {len(sent)} items; the limit is {context['max_length']}"
        case "too_short":
            return f"has {len(sent)} items; it needs at least {context['min_length']}"
        case _:
            return detail["msg"]
