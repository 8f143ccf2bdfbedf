"""Four neighbouring nodes in one SIMD value, for a solve whose lanes hold no scenarios.

`for node in across(column, start, stop)` reads as a loop over nodes, and on a column of `Lanes` it
is one. On a column of floats each `node` stands for four, and whatever it indexes is a `Run`. Such
a loop chooses with `where`, since a comparison has an answer for each node. No turn may read what
another writes. The last turn reads up to `OVERRUN` items too far, and changes none of them.

LLVM's own vectoriser gives up on most of these loops: it cannot see that the columns are apart.
"""

# Numba's extension API is untyped.
# mypy: allow-untyped-calls, allow-untyped-decorators

import operator
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl
from numba.core.types.common import SimpleIteratorType
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

from solver.kernels.compiler.columns import Column, ColumnType, address_of
from solver.kernels.compiler.lanes import LANES, Number, broadcast, call_llvm

_WIDTH = 4
OVERRUN = 2 * _WIDTH

_FLOATS, _FLAGS, _PLACES = (
    ir.VectorType(item, _WIDTH) for item in (ir.DoubleType(), ir.IntType(1), ir.IntType(64))
)
_OFFSETS = _PLACES([*range(_WIDTH)])


class Run(types.Type):
    def unify(self, _context: Any, other: Any) -> "Run | None":
        return self if isinstance(other, types.Float | types.Integer) else None


class _Mask(types.Type):
    pass


class _Nodes(types.Type):
    """An index of several items, `stride` apart. Those past the loop's end are not `live`."""

    def __init__(self, stride: int) -> None:
        self.stride = stride
        super().__init__(name=f"Nodes({stride})")


class _Across(SimpleIteratorType):
    def __init__(self, index: Any) -> None:
        super().__init__(f"Across({index})", index)


_RUN, _MASK, _NEIGHBOURS, _EVERY_OTHER = Run("Run"), _Mask("Mask"), _Nodes(1), _Nodes(2)

register_model(Run)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))
register_model(_Mask)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLAGS))
register_model(_Nodes)(
    lambda manager, kind: models.StructModel(
        manager, kind, [("first", types.intp), ("live", _MASK)]
    )
)
register_model(_Across)(
    lambda manager, kind: models.StructModel(
        manager, kind, [("next", types.EphemeralPointer(types.intp)), ("stop", types.intp)]
    )
)


@lower_cast(types.Float, Run)
@lower_cast(types.Integer, Run)
def _widen(context: Any, builder: Any, source: Any, _target: Any, value: Any) -> Any:
    return broadcast(builder, context.cast(builder, value, source, types.float64), _WIDTH)


@lower_builtin("iternext", _Across)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, called: Any, arguments: Any, result: Any) -> None:
    loop, kind = context.make_helper(builder, called.args[0], arguments[0]), called.args[0]
    index = first = builder.load(loop.next)
    result.set_valid(builder.icmp_signed("<", first, loop.stop))
    if is_run := kind.yield_type == _NEIGHBOURS:
        left = broadcast(builder, builder.sub(loop.stop, first), _WIDTH)
        index = cgutils.make_anonymous_struct(
            builder, [first, builder.icmp_signed("<", _OFFSETS, left)]
        )
    result.yield_(index)
    builder.store(builder.add(first, first.type(_WIDTH if is_run else 1), flags=["nsw"]), loop.next)


def _teach(function: Any, typed: Callable[..., Any], *lowered_for: Any) -> Callable[[Any], Any]:
    """Decorates the code of `function`. `typed` gives a signature for its arguments, or None."""

    class Typing(AbstractTemplate):
        def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
            return typed(*arguments) if len(arguments) == len(lowered_for) else None

    infer_global(function)(Typing)
    return lower_builtin(function, *lowered_for)  # type: ignore[no-any-return]


def _define(function: Any, arity: int, emit: Any, result: Any = _RUN, kind: Any = _RUN) -> None:
    """Node by node; any plain number among the arguments is broadcast."""

    def typed(*given: Any) -> Any:
        fits = kind in given and all(each == kind or each in types.number_domain for each in given)
        return signature(result, *[kind] * arity) if fits else None

    _teach(function, typed, *[type(kind)] * arity)(lambda _c, builder, _s, a: emit(builder, *a))


def _comparison(symbol: str) -> Any:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _choice(symbol: str) -> Any:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, b, a), b, a)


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
):
    _define(_operator, 2, _comparison(_symbol), _MASK)
_define(operator.and_, 2, ir.IRBuilder.and_, _MASK, _MASK)
_define(operator.neg, 1, ir.IRBuilder.fneg)
_define(min, 2, _choice("<"))
_define(max, 2, _choice(">"))
_define(abs, 1, lambda builder, run: call_llvm(builder, f"llvm.fabs.v{_WIDTH}f64", run))
_define(float, 1, lambda _builder, run: run)  # it has no scenario but the base


def _moves(nodes: Any, by: Any) -> Any:
    fits = isinstance(nodes, _Nodes) and isinstance(by, types.Integer)
    return signature(nodes, nodes, types.intp) if fits else None


