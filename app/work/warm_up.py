"""What is done once, before the workers are forked, so that each is born ready."""

import gc
import logging

import solver
from app.runtime import logs
from app.runtime.settings import Settings
from app.work.single import answer
from cbpricer.schemas import BENCHMARK_REQUEST

# At Python's default, collections take as long again as decoding a large batch.
_OBJECTS_PER_COLLECTION = 50_000


def warm_up() -> None:
    if not logging.getLogger().handlers:  # a process that did not inherit the server's
        logs.configure(Settings().log_level)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    solver.warm_up()
    answer("greeks", BENCHMARK_REQUEST)
