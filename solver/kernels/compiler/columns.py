"""A bare view of an array's memory, for kernels to pass around by the dozen.

Unlike a NumPy array it can hold `Lanes`, and it has no reference count, strides or negative
indices to pay for. The array must outlive it. With NUMBA_BOUNDSCHECK=1 every access is checked.
"""

# Numba's extension API is untyped.
# mypy: allow-untyped-calls, allow-untyped-decorators

import operator
from collections.abc import Callable, Collection, Iterator
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, cast, get_args

from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

from solver.kernels.compiler.cache import CHECKS_BOUNDS
from solver.kernels.compiler.lanes import LANES, WIDTH

Item = TypeVar("Item")
Declared = TypeVar("Declared")


class Column(Protocol[Item]):
    """What a column looks like to the kernels that use it."""

    def __getitem__(self, index: int) -> Item: ...

    def __setitem__(self, index: int, value: Item) -> None: ...


class ColumnType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(name=f"Column({item})")


@register_model(ColumnType)
class _ColumnModel(models.StructModel):
    def __init__(self, manager: Any, column_type: Any) -> None:
        members = [("data", types.CPointer(column_type.item))]
        super().__init__(manager, column_type, members + CHECKS_BOUNDS * [("size", types.intp)])


def _check(context: Any, builder: Any, start: Any, stop: Any, size: Any) -> None:
    outside = builder.or_(cgutils.is_neg_int(builder, start), builder.icmp_signed(">", stop, size))
    with cgutils.if_unlikely(builder, outside):
        context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))


def address_of(context: Any, builder: Any, column_type: Any, value: Any, index: Any) -> Any:
    column = context.make_helper(builder, column_type, value)
    if CHECKS_BOUNDS:
        _check(context, builder, index, builder.add(index, index.type(1)), column.size)
    return builder.gep(column.data, [index], inbounds=True)


