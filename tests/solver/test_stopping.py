"""A solve is abandoned in the middle of its kernel, by a `Stop` or by Ctrl-C."""

import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import solver
import solver.scheme.solve
from solver.kernels.records import ITERATIONS, STOPPED
from solver.kernels.stepping.rollback import roll_back
from solver.stopping import Stop, Stopped
from tests.solver.bonds import BENCHMARK, MARKET

# Seconds of work in one call of the kernel.
LONG = solver.Numerics(elements=2_000, steps=20_000)


class Observed:
    """Stands in for the kernel: runs it, and calls `midway` once it has taken a step."""

    def __init__(self, midway):
        self.midway, self.statuses = midway, []

    def __call__(self, results, *others):
        threading.Thread(target=self._watch, args=(results,), daemon=True).start()
        self.statuses.append(roll_back(results, *others))
        return self.statuses[-1]

    def _watch(self, results):
        while not (results[ITERATIONS].any() or self.statuses):
            time.sleep(0.001)
        self.midway()


@pytest.mark.parametrize("measure", [solver.price, solver.greeks], ids=["price", "greeks"])
def test_a_stop_ends_a_running_kernel(monkeypatch, measure):
    stop = Stop()
    monkeypatch.setattr(solver.scheme.solve, "roll_back", kernel := Observed(stop.set))

    with stop.watching(), pytest.raises(Stopped):
        measure(BENCHMARK, MARKET, numerics=LONG)
    assert kernel.statuses == [STOPPED]


def test_a_stop_reaches_only_the_work_that_watches_it():
    stop = Stop()
    stop.set()

    with stop.watching(), pytest.raises(Stopped):
        solver.price(BENCHMARK, MARKET)
    assert solver.price(BENCHMARK, MARKET).price == pytest.approx(123.9639, abs=0.001)


def interrupted_session():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    kernel = solver.scheme.solve.roll_back = Observed(lambda: print("running", flush=True))
    try:
        solver.price(BENCHMARK, MARKET, numerics=LONG)
    except KeyboardInterrupt:
        solver.scheme.solve.roll_back = roll_back
        print(*kernel.statuses, solver.price(BENCHMARK, MARKET).price)


@pytest.mark.skipif(sys.platform == "win32", reason="SIGINT cannot be sent to one process")
def test_ctrl_c_ends_a_running_kernel_and_the_session_goes_on():
    code = "from tests.solver.test_stopping import interrupted_session; interrupted_session()"
    root = Path(__file__).parents[2]
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=root, stdout=subprocess.PIPE, text=True
    ) as session:
        assert session.stdout.readline() == "running\n"
        session.send_signal(signal.SIGINT)
        status, price = session.stdout.read().split()

    assert int(status) == STOPPED
    assert float(price) == pytest.approx(123.9639, abs=0.001)
