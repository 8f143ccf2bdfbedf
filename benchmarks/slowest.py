"""A search for the slowest valid request at default numerics.

It starts from a made-up book and breeds from the slowest so far, by moving an input anywhere in its
range or adding a clause. A request that the solver refuses counts too: its caller waited as long.
"""

import copy
import json
import math
import random
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from benchmarks.made_up_book import TODAY, book
from benchmarks.timing import Request, ms, print_table
from cbpricer import Problem
from cbpricer.measures import MEASURES

_PARENTS = 12  # each descends from another bond of the book, so that no one cause takes over


class Trial(NamedTuple):
    seconds: float
    request: Request
    outcome: str


def _spread(rng: random.Random, low: float, high: float) -> float:
    return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.4g}")


def _days(rng: random.Random, bond: Request, count: int) -> list[str]:
    life = (date.fromisoformat(bond["maturity"]) - TODAY).days
    return [
        str(TODAY + timedelta(n)) for n in sorted(rng.sample(range(1, life), min(count, life - 1)))
    ]


def _count(rng: random.Random) -> list[int]:
    window = rng.choice([5, 30, 60, 250])
    return [rng.choice([window, rng.randint(1, window)]), window]


def _move_market(rng: random.Random, request: Request) -> None:
    market = request["market"]
    field, low, high = rng.choice([
        ("volatility", 0.005, 3), ("volatility", 0.1, 1), ("credit_spread", 0.001, 1.5),
        ("rate", 0.001, 0.75), ("dividend_yield", 0.001, 0.75), ("borrow_cost", 0.001, 1.5),
        ("spot", market["spot"] / 4, market["spot"] * 4),
    ])  # fmt: skip
    market[field] = _spread(rng, low, high)


def _move_to_trigger(rng: random.Random, request: Request) -> None:
    bond, market = request["bond"], request["market"]
    market["spot"] = bond["conversion_price"] * rng.choice([0.7, 1.3]) * rng.uniform(0.95, 1.05)
    market.pop("days_counted", None)
    market["closes"] = [
        market["spot"] * rng.uniform(0.93, 1.07) for _ in range(rng.choice([30, 250]))
    ]


def _change_model(rng: random.Random, request: Request) -> None:
    request["model"] = {
        "name": "afv",
        "recovery": rng.choice([0, 0.4]),
        "stock_drop": rng.choice([1, 0.5]),
        "hazard_elasticity": rng.choice([0, 1, 3]),
        "calibrate": rng.random() < 0.4,
    }
    if rng.random() < 0.3:
        del request["model"]


def _change_life(rng: random.Random, request: Request) -> None:
    bond = request["bond"]
    bond["maturity"] = f"{TODAY.year + rng.choice([8, 12, 30, 99])}{bond['maturity'][4:]}"
    bond["coupon"] = {"rate": _spread(rng, 0.002, 0.2), "frequency": rng.choice([1, 2, 4, 12])}


def _change_calls(rng: random.Random, request: Request) -> None:
    bond = request["bond"]
    call: Request = {"price": rng.choice([100, 100, 103, 130])}
    if rng.random() < 0.6:
        call["trigger"] = rng.choice([1.01, 1.3, 2])
        call |= {"trigger_days": _count(rng)} if rng.random() < 0.8 else {}
    if rng.random() < 0.6:
        call["notice_days"] = rng.choice([1, 30, 90, 365])
    days = _days(rng, bond, rng.choice([2, 10, 100, 2000]))
    bond["calls"] = rng.choice([
        [call],
        [call | {"date": day} for day in days],
        [call | {"start": a, "end": b} for a, b in zip(days[::2], days[1::2], strict=False)],
    ])  # fmt: skip


def _change_puts(rng: random.Random, request: Request) -> None:
    put: Request = {"price": rng.choice([90, 100, 110])}
    if rng.random() < 0.6:
        put |= {"trigger": rng.choice([0.7, 0.99]), "trigger_days": _count(rng)}
    days = _days(rng, request["bond"], rng.choice([3, 100, 2000]))
    request["bond"]["puts"] = rng.choice([[put], [put | {"date": day} for day in days]])


