"""Where machine code is kept between runs. Whatever goes wrong here costs only a compilation.

Numba's own cache misses an edit to a callee in another file, and a damaged file stops it for good.
"""

# Numba's caching API is untyped.
# mypy: allow-untyped-calls

import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_config: Any = numba.config
CHECKS_BOUNDS = bool(_config.BOUNDSCHECK)

_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(rb"^from (solver\.[\w.]+) import", re.MULTILINE)
_CHECKSUM = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """A file for each signature, named for the sources, the versions and the CPU behind it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = function.__name__
        self._source = Path(function.__code__.co_filename)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Machine code needs only the runtime. Numba's own cache loads its whole compiler here.
        rtsys.initialize(target_context)
        name = self._file_name(sig, target_context.codegen())
        for root in cache_roots():
            with suppress(OSError):
                stored = (root / name).read_bytes()
                checksum, payload = stored[:_CHECKSUM], stored[_CHECKSUM:]
                if hashlib.sha256(payload).digest() == checksum:
                    return CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        name, payload = self._file_name(sig, cres.codegen), dumps(cres._reduce())
        for root in cache_roots():
            with suppress(OSError):
                _write(root / name, hashlib.sha256(payload).digest() + payload)
                return

    def signatures_kept(self, codegen: Any) -> int:
        pattern = f"{self._stem(codegen)}-*.kernel"
        return len({file.name for root in cache_roots() for file in root.glob(pattern)})

    def _file_name(self, signature: Any, codegen: Any) -> str:
        digest = hashlib.sha256(repr(signature).encode())
        return f"{self._stem(codegen)}-{digest.hexdigest()[:8]}.kernel"

    def _stem(self, codegen: Any) -> str:
        versions = numba.__version__, sys.implementation.cache_tag, CHECKS_BOUNDS
        digest = hashlib.sha256(repr((codegen.magic_tuple(), versions)).encode())
        for source in sorted(_with_imports(self._source)):
            digest.update(source)
        return f"{self._name}-{digest.hexdigest()[:16]}"


def signatures_kept(entry_point: Any) -> int:
    """How many compilations of an entry point a new process would find."""
    with suppress(OSError):
        return int(entry_point._cache.signatures_kept(entry_point.targetctx.codegen()))
    return 0


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all, since another process may be reading."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@cache
def _with_imports(source: Path) -> frozenset[bytes]:
    """The text of a module, and of each of the solver's that it imports, however indirectly."""
    try:
        text = source.read_bytes()
    except OSError:
        return frozenset()
    imported = (_ROOT / (name.decode().replace(".", "/") + ".py") for name in _IMPORT.findall(text))
    return frozenset([text]).union(*map(_with_imports, imported))


def cache_roots() -> Iterator[Path]:
    """Each is read in turn, and the first that can be is written."""
    if chosen := os.environ.get("CBPRICER_CACHE_DIR"):
        yield Path(chosen)
    yield _ROOT / "solver" / "kernels" / "__pycache__"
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
