"""Has LLVM optimise each kernel once.

Numba makes machine code for every function, after linking in and optimising again all that it
calls. Over a deep tree of kernels that is most of the first start. Here an inner kernel stays as
unoptimised IR, and each entry point links its whole tree and is compiled in one go.
"""

# Numba's compiler API is untyped.
# mypy: allow-untyped-calls, allow-subclassing-any

from collections.abc import Iterator
from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.itanium_mangler import mangle


class _Inner(JITCodeLibrary):
    """IR that waits to be linked. Nothing can call it from Python."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)


class _WithoutEnvironments:
    """An environment holds a function's Python objects, and a kernel has none."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _Whole(JITCodeLibrary):
    def finalize(self) -> None:
        self._linking_libraries: list[Any] = list(_callers_first(self._linking_libraries))
        self._own = {
            function.name
            for function in self._final_module.functions
            if not function.is_declaration
        }
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self.get_defined_functions():
            if function.name not in self._own and function.name.startswith("_ZN6solver"):
                function.linkage = "internal"
                if b"alwaysinline" not in b"".join(function.attributes):
                    function.add_function_attribute("noinline")
        # `runs` has vectorised what is worth it. The loops are short, and unrolled they only grow.
        options = llvm.create_pipeline_tuning_options(speed_level=3)
        options.loop_vectorization = options.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        passes = builder.getModulePassManager()
        passes.run(self._final_module, builder)


def _callers_first(libraries: list[Any]) -> Iterator[Any]:
    """The linker takes only functions that are already called."""
    order: dict[Any, None] = {}

    def visit(library: Any) -> None:
        if library not in order:
            for called in library._linking_libraries if isinstance(library, _Inner) else ():
                visit(called)
            order[library] = None

    for library in libraries:
        visit(library)
    return iter([*order][::-1])


def _short_name(name: str, _types: Any, *, abi_tags: Any = (), uid: int | None = None) -> str:
    """`uid` tells signatures apart. Spelling out the records would take ten kilobytes a call."""
    return str(mangle(name, (), uid=uid))


def _compiler(library_class: type[JITCodeLibrary]) -> type[Compiler]:
    class WithLibrary(Compiler):
        def compile_extra(self, func: Any) -> Any:
            self.state.library = library_class(self.state.targetctx.codegen(), func.__qualname__)
            self.state.library.enable_object_caching()
            if library_class is _Inner:
                self.state.targetctx = self.state.targetctx.subtarget(mangler=_short_name)
            return super().compile_extra(func)

    return WithLibrary


INNER, WHOLE = _compiler(_Inner), _compiler(_Whole)