def _change_resets(rng: random.Random, request: Request) -> None:
    bond = request["bond"]
    floor = rng.choice([None, bond["conversion_price"] * _spread(rng, 0.01, 0.9)])
    days = _days(rng, bond, rng.choice([2, 12, 100]))
    bond["resets"] = [{"date": day, "floor_price": floor} for day in days]
    if rng.random() < 0.5:
        window = {"start": str(TODAY), "end": bond["maturity"]}
        bond["resets"] = [window | {"trigger": 0.85, "floor_price": floor}]
        request["market"]["reset_intensity"] = _spread(rng, 0.1, 50)


def _change_dividends(rng: random.Random, request: Request) -> None:
    bond, market = request["bond"], request["market"]
    days = _days(rng, bond, rng.choice([5, 40, 400, 2000]))
    amount = market["spot"] * _spread(rng, 0.05, 1) / len(days)
    market["dividends"] = [{"date": day, "amount": amount} for day in days]
    if rng.random() < 0.6:
        style = rng.choice(["ratio", "ratio", "pass_through"])
        bond["dividend_protection"] = {"style": style, "threshold": market["spot"] / 100}


def _change_table(rng: random.Random, request: Request) -> None:
    bond, size = request["bond"], rng.choice([2, 10, 100])
    price, dates = bond["conversion_price"], _days(rng, bond, size)
    most = 0.3 * bond.get("face_value", 100) * bond.get("fixed_fx", 1) / price
    bond["make_whole"] = {
        "dates": dates,
        "share_prices": [price * 0.8 * 5 ** (n / (size - 1)) for n in range(size)],
        "shares": [
            [most * rng.uniform(0.5, 1) * (1 - n / size) ** 3 for n in range(size)] for _ in dates
        ],
    }


def _change_conversion(rng: random.Random, request: Request) -> None:
    bond = request["bond"]
    contingent = {"trigger": 1.3, "end": _days(rng, bond, 5)[-1], "met": False}
    bond["conversion"] = {
        "interest": rng.choice(["forfeited", "accrued"]),
        "contingent": rng.choice([None, contingent]),
    }


_CHANGES: list[Callable[[random.Random, Request], None]] = [
    *[_move_market] * 5, _move_to_trigger, _change_model, _change_life, _change_calls,
    _change_puts, _change_resets, _change_dividends, _change_table, _change_conversion,
]  # fmt: skip


def _trial(measure: str, request: Request) -> Trial:
    """No more than the processor time, so that other work on the machine does not steer it."""
    wall, processor, outcome = time.perf_counter(), time.process_time(), "priced"
    try:
        MEASURES[measure].run(request)
    except Problem as problem:
        outcome = problem.code
    seconds = min(time.perf_counter() - wall, time.process_time() - processor)
    return Trial(seconds, request, outcome)


def search(measure: str, seconds: float, seed: int) -> tuple[list[Trial], int]:
    """The slowest of each line of descent, and how many valid requests were tried."""
    rng, until = random.Random(f"{seed} {measure}"), time.process_time() + seconds
    _trial(measure, book(1, -1)[0])
    slowest, tried = [_trial(measure, request) for request in book(_PARENTS, seed)], _PARENTS
    while time.process_time() < until:
        line = rng.randrange(_PARENTS)
        request = copy.deepcopy(slowest[line].request)
        for change in rng.sample(_CHANGES, rng.randint(1, 2)):
            change(rng, request)
        trial = _trial(measure, request)
        if trial.outcome in ("priced", "cannot_price"):
            tried += 1
            slowest[line] = max(slowest[line], trial, key=lambda each: each.seconds)
    return sorted(slowest, key=lambda each: -each.seconds), tried


def report_slowest(seconds: float, seed: int) -> None:
    folder, rows = Path(tempfile.mkdtemp(prefix="slowest-")), []
    for measure in ("price", "greeks"):
        found, tried = search(measure, seconds / 2, seed)
        for rank, trial in enumerate(found):
            (folder / f"{measure}-{rank}.json").write_text(json.dumps(trial.request))
        rows.append([f"`/{measure}`", tried, ms(found[0].seconds), found[0].outcome])
    print(f"The slowest requests are in {folder}")
    print_table(["", "Valid requests tried", "Slowest", "Its outcome"], rows)