@infer_global(operator.getitem)
class _GetTyping(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
        column, index = arguments
        if isinstance(column, ColumnType) and isinstance(index, types.Integer):
            return signature(column.item, column, types.intp)
        return None


@infer_global(operator.setitem)
class _SetTyping(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
        column, index, _value = arguments
        if isinstance(column, ColumnType) and isinstance(index, types.Integer):
            return signature(types.none, column, types.intp, column.item)
        return None


@lower_builtin(operator.getitem, ColumnType, types.Integer)
def _get(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    address = address_of(context, builder, called.args[0], *arguments)
    return context.unpack_value(builder, called.return_type, address, align=8)


@lower_builtin(operator.setitem, ColumnType, types.Integer, types.Any)
def _set(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    address = address_of(context, builder, called.args[0], *arguments[:2])
    context.pack_value(builder, called.args[2], arguments[2], address, align=8)
    return context.get_dummy_value()


def _view(array: Any, item: Any, start: Any, size: Any) -> tuple[Any, Any]:
    """The signature and code of a call that takes `size` rows of `array` from `start`."""
    column_type = ColumnType(item)

    def emit(context: Any, builder: Any, _called: Any, arguments: Any) -> Any:
        source = context.make_array(array)(context, builder, arguments[0])
        column = context.make_helper(builder, column_type)
        data = builder.bitcast(source.data, column.data.type)
        column.data = builder.gep(data, [arguments[1]], inbounds=True)
        if CHECKS_BOUNDS:
            rows = builder.extract_value(source.shape, 0)
            _check(context, builder, arguments[1], builder.add(*arguments[1:]), rows)
            column.size = arguments[2]
        return column._getvalue()

    if array.layout != "C" or not all(isinstance(n, types.Integer) for n in (start, size)):
        raise TypeError("a column needs a contiguous array and whole numbers")
    return column_type(array, types.intp, types.intp), emit


def _part(context: Any, builder: Any, column_type: Any, value: Any, start: Any, size: Any) -> Any:
    whole = context.make_helper(builder, column_type, value)
    piece = context.make_helper(builder, column_type)
    piece.data = builder.gep(whole.data, [start], inbounds=True)
    if CHECKS_BOUNDS:
        _check(context, builder, start, builder.add(start, size), whole.size)
        piece.size = size
    return piece._getvalue()


def columns_in(declaration: Any, item: type) -> int:
    """How many columns of this item a named tuple declares, those of the tuples in it too."""
    return sum(get_args(leaf) == (item,) for leaf in _leaves(declaration))


def _leaves(declaration: Any) -> Iterator[Any]:
    if get_args(declaration):
        yield declaration
    else:
        for field in declaration.__annotations__.values():
            yield from _leaves(field)


def carver(
    declaration: type[Declared], shared: Collection[str]
) -> Callable[[Column[float], Column[int], int, int], Declared]:
    """A kernel that lays the declared columns end to end, in the order of the declaration.

    It takes the memory for numbers and for integers, which of several such blocks is wanted, and
    the length of each column. Every block has the first one's columns for the `shared` fields.
    """

    @intrinsic
    def carve(_context: Any, numbers: Any, integers: Any, _block: Any, _size: Any) -> Any:
        memories = {float: (0, numbers), int: (1, integers)}

        def typed(part: Any) -> Any:
            if get_args(part):
                return memories[get_args(part)[0]][1]
            return types.BaseTuple.from_types([*map(typed, part.__annotations__.values())], part)

        def emit(context: Any, builder: Any, _called: Any, arguments: Any) -> Any:
            size = arguments[3]
            taken = {float: 0, int: 0}

            def built(part: Any, block: Any) -> Any:
                if not get_args(part):
                    fields = [
                        built(
                            field,
                            block.type(0) if part is declaration and name in shared else block,
                        )
                        for name, field in part.__annotations__.items()
                    ]
                    return context.make_tuple(builder, typed(part), fields)
                (item,) = get_args(part)
                before = builder.mul(block, block.type(columns_in(declaration, item)))
                start = builder.mul(builder.add(before, block.type(taken[item])), size)
                taken[item] += 1
                argument, column_type = memories[item]
                return _part(context, builder, column_type, arguments[argument], start, size)

            return built(declaration, arguments[2])

        return typed(declaration)(numbers, integers, types.intp, types.intp), emit

    return cast(Any, carve)  # type: ignore[no-any-return]


if TYPE_CHECKING:

    def column(array: Any, start: int, size: int) -> Column[Any]: ...

    def section(whole: Column[Item], start: int, size: int) -> Column[Item]: ...

    def in_lanes(numbers: Column[float]) -> Column[float]: ...

    def per_lanes(numbers: Column[float]) -> int: ...

else:

    @intrinsic
    def column(_context, array, start, size):
        """`size` items of a flat array from `start`; each row of a 2-D array is one `Lanes`."""
        return _view(array, LANES if array.ndim == 2 else array.dtype, start, size)

    @intrinsic
    def section(_context, whole, start, size):
        """`size` items of a column from `start`."""

        def emit(context, builder, _called, arguments):
            return _part(context, builder, whole, *arguments)

        return whole(whole, types.intp, types.intp), emit

    @intrinsic
    def in_lanes(_context, numbers):
        """The same memory as `Lanes`, each holding `per_lanes` of its items."""
        lanes_type = ColumnType(LANES)

        def emit(context, builder, _called, arguments):
            source = context.make_helper(builder, numbers, arguments[0])
            lanes = context.make_helper(builder, lanes_type)
            lanes.data = builder.bitcast(source.data, lanes.data.type)
            if CHECKS_BOUNDS:
                items = source.size.type(1 if numbers.item == LANES else WIDTH)
                lanes.size = builder.sdiv(source.size, items)
            return lanes._getvalue()

        return lanes_type(numbers), emit

    @intrinsic
    def per_lanes(_context, numbers):
        items = 1 if numbers.item == LANES else WIDTH
        return types.intp(numbers), lambda context, *_: context.get_constant(types.intp, items)
