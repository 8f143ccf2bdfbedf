"""A second solve on another core gives what it would on the caller's, and ends with the caller."""

import multiprocessing
import threading
import time
from dataclasses import replace

import pytest

import solver.beside
from solver import Call, Curve, DaysCounted, MakeWhole, greeks
from solver.beside import Beside, offer_waiting
from solver.stopping import Stop, Stopped, raise_if_stopped
from tests.solver.bonds import BENCHMARK, MARKET

COUNTED = replace(BENCHMARK, calls=(Call(0.0, 5.0, 100.0, trigger=1.3, trigger_days=(20, 30)),))
NEAR = replace(MARKET, spot=132.0, days_counted=DaysCounted(call=12))
TABLE = MakeWhole((0.0, 5.0), (80.0, 130.0, 300.0), ((0.3, 0.1, 0.0), (0.25, 0.0, 0.0)), 1.3)
CURVE = Curve((0.5, 1.0, 2.0, 3.0, 5.0), (0.03, 0.035, 0.04, 0.042, 0.045))


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(solver.beside, "_cores", lambda: 2)


def theta():
    return greeks(replace(COUNTED), NEAR).theta


@pytest.mark.parametrize(
    ("bond", "market"),
    [(COUNTED, NEAR), (replace(COUNTED, make_whole=TABLE), replace(NEAR, rate=CURVE, credit=0.06))],
    ids=["theta", "vega and a rho bucket too"],
)
def test_the_greeks_are_the_same_on_one_core(monkeypatch, bond, market):
    on_two = greeks(replace(bond), market)
    monkeypatch.setattr(solver.beside, "_cores", lambda: 1)

    assert greeks(replace(bond), market) == on_two


def test_work_is_done_once_if_its_result_is_asked_for_before_any_solve():
    done = []
    with Beside(lambda: done.append(offer_waiting())) as work:
        work.result()

    assert len(done) == 1


def test_work_that_finds_the_other_core_busy_is_done_by_its_caller():
    release = threading.Event()
    with Beside(lambda: release.wait(10)), Beside(threading.current_thread) as work:
        offer_waiting()
        assert work.result() is threading.current_thread()
        release.set()


def endless(begun, ended):
    begun.set()
    try:
        for _ in range(10_000):
            raise_if_stopped()
            time.sleep(0.001)
    except Stopped:
        ended.set()
        raise


def test_work_stops_when_its_caller_fails():
    begun, ended = threading.Event(), threading.Event()
    with pytest.raises(KeyError), Beside(lambda: endless(begun, ended)):
        offer_waiting()
        begun.wait(10)
        raise KeyError

    assert ended.wait(10)


def test_work_heeds_its_callers_stop():
    begun, stop = threading.Event(), Stop()
    with stop.watching(), Beside(lambda: endless(begun, threading.Event())) as work:
        offer_waiting()
        begun.wait(10)
        stop.set()
        with pytest.raises(Stopped):
            work.result()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_gets_a_thread_of_its_own():
    here = theta()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(theta).get(60) == here
