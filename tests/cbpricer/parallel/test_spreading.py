import os
import sys
import time
from functools import partial
from operator import call

import pytest

from benchmarks.server import is_running, wait_until
from cbpricer.parallel import spread, spreading
from cbpricer.parallel.launchers import Threads


def test_little_work_stays_in_this_process():
    assert list(spread(call, [os.getpid] * 100, workers=2)) == [os.getpid()] * 100


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux")
def test_long_work_moves_to_workers_in_order_and_they_end_with_it():
    # Only this process rests, and would take minutes over them all.
    rest = partial(exec, f"import os, time; time.sleep(0.1 * (os.getpid() == {os.getpid()}))")
    jobs = [job for n in range(3000) for job in (rest, os.getpid, partial(abs, -n))]
    results = list(spread(call, jobs, workers=2))
    assert results[2::3] == list(range(3000))
    assert results[1] == os.getpid() != results[-2]
    wait_until(lambda: not is_running(results[-2]))


def test_an_error_in_a_worker_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(spreading, "best_launcher", lambda _: Threads(int))
    monkeypatch.setattr(spreading, "_WORTH_WORKERS_SECONDS", 0)
    with pytest.raises(ValueError, match="non-negative") as raised:
        list(spread(time.sleep, [0.005] * 100 + [-1], workers=2))
    assert raised.value.worker_stack


def test_if_no_worker_starts_the_caller_does_it_all(monkeypatch):
    monkeypatch.setattr(spreading, "best_launcher", lambda _: Threads(lambda: 1 / 0))
    monkeypatch.setattr(spreading, "_WORTH_WORKERS_SECONDS", 0)
    assert list(spread(time.sleep, [0.005] * 20, workers=2)) == [None] * 20
