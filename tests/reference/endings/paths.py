"""How a bond ends, by simulating daily closes under the lattice's policy.

Between two closes a Brownian bridge says whether the share touched an exercise region. Counts,
conversion prices and default are followed exactly, path by path.
"""

import math
from typing import NamedTuple

import numpy as np

from tests.reference.endings.contract import CLOSES, Contract, counted, day_of, notice_of
from tests.reference.endings.policy import CALL, CONVERT, DEFAULT, HOLD, PUT, REDEEM, Lattice

NAMES = {CONVERT: "converted", CALL: "called", PUT: "put", REDEEM: "redeemed", DEFAULT: "defaulted"}
DAY = 1 / CLOSES


class Live(NamedTuple):
    """The paths that are still running. Each count's closes are bits, the latest lowest."""

    log_share: np.ndarray
    conversion_price: np.ndarray
    above: np.ndarray
    below: np.ndarray
    met: np.ndarray
    hazard_left: np.ndarray  # until default

    @property
    def log_parity(self):
        return self.log_share + np.log(100 / self.conversion_price)


def simulate(request, paths=200_000, spacing=0.005, seed=1):
    """The chance of each ending, and `expected_life`. `spacing` is the lattice's, in log parity."""
    return Simulation(Contract(request), spacing, seed).run(paths)


class Simulation:
    def __init__(self, contract, spacing, seed):
        self.contract, self.policy = contract, Lattice(contract, spacing).policy()
        self.call_count, self.put_count = counted(contract.calls), counted(contract.puts)
        self.random = np.random.default_rng(seed)
        self.ended, self.years = np.zeros(len(NAMES) + 1), 0.0

    def run(self, paths):
        contract = self.contract
        live = Live(
            np.full(paths, math.log(contract.spot)),
            np.full(paths, 100.0),
            np.zeros(paths, np.uint64),
            np.zeros(paths, np.uint64),
            np.full(paths, bool(contract.contingent and contract.contingent.get("met")), np.int8),
            self.random.exponential(size=paths),
        )
        for close in contract.closes:
            live = self._count(live, np.full(paths, math.log(close)))
        for day in range(contract.days):
            live = self._end(live, self.policy.at_close[day][self._state(live)], day * DAY)
            live = self._trade(live, day)
            if (on_eve := self.policy.on_eve[day]).any():
                live = self._end(live, on_eve[self._state(live)], (day + 1) * DAY)
            live = self._close(live, day + 1)
        converts = contract.at_maturity(np.exp(live.log_parity))[2]
        self._end(live, np.where(converts, CONVERT, REDEEM), contract.maturity)
        chances = {name: self.ended[code] / paths for code, name in NAMES.items()}
        return chances | {"expected_life": self.years / paths}

    def _end(self, live, decisions, time):
        counts = np.bincount(decisions, minlength=len(self.ended))
        counts[HOLD] = 0
        notice = max(map(notice_of, self.contract.calls), default=0)
        self.ended += counts
        self.years += counts.sum() * time + counts[CALL] * notice
        return Live(*(field[decisions == HOLD] for field in live)) if counts.any() else live

    def _state(self, live):
        policy, level, run = self.policy, 0, 0
        if len(policy.levels) > 1:
            place = np.interp(live.conversion_price, policy.levels, range(len(policy.levels)))
            level = np.rint(place).astype(int)
        if calls := self.call_count[1]:
            run = np.minimum(np.bitwise_count(live.above), calls).astype(int)
        if puts := self.put_count[1]:
            below = np.minimum(np.bitwise_count(live.below), puts).astype(int)
            run = puts + np.where(below > run, -below, run)
        node = np.rint((live.log_parity - policy.lowest) / policy.spacing).astype(int)
        return level, run, live.met, np.clip(node, 0, policy.at_close.shape[-1] - 1)

    def _trade(self, live, day):
        contract, variance = self.contract, self.contract.volatility**2 * DAY
        hazard = contract.hazard(np.exp(live.log_share))
        growth = contract.rate - contract.dividend_yield + contract.drop * hazard
        noise = math.sqrt(variance) * self.random.standard_normal(len(hazard))
        move = growth * DAY - variance / 2 + noise
        decisions = self._touched(live, day, move, variance)
        live = live._replace(
            log_share=live.log_share + move, hazard_left=live.hazard_left - hazard * DAY
        )
        return self._end(
            live, np.where(live.hazard_left < 0, DEFAULT, decisions), (day + 0.5) * DAY
        )

    def _touched(self, live, day, move, variance):
        """The decision of the nearest exercise region that the day's path reached."""
        policy, today = self.policy, self.policy.within_day[day]
        decisions = np.zeros(len(move), np.int8)
        if not today.any():
            return decisions
        state, start, nodes = self._state(live), live.log_parity, np.arange(today.shape[-1])
        below = np.maximum.accumulate(np.where(today, nodes, -len(nodes)), axis=-1)
        above = np.minimum.accumulate(np.where(today, nodes, 2 * len(nodes))[..., ::-1], axis=-1)
        reach = self.random.exponential(variance / 2, len(move))
        for side, nearest in ((-1, below[state]), (1, above[..., ::-1][state])):
            gap = side * (policy.lowest + policy.spacing * (nearest - side / 2) - start)
            touched = np.maximum(gap, 0) * (gap - side * move) < reach
            region = today[(*state[:-1], np.clip(nearest, 0, nodes[-1]))]
            decisions = np.where(touched, region, decisions)
        return decisions

    def _close(self, live, day):
        contract = self.contract
        if day in contract.dividends:
            fallen = np.maximum(np.exp(live.log_share) - contract.dividends[day], 1e-9)
            live = live._replace(log_share=np.log(fallen))
        live = self._count(live, live.log_parity)
        if contract.contingent and (contract.days - day) % (CLOSES // 4) == 0:
            passes = live.log_parity >= math.log(100 * contract.contingent["trigger"])
            live = live._replace(met=passes.astype(np.int8))
        for reset in contract.resets:
            if "date" in reset and day_of(reset["date"]) == day:
                live = _cut(live, reset, True)
            elif "trigger" in reset and contract.is_open(reset, day * DAY):
                comes = self.random.exponential(size=len(live.met)) < contract.reset_intensity * DAY
                live = _cut(live, reset, comes & (live.log_parity < np.log(100 * reset["trigger"])))
        return live

    def _count(self, live, log_parity):
        (call_level, _, call_days), (put_level, _, put_days) = self.call_count, self.put_count
        if call_days:
            bit = log_parity >= math.log(call_level)
            live = live._replace(above=(live.above << 1 | bit) & (1 << call_days) - 1)
        if put_days:
            bit = log_parity < math.log(put_level)
            live = live._replace(below=(live.below << 1 | bit) & (1 << put_days) - 1)
        return live


def _cut(live, reset, comes):
    wanted = reset.get("multiplier", 1) * np.exp(live.log_share)
    wanted = np.maximum(reset.get("floor_price", 0), wanted)
    cut = comes & (wanted < live.conversion_price)
    return live._replace(
        conversion_price=np.where(cut, wanted, live.conversion_price),
        above=live.above * ~cut,
        below=live.below * ~cut,
    )
