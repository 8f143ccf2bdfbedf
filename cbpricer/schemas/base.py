"""What every request object shares: null means absent, and an unknown field is refused."""

import difflib
import itertools
from collections.abc import Collection
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field, model_validator

MAX_ERRORS = 20
_MAX_QUOTED = 40


class UnknownFields(ValueError):
    """Carries a message for each stray key of one object."""

    def __init__(self, messages: dict[str, str]) -> None:
        super().__init__("unknown fields")
        self.messages = messages


class RequestModel(BaseModel):
    model_config = ConfigDict(extra="forbid")

    _names: ClassVar[frozenset[str]]

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        cls._names = frozenset(cls.model_fields)

    @model_validator(mode="before")
    @classmethod
    def _known_and_not_null(cls, data: Any) -> Any:
        if type(data) is not dict:
            return data
        # Pydantic would report each of a million stray keys, and could suggest no name.
        if not cls._names.issuperset(data):
            stray = itertools.islice((key for key in data if key not in cls._names), MAX_ERRORS)
            names = list(cls.model_fields)
            raise UnknownFields(
                {shorten(key): f"unknown field; {suggest(key, names)}" for key in stray}
            )
        if None in data.values():
            return {key: value for key, value in data.items() if value is not None}
        return data


def list_of(fewest: int, most: int) -> Any:
    """Bounds a list, and stops at its first bad item so that a refusal is quick."""
    return Field(min_length=fewest, max_length=most, fail_fast=True)


def shorten(text: str) -> str:
    """The user's text, cut to a length that is fit to quote back."""
    return text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "…"


def suggest(sent: str, names: Collection[str]) -> str:
    """The nearest of `names` as a question, or else all of them."""
    by_lower_case = {name.lower(): name for name in names}
    word = shorten(sent).strip().lower()
    near = difflib.get_close_matches(word, by_lower_case, n=1, cutoff=0.75) or [
        name for name in by_lower_case if len(word) > 2 and (word in name or name in word)
    ]
    if near:
        return "did you mean " + " or ".join(f"`{by_lower_case[name]}`" for name in near) + "?"
    return "expected one of " + ", ".join(names)
