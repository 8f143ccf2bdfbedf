"""Refusals, as RFC 9457 problem details."""

from collections.abc import Iterable
from typing import Any, TypedDict

from pydantic import BaseModel, Field


class FieldError(TypedDict):
    field: str
    message: str


class Problem(ValueError):
    """A request that gets no result. `code` is stable; `title` and the messages are for people.

    `errors` lists every fault found; `field` and `message` are the first one's.
    """

    def __init__(
        self, status: int, code: str, title: str, errors: Iterable[FieldError] = ()
    ) -> None:
        self.status = status
        self.code = code
        self.title = title
        self.errors = list(errors)
        super().__init__(status, code, title, self.errors)

    @property
    def field(self) -> str:
        """The path of the field to change; empty if the whole request is at fault."""
        return self.errors[0]["field"] if self.errors else ""

    @property
    def message(self) -> str:
        return self.errors[0]["message"] if self.errors else self.title

    def __str__(self) -> str:
        parts = (": ".join(filter(None, (e["field"], e["message"]))) for e in self.errors)
        return "; ".join(parts) or self.title

    def body(self) -> dict[str, Any]:
        return {
            "type": f"urn:convertible-pricer:{self.code}",
            "title": self.title,
            "status": self.status,
            "code": self.code,
            "detail": str(self),
            "errors": self.errors,
        }


def invalid(field: str, message: str, code: str = "invalid_request") -> Problem:
    """A 422 that blames one field."""
    title = code.replace("_", " ").capitalize()
    return Problem(422, code, title, [{"field": field, "message": message}])


class ErrorDetail(BaseModel):
    field: str = Field(
        description="Path of the field to change; empty if the whole request is at fault.",
        examples=["market.volatility", "bond.calls[0].price"],
    )
    message: str = Field(description="What is wrong, and the likely remedy.")


class ProblemDetails(BaseModel):
    """An error, sent as application/problem+json (RFC 9457)."""

    type: str = Field(examples=["urn:convertible-pricer:invalid_request"])
    title: str = Field(examples=["Invalid request"])
    status: int = Field(description="The HTTP status.", examples=[422])
    code: str = Field(description="Stable: branch on this.", examples=["invalid_request"])
    detail: str = Field(description="The errors in one line.")
    errors: list[ErrorDetail]
