"""A bare view of an array's memory, for kernels to pass around by the dozen.

Unlike a NumPy array it can hold `Lanes`, and it has no reference count, strides or negative
indices to pay for. The array must outlive it. With NUMBA_BOUNDSCHECK=1 every access is checked.
"""

# Numba's extension API is untyped.
# mypy: allow-untyped-calls, allow-untyped-decorators

import operator
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

from solver.kernels.compiler.cache import CHECKS_BOUNDS
from solver.kernels.compiler.lanes import LANES

Item = TypeVar("Item")


class Column(Protocol[Item]):
    """What a column looks like to the kernels that use it."""

    def __getitem__(self, index: int) -> Item: ...

    def __setitem__(self, index: int, value: Item) -> None: ...


class _ColumnType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(name=f"Column({item})")


@register_model(_ColumnType)
class _ColumnModel(models.StructModel):
    def __init__(self, manager: Any, column_type: Any) -> None:
        members = [("data", types.CPointer(column_type.item))]
        super().__init__(manager, column_type, members + CHECKS_BOUNDS * [("size", types.intp)])


def _check(context: Any, builder: Any, start: Any, stop: Any, size: Any) -> None:
    outside = builder.or_(cgutils.is_neg_int(builder, start), builder.icmp_signed(">", stop, size))
    with cgutils.if_unlikely(builder, outside):
        context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))


def _address(context: Any, builder: Any, column_type: Any, value: Any, index: Any) -> Any:
    column = context.make_helper(builder, column_type, value)
    if CHECKS_BOUNDS:
        _check(context, builder, index, builder.add(index, index.type(1)), column.size)
    return builder.gep(column.data, [index], inbounds=True)


@infer_global(operator.getitem)
class _GetTyping(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
        column, index = arguments
        if isinstance(column, _ColumnType) and isinstance(index, types.Integer):
            return signature(column.item, column, types.intp)
        return None


@infer_global(operator.setitem)
class _SetTyping(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
        column, index, _value = arguments
        if isinstance(column, _ColumnType) and isinstance(index, types.Integer):
            return signature(types.none, column, types.intp, column.item)
        return None


@lower_builtin(operator.getitem, _ColumnType, types.Integer)
def _get(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    address = _address(context, builder, called.args[0], *arguments)
    return context.unpack_value(builder, called.return_type, address, align=8)


@lower_builtin(operator.setitem, _ColumnType, types.Integer, types.Any)
def _set(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    address = _address(context, builder, called.args[0], *arguments[:2])
    context.pack_value(builder, called.args[2], arguments[2], address, align=8)
    return context.get_dummy_value()


def _view(array: Any, item: Any, start: Any, size: Any) -> tuple[Any, Any]:
    """The signature and code of a call that takes `size` rows of `array` from `start`."""
    column_type = _ColumnType(item)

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


if TYPE_CHECKING:

    def column(array: Any, start: int, size: int) -> Column[Any]: ...

    def band_column(array: Any, start: int, size: int) -> Column[Any]: ...

else:

    @intrinsic
    def column(_context, array, start, size):
        """`size` items of a flat array from `start`; each row of a 2-D array is one `Lanes`."""
        return _view(array, LANES if array.ndim == 2 else array.dtype, start, size)

    @intrinsic
    def band_column(_context, array, start, size):
        """Rows of a five-band matrix, each as a tuple."""
        return _view(array, types.UniTuple(types.float64, 5), start, size)
