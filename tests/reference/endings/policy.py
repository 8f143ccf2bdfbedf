"""When each party exercises, from an explicit lattice that shares no code with the pricer.

The state is (conversion price, run of closes past a trigger, contingent condition, log parity).
N of M closes are held as a run of N: that only places the boundaries, and the paths count exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from tests.reference.endings.contract import CLOSES, EPSILON, counted, day_of, notice_of

HOLD, CONVERT, CALL, PUT, REDEEM, DEFAULT = range(6)
LEVELS = 9  # of the conversion price, from a reset's floor up


class Policy(NamedTuple):
    """Decisions by day and state: at the close, within the next day, and as that day ends."""

    lowest: float  # log parity of the first node
    spacing: float
    levels: np.ndarray
    at_close: np.ndarray
    within_day: np.ndarray
    on_eve: np.ndarray


class Lattice:
    def __init__(self, contract, spacing):
        self.contract, self.spacing = contract, spacing
        triggers = [r["trigger"] for r in contract.calls + contract.puts if "trigger" in r]
        # The first trigger lies midway between two nodes.
        centre = math.log(100 * triggers[0] if triggers else 100) + spacing / 2
        nodes = math.ceil(
            (4.5 * contract.volatility * math.sqrt(contract.maturity) + 0.4) / spacing
        )
        self.log_parity = centre + spacing * np.arange(-nodes, nodes + 1)
        self.parity = np.exp(self.log_parity)
        floor = min((reset.get("floor_price", 100) for reset in contract.resets), default=100)
        self.levels = np.linspace(floor, 100, LEVELS if floor < 100 else 1)
        self.share = self.levels[:, None, None, None] * self.parity / 100
        self.call_count, self.put_count = counted(contract.calls), counted(contract.puts)
        self.runs = np.arange(-self.put_count[1], self.call_count[1] + 1)
        self.met = np.array([[False], [True]] if contract.contingent else [[True]])
        self.shape = len(self.levels), len(self.runs), len(self.met), len(self.parity)

    def policy(self):
        contract = self.contract
        steps = 2 * math.ceil(0.6 * (contract.volatility / self.spacing) ** 2 / CLOSES)
        weights = self._weights(1 / (steps * CLOSES))
        at_close = np.zeros((contract.days + 1, *self.shape), np.int8)
        within_day, on_eve = np.zeros_like(at_close), np.zeros_like(at_close)
        value, cash, converts = contract.at_maturity(self.parity)
        at_close[-1] = np.where(converts, CONVERT, REDEEM)
        both = np.stack([np.broadcast_to(part, self.shape) for part in (value, cash)])
        for day in reversed(range(contract.days)):
            both = self._before_close(both, day + 1)
            if day + 1 in contract.dividends:
                on_eve[day] = self._exercise(both, (day + 0.999) / CLOSES, at_close=False)
            for step in reversed(range(steps)):
                time = (day + step / steps) / CLOSES
                both = self._step(both, time, weights, 1 / (steps * CLOSES))
                decisions = self._exercise(both, time, at_close=step == 0)
                if step == steps // 2:
                    within_day[day] = decisions
            at_close[day] = decisions
        return Policy(self.log_parity[0], self.spacing, self.levels, at_close, within_day, on_eve)

    def _weights(self, length):
        """Down, level and up, which grow the share exactly; upwind where the drift is too steep."""
        contract, rise = self.contract, math.exp(self.spacing)
        growth = (
            contract.rate - contract.dividend_yield + contract.drop * contract.hazard(self.share)
        )
        moving = contract.volatility**2 * length / self.spacing**2
        up = (np.expm1(growth * length) - moving * (1 / rise - 1)) / (rise - 1 / rise)
        up = np.minimum(up, moving)
        return moving - up, 1 - moving, up

    def _step(self, both, time, weights, length):
        contract, (down, level, up) = self.contract, weights
        top = both[..., -1:] + (both[..., -1:] - both[..., -2:-1]) * math.exp(self.spacing)
        padded = np.concatenate([both[..., :1], both, top], axis=-1)
        both = down * padded[..., :-2] + level * both + up * padded[..., 2:]
        survival = np.exp(-contract.hazard(self.share) * length)
        both *= math.exp(-contract.rate * length) * survival
        charge = both[1] * -math.expm1(-contract.spread * length)
        both -= charge
        if contract.defaults:
            both[0] += (1 - survival) * contract.on_default(self.parity, self._converts(time))
        return both

    def _converts(self, time):
        contract = self.contract
        free = not contract.contingent or time >= contract.contingent["end"] - EPSILON
        return (self.met | free) & contract.is_open(contract.conversion, time)

    def _exercise(self, both, time, at_close):
        """The holder's rights win over a call, but shares taken when a call is open are called."""
        contract, (value, cash) = self.contract, both
        decisions = np.zeros(self.shape, np.int8)

        def exercise(where, decision, new_value, new_cash):
            for target, source in ((decisions, decision), (value, new_value), (cash, new_cash)):
                np.copyto(target, source, where=where, casting="unsafe")

        exercise(self._converts(time) & (self.parity > value + 1e-7), CONVERT, self.parity, 0)
        for call in contract.calls:
            if contract.is_open(call, time + notice_of(call)):
                cost = contract.called(call, time, self.parity)
                allowed = self._allowed(call, 1, at_close)
                exercise(allowed & (value > cost - 1e-7), CALL, cost, 0)
                self._forget_overshoot(decisions, in_cash=cost > self.parity)
        for put in contract.puts:
            if contract.is_open(put, time):
                price = put["price"] + contract.accrued(time)
                exercise(self._allowed(put, -1, at_close) & (value < price), PUT, price, price)
        return decisions

    def _forget_overshoot(self, decisions, in_cash):
        """A call at only the last node under the call price is the lattice's, not the issuer's."""
        if in_cash[0] and not in_cash[-1]:
            node = np.argmin(in_cash) - 1
            is_lone = (decisions[..., node] == CALL) & (decisions[..., node - 1] == HOLD)
            decisions[..., node] *= ~is_lone

    def _allowed(self, right, side, at_close):
        if "trigger_days" in right:
            return (self.runs == side * right["trigger_days"][0])[:, None, None] & at_close
        return side * (self.parity - 100 * right["trigger"]) >= 0 if "trigger" in right else True

    def _before_close(self, both, day):
        """Back through a close's events: reset, quarter's end, count, coupon and dividend."""
        contract = self.contract
        if day == contract.days:
            return both
        for reset in contract.resets:
            if "date" in reset and day_of(reset["date"]) == day:
                both = self._after_cut(both, reset)
            elif "trigger" in reset and contract.is_open(reset, day / CLOSES):
                chance = -math.expm1(-contract.reset_intensity / CLOSES)
                chance *= self.parity < 100 * reset["trigger"]
                both = both + chance * (self._after_cut(both, reset) - both)
        if contract.contingent and (contract.days - day) % (CLOSES // 4) == 0:
            passes = self.parity >= 100 * contract.contingent["trigger"]
            both = np.repeat(np.where(passes, both[..., 1:, :], both[..., :1, :]), 2, axis=-2)
        if len(self.runs) > 1:
            both = self._counted(both)
        if day in contract.dividends:
            fallen = self.parity * np.maximum(1 - contract.dividends[day] / self.share, 1e-9)
            both = self._read(both, np.log(fallen))
        return both + contract.coupon * contract.pays_coupon(day)

    def _counted(self, both):
        runs, first, last = self.runs, self.runs[0], self.runs[-1]
        above = both[:, :, np.minimum(np.maximum(runs, 0) + 1, last) - first]
        below = both[:, :, np.maximum(np.minimum(runs, 0) - 1, first) - first]
        between = np.where(self.parity < self.put_count[0], below, both[:, :, [-first]])
        return np.where(self.parity >= self.call_count[0], above, between) if last else between

    def _after_cut(self, both, reset):
        prices = self.levels[:, None, None, None]
        wanted = np.maximum(reset.get("floor_price", 0), reset.get("multiplier", 1) * self.share)
        new_price = np.minimum(prices, wanted)
        restarted, cut = both[:, :, [-self.runs[0]]], 0.0
        for index, tent in enumerate(np.eye(len(self.levels))):
            layer = np.repeat(restarted[:, [index]], len(self.levels), axis=1)
            read = self._read(layer, np.log(100 * self.share / new_price))
            cut = cut + np.interp(new_price, self.levels, tent) * read
        return np.where(new_price < prices, cut, both)

    def _read(self, both, log_parity):
        place = np.clip((log_parity - self.log_parity[0]) / self.spacing, 0, self.shape[-1] - 1.001)
        left = np.broadcast_to(place.astype(int), both.shape)
        low, high = (np.take_along_axis(both, left + side, axis=-1) for side in (0, 1))
        return low + (place - left) * (high - low)
