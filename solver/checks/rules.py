"""Rules that return a value in its plain form, or raise `Fault`.

A value that is plain already is returned as it is, at the cost of a comparison or two. The name of
the field at fault is put together only as the fault travels outwards.
"""

import dataclasses
import math
import numbers
import reprlib
from collections.abc import Callable, Sequence
from decimal import Decimal
from operator import attrgetter, call, is_, lt
from typing import Any, TypeVar

import numpy as np

from solver.errors import PricingError
from solver.terms import Curve

Rule = Callable[[Any], Any]
Checked = TypeVar("Checked")


class Fault(Exception):
    def __init__(self, message: str, path: str = "") -> None:
        super().__init__(message)
        self.message, self.path = message, path


def apply(rule: Rule, value: Any, field: str) -> Any:
    try:
        return rule(value)
    except Fault as fault:
        raise PricingError(field + fault.path, fault.message) from None


def number(low: float, high: float, hint: str = "") -> Rule:
    def read(value: Any) -> float:
        if type(value) is float and low <= value <= high:
            return value
        plain = _as_float(value)
        if not low <= plain <= high:
            advice = f"; {hint}" if hint and math.isfinite(plain) else ""
            raise Fault(f"must be from {low:g} to {high:g}, not {plain:g}{advice}")
        return plain

    return read


def decimal(low: float, high: float) -> Rule:
    return number(low, high, "give a decimal: 5% is 0.05")


def whole(low: int, high: int) -> Rule:
    in_range = number(low, high)

    def read(value: Any) -> int:
        if type(value) is int and low <= value <= high:
            return value
        if (plain := in_range(value)) % 1.0:
            raise Fault(f"must be a whole number, not {plain:g}")
        return int(plain)

    return read


def flag(value: Any) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise _wrong("True or False", value)


def choice(*names: str) -> Rule:
    def read(value: Any) -> str:
        if isinstance(value, str) and value in names:
            return value if type(value) is str else names[names.index(value)]
        raise _wrong(" or ".join(map(repr, names)), value)

    return read


def optional(rule: Rule) -> Rule:
    return lambda value: None if value is None else rule(value)


def each(rule: Rule, least: int = 0, most: int = 1_000_000) -> Rule:
    """A tuple. An iterator is refused: it would be empty when the same terms are priced again."""

    def read(given: Any) -> tuple[Any, ...]:
        values = given if type(given) is tuple else _as_tuple(given)
        if not least <= len(values) <= most:
            wanted = f"{least}" if least == most else f"from {least} to {most:,}"
            raise Fault(f"must have {wanted} entries, not {len(values):,}")
        if not values:
            return ()
        try:
            plain = tuple(map(rule, values))
        except Fault:
            raise _located([rule] * len(values), values, "[{}]".format) from None
        return values if all(map(is_, plain, values)) else plain

    return read


def rising(rule: Rule, least: int = 0) -> Rule:
    entries = each(rule, least)

    def read(given: Any) -> tuple[Any, ...]:
        values: tuple[Any, ...] = entries(given)
        if not all(map(lt, values, values[1:])):
            index = list(map(lt, values, values[1:])).index(False) + 1
            raise Fault("must be greater than the entry before it", f"[{index}]")
        return values

    return read


def record(kind: type[Checked], across: Callable[[Checked], None] | None, /, **rules: Rule) -> Rule:
    """A dataclass with a rule for every field. `across` then checks the fields together."""
    names = [field.name for field in dataclasses.fields(kind)]  # type: ignore[arg-type]
    in_order, values_of = [rules[name] for name in names], attrgetter(*names)

    def read(value: Any) -> Checked:
        if not isinstance(value, kind):
            raise _wrong(f"a solver.{kind.__name__}", value)
        values = values_of(value)
        try:
            plain = tuple(map(call, in_order, values))
        except Fault:
            raise _located(in_order, values, lambda index: f".{names[index]}") from None
        checked = value if all(map(is_, plain, values)) else kind(*plain)
        if across is not None:
            across(checked)
        return checked

    return read


def remembered(rule: Rule) -> Rule:
    """For what is passed again and again. A plain value cannot change, so it is checked once."""
    latest = object()

    def read(value: Any) -> Any:
        nonlocal latest
        if value is not latest:
            value = latest = rule(value)
        return value

    return read


def or_curve(level: Rule, time: Rule) -> Rule:
    curve = record(Curve, _a_value_for_each_time, times=rising(time, 1), values=each(level))
    curve = remembered(curve)
    return lambda value: curve(value) if isinstance(value, Curve) else level(value)


def _a_value_for_each_time(curve: Curve) -> None:
    if len(curve.values) != len(curve.times):
        raise Fault(f"has {len(curve.values)} entries for {len(curve.times)} times", ".values")


def _as_float(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, float | int | numbers.Real | Decimal):
        raise _wrong("a number", value)
    try:
        return float(value)
    except (OverflowError, TypeError, ValueError):
        raise Fault("must be a number that a float can hold") from None


def _as_tuple(values: Any) -> tuple[Any, ...]:
    is_array = getattr(values, "ndim", 0) > 0 and hasattr(values, "__array__")
    if is_array:
        return tuple(np.asarray(values))
    if isinstance(values, Sequence) and not isinstance(values, str | bytes | bytearray):
        return tuple(values)
    raise _wrong("a tuple, a list or an array", values)


def _located(rules: Sequence[Rule], values: Sequence[Any], step: Callable[[int], str]) -> Fault:
    for index, (rule, value) in enumerate(zip(rules, values, strict=True)):
        try:
            rule(value)
        except Fault as fault:
            return Fault(fault.message, step(index) + fault.path)
    return Fault("changed while it was being read")


def _wrong(wanted: str, value: Any) -> Fault:
    return Fault(f"must be {wanted}, not {reprlib.repr(value)}")
