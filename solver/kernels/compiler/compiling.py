"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from solver.kernels.compiler.cache import KernelCache
from solver.kernels.compiler.linking import INNER, WHOLE

Function = TypeVar("Function", bound=Callable[..., Any])

_jit: Any = numba.njit
_unliteral: Any = numba.types.unliteral

# No fastmath: a lane must round exactly as a plain float does, and NaN must survive to be caught.
_OPTIONS = {"error_model": "numpy", "nogil": True}
_INNER = _OPTIONS | {
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
    "pipeline_class": INNER,
    "no_rewrites": True,
}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call. It cannot allocate."""
    return _for_any_constant(_jit(forceinline=False, **_INNER), function)  # else it is inherited


def inlined(function: Function) -> Function:
    """A `kernel` so small, or called so often, that a call would cost more than its work."""
    return _for_any_constant(_jit(forceinline=True, **_INNER), function)


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached if it can be."""
    return _cached(function, _OPTIONS)


def brief_entry_point(function: Function) -> Function:
    """An `entry_point` that keeps the GIL: to wait for it again would take longer than the call."""
    return _cached(function, _OPTIONS | {"nogil": False})


def _for_any_constant(jit: Any, function: Function) -> Function:
    """Numba would compile it again for each constant that it is called with."""
    compiled = jit(function)
    typed = compiled.get_call_template
    compiled.get_call_template = lambda given, named: typed(tuple(map(_unliteral, given)), named)
    return cast(Function, compiled)


def _cached(function: Function, options: dict[str, object]) -> Function:
    compiled = _jit(no_cfunc_wrapper=True, pipeline_class=WHOLE, **options)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)
