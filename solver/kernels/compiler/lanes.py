"""Eight scenarios in one SIMD value, so that a latency-bound sweep carries them all for free.

Lane 0 is the base scenario and decides every comparison; the others are tiny bumps of it. All
lanes therefore share one mesh, one set of steps and one exercise policy, and their differences
are derivatives with no grid noise in them.
"""

# Numba's extension API is untyped.
# mypy: allow-untyped-calls, allow-untyped-decorators

import math
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

WIDTH = 8
WILDEST = 0.01  # of an element: no true boundary moves so far in a bumped lane

# In a kernel's annotations: a float, or `Lanes` of floats.
Number: TypeAlias = float

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)

Emitter = Callable[..., Any]


class Lanes(types.Type):
    """A variable that holds a float on one path and lanes on another holds lanes."""

    def __init__(self) -> None:
        super().__init__(name="Lanes")

    def unify(self, _context: Any, other: Any) -> "Lanes | None":
        return self if isinstance(other, types.Float | types.Integer) else None


LANES = Lanes()


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: Any) -> None:
        super().__init__(manager, lanes_type, _VECTOR)


def _base(builder: Any, lanes: Any) -> Any:
    return builder.extract_element(lanes, _INDEX(0))


def broadcast(builder: Any, value: Any, width: int = WIDTH) -> Any:
    empty = ir.VectorType(value.type, width)(ir.Undefined)
    seeded = builder.insert_element(empty, value, _INDEX(0))
    return builder.shuffle_vector(seeded, seeded, ir.VectorType(_INDEX, width)(None))


@lower_cast(types.Float, Lanes)
@lower_cast(types.Integer, Lanes)
def _widen(context: Any, builder: Any, source: Any, _target: Any, value: Any) -> Any:
    return broadcast(builder, context.cast(builder, value, source, types.float64))


def _define(function: Any, arity: int, emit: Emitter, result: Any = LANES) -> None:
    """Teach Numba `function` on lanes; any plain number among its arguments is broadcast."""

    class Typing(AbstractTemplate):
        def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
            numeric = all(isinstance(a, Lanes | types.Number) for a in arguments)
            if numeric and LANES in arguments and len(arguments) == arity:
                return signature(result, *[LANES] * arity)
            return None

    infer_global(function)(Typing)
    lower_builtin(function, *[Lanes] * arity)(lambda _c, builder, _s, args: emit(builder, *args))


def _comparison(symbol: str) -> Emitter:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, _base(builder, a), _base(builder, b))


def _choice(symbol: str) -> Emitter:
    return lambda builder, a, b: builder.select(_comparison(symbol)(builder, b, a), b, a)


def call_llvm(builder: Any, name: str, *values: Any) -> Any:
    function_type = ir.FunctionType(values[0].type, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, function_type, name), values)


def _exp(builder: Any, lanes: Any) -> Any:
    """exp(base) × (1 + d + d²/2): one library call, since the bumps d are tiny."""
    base = _base(builder, lanes)
    bump = builder.fsub(lanes, broadcast(builder, base))
    one, half = (broadcast(builder, ir.DoubleType()(value)) for value in (1.0, 0.5))
    series = builder.fadd(one, builder.fmul(bump, builder.fadd(one, builder.fmul(half, bump))))
    return builder.fmul(broadcast(builder, call_llvm(builder, "llvm.exp.f64", base)), series)


def _log(builder: Any, lanes: Any) -> Any:
    """log(base) + 2(x − base)/(x + base), for the same reason."""
    base = _base(builder, lanes)
    bases = broadcast(builder, base)
    ratio = builder.fdiv(builder.fsub(lanes, bases), builder.fadd(lanes, bases))
    logarithm = broadcast(builder, call_llvm(builder, "llvm.log.f64", base))
    return builder.fadd(logarithm, builder.fadd(ratio, ratio))


def _sqrt(builder: Any, lanes: Any) -> Any:
    """A bumped lane that has just fallen below 0 is read as 0."""
    zero = _VECTOR(None)
    clipped = builder.select(builder.fcmp_ordered("<", lanes, zero), zero, lanes)
    return call_llvm(builder, f"llvm.sqrt.v{WIDTH}f64", clipped)


def _abs(builder: Any, lanes: Any) -> Any:
    return _choice(">")(builder, lanes, builder.fneg(lanes))


for _plain, _in_place, _instruction in (
    (operator.add, operator.iadd, ir.IRBuilder.fadd),
    (operator.sub, operator.isub, ir.IRBuilder.fsub),
    (operator.mul, operator.imul, ir.IRBuilder.fmul),
    (operator.truediv, operator.itruediv, ir.IRBuilder.fdiv),
):
    _define(_plain, 2, _instruction)
    _define(_in_place, 2, _instruction)
for _operator, _symbol in (
    (operator.lt, "<"),
    (operator.le, "<="),
    (operator.gt, ">"),
    (operator.ge, ">="),
    (operator.eq, "=="),
):
    _define(_operator, 2, _comparison(_symbol), types.boolean)
_define(operator.neg, 1, ir.IRBuilder.fneg)
_define(min, 2, _choice("<"))
_define(max, 2, _choice(">"))
_define(abs, 1, _abs)
_define(float, 1, _base, types.float64)
_define(math.exp, 1, _exp)
_define(math.log, 1, _log)
_define(math.sqrt, 1, _sqrt)


if TYPE_CHECKING:

    def add_to_lane(number: Number, lane: int, amount: float) -> Number: ...

    def tamed(number: Number, reach: float) -> Number: ...

else:

    @intrinsic
    def add_to_lane(_context, number, _lane, _amount):
        """A plain float has no lane but the base, and is returned as it is."""

        def emit(_context, builder, _called, arguments):
            lanes, lane, amount = arguments
            if number != LANES:
                return lanes
            raised = builder.fadd(builder.extract_element(lanes, lane), amount)
            return builder.insert_element(lanes, raised, lane)

        return number(number, types.intp, types.float64), emit

    @intrinsic
    def tamed(_context, number, _reach):
        """A lane that is not within `reach` of the base takes its value: a tie has no slope."""

        def emit(_context, builder, _called, arguments):
            lanes, reach = arguments
            if number != LANES:
                return lanes
            bases = broadcast(builder, _base(builder, lanes))
            gaps = call_llvm(builder, f"llvm.fabs.v{WIDTH}f64", builder.fsub(lanes, bases))
            is_near = builder.fcmp_ordered("<", gaps, broadcast(builder, reach))
            return builder.select(is_near, lanes, bases)

        return number(number, types.float64), emit
