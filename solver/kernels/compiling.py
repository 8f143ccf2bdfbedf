"""How kernels are compiled, and where the machine code is kept between runs."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = Path(__file__).parent
_jit: Any = numba.njit
_config: Any = numba.config

CHECKS_BOUNDS = bool(_config.BOUNDSCHECK)

# No fastmath: a lane must round exactly as a plain float does, and NaN must survive to be caught.
_OPTIONS = {"error_model": "numpy", "nogil": True}
_INNER = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call. It cannot allocate."""
    return cast(Function, _jit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """A `kernel` so small, or called so often, that a call would cost more than its work."""
    return cast(Function, _jit(forceinline=True, **_INNER)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached if it can be."""
    return cast(Function, _cached(_jit(**_OPTIONS)(function)))


def brief_entry_point(function: Function) -> Function:
    """An `entry_point` that keeps the GIL: to wait for it again would take longer than the call."""
    return cast(Function, _cached(_jit(**_OPTIONS | {"nogil": False})(function)))


def _cached(compiled: Any) -> Any:
    if (folder := cache_folder()) is not None:
        # Numba reads this setting as caching is enabled; the host program gets its own back.
        theirs, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        except RuntimeError:
            pass  # the folder stopped being writable: compile in memory
        finally:
            _config.CACHE_DIR = theirs
    return compiled


@cache
def cache_folder() -> Path | None:
    """The first writable cache folder, named for all the kernel sources together.

    Numba's own key misses an edit to a callee in another file, and would return old results.
    """
    digest = hashlib.sha256(str(CHECKS_BOUNDS).encode())
    for source in sorted(_SOURCES.glob("*.py")):
        digest.update(source.read_bytes())
    for root in _cache_roots():
        folder = root / f"kernels-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("CBPRICER_CACHE_DIR"):
        yield Path(chosen)
    yield _SOURCES / "__pycache__"
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    if user_cache.is_absolute():
        yield user_cache / "convertible-pricer"
    if sys.platform != "win32":
        # The cache holds code, so in a shared folder it must be ours alone.
        private = Path(tempfile.gettempdir()) / f"convertible-pricer-{os.getuid()}"
        try:
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
        except OSError:
            return
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private
