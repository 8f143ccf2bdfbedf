"""Validates JSON that is written plainly, in a fifth of Pydantic's time.

A model's twin is a msgspec struct with the same fields, derived from its schema. It takes only the
values that each `Reader` passes as they stand. All else is left to the model, which reads other
notations and words every refusal.
"""

import functools
import operator
from collections.abc import Callable
from datetime import date
from typing import Annotated, Any, Literal, Self

import msgspec
from pydantic import BaseModel

from cbpricer.schemas.coupon import Floating
from cbpricer.schemas.market import FX, CreditModel, Numerics
from cbpricer.schemas.parsing import BY_READER, Request, parse
from cbpricer.schemas.requests import GreeksRequest, PriceRequest
from cbpricer.schemas.times import FIRST_DATE, ISO_DATE, LAST_DATE

Schema = Any  # one of pydantic-core's

# Their readers ask more of them than their fields, such as which of those were sent.
_WITHOUT_TWINS = (CreditModel, FX, Floating, Numerics)
# These change nothing that a twin would take.
_IDLE_VALIDATORS = ("_known_and_not_null", "_as_list")


def parse_json(model_class: type[Request], document: object) -> Request:
    """As `parse`, for values of JSON's types alone: msgspec would take a set for a list.

    The result may be a twin, which has the model's fields and `model_copy`, and no more.
    """
    if twin := _TWINS.get(model_class):
        try:
            return msgspec.convert(document, twin, dec_hook=parse)  # type: ignore[no-any-return]
        except ValueError:
            pass
    return parse(model_class, document)


class _Twin(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    def model_copy(self, update: dict[str, object]) -> Self:
        return msgspec.structs.replace(self, **update)


def _twin_of(model_class: type[BaseModel]) -> Any:
    definitions: dict[str, Schema] = {}

    def type_of(schema: Schema) -> Any:
        match schema:
            case {"type": "definitions"}:
                definitions.update({each["ref"]: each for each in schema["definitions"]})
                return type_of(schema["schema"])
            case {"type": "definition-ref"}:
                return type_of(definitions[schema["schema_ref"]])
            case {"type": "function-before", "function": {"function": validator}} if (
                validator.__name__ in _IDLE_VALIDATORS
            ):
                return type_of(schema["schema"])
            case {"type": "model", "cls": model} if model in _WITHOUT_TWINS:
                return model
            case {"type": "model", "cls": model} if "post_init" not in schema:
                return _struct(model.__name__, type_of(schema["schema"]))
            case {"type": "model-fields", "fields": fields}:
                return [(name, *field_of(field["schema"])) for name, field in fields.items()]
            case {"type": "union", "choices": [(plain, _), (other, label)]} if label == BY_READER:
                is_list = other["type"] == "function-wrap"  # an `OrList`
                return type_of(plain) | type_of(other["schema"]) if is_list else type_of(plain)
            case {"type": "union", "choices": choices}:
                return functools.reduce(operator.or_, map(type_of, choices))
            case {"type": "list", "items_schema": item}:
                return _bounded(list[type_of(item)], schema)  # type: ignore[misc]
        return _scalar(schema)

    def field_of(schema: Schema) -> tuple[Any, Any]:
        """Null means absent, which a twin can follow only where the default is None."""
        match schema:
            case {"type": "default", "default": None, "schema": {"type": "nullable"} as nullable}:
                return type_of(nullable["schema"]) | None, None
            case {"type": "default", "default": default}:
                return type_of(schema["schema"]), default
        return type_of(schema), msgspec.NODEFAULT

    return type_of(model_class.__pydantic_core_schema__)


def _scalar(schema: Schema) -> Any:
    match schema:
        case {"type": "float" | "int" | "str" | "bool" as kind, "strict": True}:
            return _bounded({"float": float, "int": int, "str": str, "bool": bool}[kind], schema)
        case {"type": "literal", "expected": values}:
            return Literal[tuple(values)]
        case {"type": "chain", "steps": [{"type": "int"}, {"type": "literal"} as literal]}:
            return _scalar(literal)
        case {"type": "chain"} if schema["steps"] == ISO_DATE["steps"]:
            return date
    raise TypeError(f"a twin cannot follow this schema: {schema}")


def _bounded(kind: Any, schema: Schema) -> Any:
    limits = "ge", "gt", "le", "lt", "min_length", "max_length", "pattern"
    bounds = {name: schema[name] for name in limits if name in schema}
    return Annotated[kind, msgspec.Meta(**bounds)] if bounds else kind


def _struct(name: str, fields: list[tuple[str, Any, Any]]) -> type[_Twin]:
    dated = [field for field, kind, _ in fields if _holds_dates(kind)]
    namespace = {"__post_init__": _date_check(dated)} if dated else None
    return msgspec.defstruct(name, fields, bases=(_Twin,), namespace=namespace, kw_only=True)  # type: ignore[return-value]


def _holds_dates(kind: Any) -> bool:
    return kind is date or any(map(_holds_dates, getattr(kind, "__args__", ())))


def _date_check(fields: list[str]) -> Callable[[_Twin], None]:
    """msgspec has no bounds for dates."""

    def check(twin: _Twin) -> None:
        for field in fields:
            if value := getattr(twin, field):
                for time in value if type(value) is list else (value,):
                    if type(time) is date and not FIRST_DATE <= time <= LAST_DATE:
                        raise ValueError

    return check


_TWINS: dict[type, Any] = {model: _twin_of(model) for model in (PriceRequest, GreeksRequest)}
