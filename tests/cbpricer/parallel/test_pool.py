"""Real worker processes. Their jobs are the standard library's functions, which they can import."""

import asyncio
import os
import random
import signal
import sys
import time
from functools import partial
from operator import call

import pytest

from benchmarks.server import is_running
from cbpricer.parallel.launchers import Forks, Threads
from cbpricer.parallel.link import WorkerLost
from cbpricer.parallel.pool import Pool
from cbpricer.parallel.turns import in_turns
from cbpricer.parallel.worker import stack_of
from cbpricer.schemas import PriceRequest
from cbpricer.schemas.parsing import parse

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux")

# Hours inside one call that holds the GIL, and looks at no `Stop`.
ENDLESS = sum, range(10**13)


@pytest.fixture(scope="module")
def run():
    with asyncio.Runner() as runner:
        yield lambda work: runner.run(asyncio.wait_for(work, 60))


@pytest.fixture(scope="module")
def pool(run):
    pool = Pool(Forks(os.getpid), cores=2)
    run(pool.__aenter__())
    yield pool
    run(pool.__aexit__())


async def until(condition):
    while not condition():
        await asyncio.sleep(0.005)


def test_one_caller_keeps_one_worker_and_so_its_caches(run, pool):
    pids = {run(pool.run(os.getpid)) for _ in range(20)}
    assert len(pids) == 1
    assert os.getpid() not in pids


def test_an_error_comes_back_whole_with_its_place(run, pool):
    with pytest.raises(ValueError, match="bond: is required") as raised:
        run(pool.run(parse, PriceRequest, {}))
    assert raised.value.status == 422
    assert "parsing.py" in stack_of(raised.value)


def test_a_job_that_will_not_stop_is_killed(run, pool):
    pid = run(pool.run(os.getpid))
    with pytest.raises(TimeoutError):
        run(asyncio.wait_for(pool.run(*ENDLESS), 0.1))
    assert pool.busy == 0
    run(until(lambda: not is_running(pid)))
    assert run(pool.run(abs, -1)) == 1


def test_jobs_that_will_not_stop_make_way_for_a_quick_one(run, pool):
    async def crowd():
        endless = [asyncio.create_task(pool.run(time.sleep, 3600)) for _ in range(6)]
        await until(lambda: pool.busy == 4)
        quick = await pool.run(abs, -1)
        assert not any(task.done() for task in endless)
        for task in endless:
            task.cancel()
        await asyncio.wait(endless)
        return quick

    assert run(crowd()) == 1
    assert pool.busy == 0


def test_a_job_outlives_its_worker(run, pool):
    async def kill_midway():
        pid = await pool.run(os.getpid)
        job = asyncio.create_task(pool.run(time.sleep, 0.2))
        await until(lambda: pool.busy)
        os.kill(pid, signal.SIGKILL)
        return await job

    assert run(kill_midway()) is None


def test_a_job_that_crashes_its_workers_fails_alone(run, pool):
    with pytest.raises(WorkerLost):
        run(pool.run(os._exit, 1))
    results = {}
    jobs = [partial(abs, -n) for n in range(40)]
    jobs[17] = partial(os._exit, 1)
    run(in_turns(pool, call, jobs, results.__setitem__, if_lost=lambda _: "lost"))
    assert results == dict(enumerate(range(40))) | {17: "lost"}


def test_a_worker_that_has_grown_is_replaced(run, pool):
    pid = run(pool.run(os.getpid))
    assert run(pool.run(eval, "len(b'x' * 250_000_000)")) == 250_000_000
    assert run(pool.run(os.getpid)) != pid


def test_the_template_is_replaced_if_it_dies(run, pool):
    template = run(pool.run(os.getppid))
    os.killpg(template, signal.SIGKILL)
    run(until(lambda: not is_running(template)))
    run(asyncio.sleep(0.1))
    assert run(pool.run(os.getppid)) != template


def test_slow_items_at_the_start_are_shared_out_again(run, pool):
    sleepers = [partial(eval, "__import__('time').sleep(0.05) or __import__('os').getpid()")] * 8
    pids = {}
    run(in_turns(pool, call, sleepers + [partial(int)] * 99, pids.__setitem__))
    assert len(pids) == 107
    assert len({pids[n] for n in range(8)}) > 1


def test_a_pool_that_cannot_start_says_why(run):
    async def start():
        async with Pool(Threads(lambda: 1 / 0), cores=1) as pool:
            with pytest.raises(WorkerLost):
                await pool.run(int)
            return pool.failure

    assert isinstance(run(start()), ZeroDivisionError)


def test_no_answer_goes_to_another_job_however_they_are_stopped(run, pool):
    rng = random.Random(0)

    async def ask(number, rests, patience, is_bulk):
        job = pool.run(eval, f"__import__('time').sleep({rests}) or {number}", is_bulk=is_bulk)
        try:
            return await asyncio.wait_for(job, patience) == number
        except TimeoutError:
            return patience is not None

    async def client(first):
        choices = ([0, 0, 0.002, 0.01, 0.09], [None, None, 0, 0.002, 0.01, 0.05], [False, True])
        return [await ask(first + n, *map(rng.choice, choices)) for n in range(25)]

    async def crowd():
        return await asyncio.gather(*(client(100 * n) for n in range(8)))

    assert all(map(all, run(crowd())))
    assert pool.busy == 0
