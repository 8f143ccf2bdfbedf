"""What every request object shares: null and "" mean absent, and an unknown field is refused."""

import itertools
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from cbpricer.schemas.parsing import MAX_ERRORS, UnknownFields, refusal
from cbpricer.schemas.python_values import plain
from cbpricer.schemas.synonyms import meant_by
from cbpricer.schemas.wording import shorten


class RequestModel(BaseModel):
    model_config = ConfigDict(extra="forbid")

    _names: ClassVar[frozenset[str]]

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**plain(fields))
        except ValidationError as error:
            raise refusal(error) from None

    # Otherwise Pydantic would validate each nested object through the constructor.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        cls._names = frozenset(cls.model_fields)

    @classmethod
    def _from_shorthand(cls, data: Any) -> Any:
        """The fields for which a value that is no object stands, where it has one meaning."""
        return data

    @model_validator(mode="before")
    @classmethod
    def _known_and_not_null(cls, data: Any) -> Any:
        if type(data) is not dict:
            return cls._from_shorthand(data)
        # Pydantic would report each of a million stray keys, and could suggest no name.
        if not cls._names.issuperset(data):
            stray = itertools.islice((key for key in data if key not in cls._names), MAX_ERRORS)
            names = list(cls.model_fields)
            raise UnknownFields(
                {shorten(key): f"unknown field; {meant_by(key, names)}" for key in stray}
            )
        if None in (values := data.values()) or "" in values:
            # An `id` is echoed as it was sent.
            return {k: v for k, v in data.items() if v is not None and (v != "" or k == "id")}
        return data


def list_of(fewest: int, most: int) -> Any:
    """Bounds a list, and stops at its first bad item so that a refusal is quick."""
    return Field(min_length=fewest, max_length=most, fail_fast=True)