def _doubles(two: Any, nodes: Any) -> Any:
    fits = nodes == _NEIGHBOURS and two == types.literal(2)
    return signature(_EVERY_OTHER, two, nodes) if fits else None


def _with_first(instruction: Any, place: int) -> Any:
    def emit(_context: Any, builder: Any, _called: Any, arguments: Any) -> Any:
        first = instruction(
            builder, builder.extract_value(arguments[place], 0), arguments[1 - place]
        )
        return builder.insert_value(arguments[place], first, 0)

    return emit


_teach(operator.add, _moves, _Nodes, types.Integer)(_with_first(ir.IRBuilder.add, 0))
_teach(operator.sub, _moves, _Nodes, types.Integer)(_with_first(ir.IRBuilder.sub, 0))
_teach(operator.mul, _doubles, types.Integer, _Nodes)(_with_first(ir.IRBuilder.mul, 1))


def _holds_floats(column: Any) -> bool:
    return isinstance(column, ColumnType) and column.item == types.float64


def _reads(column: Any, nodes: Any) -> Any:
    fits = _holds_floats(column) and isinstance(nodes, _Nodes)
    return signature(_RUN, column, nodes) if fits else None


def _writes(column: Any, nodes: Any, _value: Any) -> Any:
    fits = _holds_floats(column) and nodes == _NEIGHBOURS
    return signature(types.none, column, nodes, _RUN) if fits else None


def _pointer(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    first, length = builder.extract_value(arguments[1], 0), _WIDTH * called.args[1].stride
    address = address_of(context, builder, called.args[0], arguments[0], first)
    return builder.bitcast(address, ir.VectorType(ir.DoubleType(), length).as_pointer())


@_teach(operator.getitem, _reads, ColumnType, _Nodes)
def _get(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    items = builder.load(_pointer(context, builder, called, arguments), align=8)
    taken = [*range(0, items.type.count, called.args[1].stride)]
    return builder.shuffle_vector(items, items, ir.VectorType(ir.IntType(32), _WIDTH)(taken))


@_teach(operator.setitem, _writes, ColumnType, _Nodes, Run)
def _set(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    """The fence stops LLVM from making a masked store of this, which is slow on AMD."""
    pointer, live = (
        _pointer(context, builder, called, arguments),
        builder.extract_value(arguments[1], 1),
    )
    fence = f"llvm.arithmetic.fence.v{_WIDTH}f64"
    before = call_llvm(builder, fence, builder.load(pointer, align=8))
    builder.store(builder.select(live, arguments[2], before), pointer, align=8)
    return context.get_dummy_value()


def _widest(*given: Any) -> Any:
    return next((kind for kind in (_RUN, LANES) if kind in given), types.float64)


if TYPE_CHECKING:

    def across(column: Column[Number], start: int, stop: int) -> Iterator[int]: ...

    def where(condition: bool, chosen: Number, otherwise: Number) -> Number: ...

    def anywhere(condition: bool, node: int) -> bool: ...

    def is_midpoint(node: int) -> bool: ...

    def fused(factor: Number, other: Number, term: Number) -> Number: ...

else:

    @intrinsic
    def across(_context, column, _start, _stop):
        """The indices from `start` to `stop`, as many at a time as suits this column."""
        kind = _Across(types.intp if column.item == LANES else _NEIGHBOURS)

        def emit(context, builder, _called, arguments):
            loop = context.make_helper(builder, kind)
            loop.next, loop.stop = cgutils.alloca_once_value(builder, arguments[1]), arguments[2]
            return loop._getvalue()

        return kind(column, types.intp, types.intp), emit

    @intrinsic
    def where(_context, condition, chosen, otherwise):
        kind = _RUN if condition == _MASK else _widest(chosen, otherwise)
        return kind(condition, kind, kind), lambda _c, builder, _s, given: builder.select(*given)

    @intrinsic
    def anywhere(_context, condition, node):
        """Whether it holds at this node, or at any of those that it stands for."""

        def emit(_context, builder, _called, arguments):
            if condition != _MASK:
                return arguments[0]
            holds = builder.and_(arguments[0], builder.extract_value(arguments[1], 1))
            bits = builder.bitcast(holds, ir.IntType(_WIDTH))
            return builder.icmp_unsigned("!=", bits, bits.type(0))

        return types.boolean(condition, node), emit

    @intrinsic
    def is_midpoint(_context, node):
        def emit(_context, builder, _called, arguments):
            if node != _NEIGHBOURS:
                return builder.trunc(arguments[0], ir.IntType(1))
            odd = builder.trunc(builder.extract_value(arguments[0], 0), ir.IntType(1))
            return builder.select(
                odd, _FLAGS([1, 0] * (_WIDTH // 2)), _FLAGS([0, 1] * (_WIDTH // 2))
            )

        return (_MASK if node == _NEIGHBOURS else types.boolean)(node), emit

    @intrinsic
    def fused(_context, factor, other, term):
        """`factor` × `other` + `term`, in one instruction where the processor has it."""
        kind = _widest(factor, other, term)

        def emit(_context, builder, _called, arguments):
            count = getattr(arguments[0].type, "count", 0)
            return call_llvm(builder, f"llvm.fmuladd.{f'v{count}' * bool(count)}f64", *arguments)

        return kind(kind, kind, kind), emit
