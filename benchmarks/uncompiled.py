"""An environment in which a new process finds no compiled kernels."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import solver


@contextmanager
def uncompiled() -> Iterator[list[str]]:
    """The start of a command line. One cache lies in the package, so it imports a copy."""
    with tempfile.TemporaryDirectory() as folder:
        sources = Path(solver.__file__).parent
        shutil.copytree(sources, Path(folder, "solver"), ignore=shutil.ignore_patterns("*.kernel"))
        variables = "PYTHONPATH", "CBPRICER_CACHE_DIR", "XDG_CACHE_HOME", "TMPDIR"
        yield ["env", "PYTHONSAFEPATH=1", *(f"{name}={folder}" for name in variables)]
