"""Compiles the kernels, or loads them from their cache, before the first real request."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from solver.clauses.corrections import days_followed, table_for
from solver.kernels.compiler.cache import signatures_kept
from solver.kernels.stepping.rollback import roll_back
from solver.measures.greeks import greeks
from solver.measures.price import price
from solver.terms import AFV, Bond, Market

_BOND = Bond(maturity=1.0, conversion_ratio=1.0)
_MARKET = Market(spot=100.0, volatility=0.2, rate=0.05, credit=0.02)
_USUAL_COUNTS = ((20, 30), (15, 30), (30, 30))
_OBJECTS_PER_COLLECTION = 200_000  # at the default, collections are a tenth of compiling


def warm_up() -> None:
    """Every model, method and clause runs on the compilations that this triggers."""
    with _lanes_compiled_beside():
        price(_BOND, _MARKET)
        price(_BOND, _MARKET, AFV(stock_drop=0.5, calibrate=True))
        for needed, window in _USUAL_COUNTS:
            table_for(needed, window, (needed,) * window, days_followed(window), False)
    load_lanes()


def load_lanes() -> None:
    greeks(_BOND, _MARKET)


@contextmanager
def _lanes_compiled_beside() -> Iterator[None]:
    """Numba compiles one thing at a time, so another process leaves the lanes in the cache.

    If it cannot, they are compiled here afterwards.
    """
    helper = None
    if (os.cpu_count() or 1) > 1 and not roll_back.signatures and not signatures_kept(roll_back):  # type: ignore[attr-defined]
        code = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import *; load_lanes()"
        code = f"import gc; gc.set_threshold({_OBJECTS_PER_COLLECTION}); {code}"
        with suppress(OSError):
            quiet = subprocess.DEVNULL
            helper = subprocess.Popen(
                [sys.executable, "-c", code], stdin=quiet, stdout=quiet, stderr=quiet
            )
    try:
        yield
        if helper:
            helper.wait()
    finally:
        if helper:
            helper.kill()
            helper.wait()
