"""The lattice's axes: times, nodes in ln(parity / 100), and depths of the conversion price."""

import math
from itertools import pairwise

import numpy as np

from tests.reference import rows
from tests.reference.contract import INSTANT, TRADING_DAY

NODES_PER_DEVIATION = 1.7  # of one step
BARRIER_SHIFT = 0.5826  # in deviations of one step (Broadie, Glasserman and Kou)
ADJUSTED_DEPTH, OPEN_DEPTH = 1.2, 2.4  # reached by dividend protection, and by resets with no floor
MONTH = 1 / 12
REACH = 4.2  # in deviations since today
FLOOR_SPACING, OPEN_SPACING = 0.07, 0.2  # of depths at one look a day, down to a floor or with none


class Grid:
    """`share` is the share's price at each depth and node, in points of parity at today's ratio."""

    def __init__(self, contract, looks, call, put):
        self.contract, self.looks, self.call, self.put = contract, looks, call, put
        self._lay_times()
        self.variance, self.rate, self.credit, self.dividend_yield, self.borrow_cost = (
            curve.steps(self.times)
            for curve in (
                contract.variance, contract.rate, contract.credit,
                contract.dividend_yield, contract.borrow_cost,
            )
        )  # fmt: skip
        total = self.variance.sum()
        self.spacing = math.sqrt(total / contract.maturity * TRADING_DAY / looks)
        self.spacing /= NODES_PER_DEVIATION
        self.now = np.log(np.array([contract.ladder.min(), contract.ladder.max()]) / 100)
        self._lay_nodes()
        self.parity = 100 * np.exp(self.x)
        self.depths = self._depths()[:, None]
        self.share = self.parity * np.exp(-self.depths)
        self.on_default = np.array([contract.on_default(self.parity, may) for may in (False, True)])
        self.every = np.ones(1 + call.window + put.window, bool)
        self._spans, self._resets = {}, {}

    def barrier(self, call, time):
        """The level that, looked at in steps, acts as a trigger that is watched all the time."""
        variance = self.contract.variance.steps([time, time + TRADING_DAY / self.looks])[0]
        return math.log(call.trigger) - BARRIER_SHIFT * math.sqrt(variance) * (
            call.start < call.end
        )

    def places(self, depth, x):
        """Depths and levels in units of the grid."""
        depth_spacing = self.depths[1, 0] if self.depths.size > 1 else 1.0
        filled = np.zeros_like(self.share)
        return filled + depth / depth_spacing, filled + (x - self.x[0]) / self.spacing

    def reset_places(self, reset):
        """Where a reset leads, and the weight of the nodes at which it cuts the price."""
        if reset not in self._resets:
            at_market = -math.log(reset.multiplier)
            # Ratio protection moves the floor too, and before a first reset nothing else has cut.
            floor = reset.depth + self.depths * (self.contract.protection == "ratio")
            depth = np.minimum(self.depths + at_market - self.x, floor)
            level = min(at_market, math.log(reset.trigger or math.inf))
            cuts = (1 - rows.above(self.x, level)) * (self.depths < floor - INSTANT)
            self._resets[reset] = *self.places(depth, self.x + depth - self.depths), cuts
        return self._resets[reset]

    def spans(self, states, time):
        """The nodes that each state can reach in the day after a close at `time`."""
        key = time // MONTH, self.call.states(time), self.put.states(time)
        if key not in self._spans:
            self._spans[key] = self._spans_until(states, (key[0] + 1.1) * MONTH, *key[1:])
        return self._spans[key]

    def _spans_until(self, states, time, call_states, put_states):
        contract, call, put = self.contract, self.call, self.put
        drop = max((dividend.amount for dividend in contract.dividends), default=0.0) / 50
        day = self.spacing * NODES_PER_DEVIATION * math.sqrt(self.looks)
        low, high = self._reach(time)
        if drop:  # a dividend can take the share to nothing
            low = self.x[0]
        spans = np.tile([low, high], (states.size, 1))
        # A count keeps the share on its side of the trigger, but for the days that it may miss.
        lowest, highest = self.now if contract.closes or contract.days_counted else (np.nan, np.nan)
        call_margin, put_margin = (
            drop + day * (7 if count.needed == count.window else 4 * math.sqrt(count.window))
            for count in (call, put)
        )
        spans[states > 0, 0] = np.clip(np.fmin(call.level, lowest) - call_margin, low, high)
        spans[states < 0, 1] = np.clip(np.fmax(put.level, highest) + put_margin, low, high)
        spans[(states > call_states) | (states < -put_states)] = low
        return np.searchsorted(self.x, spans)

    def _reach(self, time):
        paid = sum(dividend.amount for dividend in self.contract.dividends)
        reach = REACH * math.sqrt(self.contract.variance(time)) + 0.3
        return min(self.now[0], 0) - reach - paid / 50, max(self.now[1], 0) + reach

    def _lay_nodes(self):
        """Triggers lie midway between nodes, so that the error falls smoothly with the spacing."""
        contract = self.contract
        edges = [count.level for count in (self.call, self.put) if count.needed]
        edges += [self.barrier(c, c.start) for c in contract.calls if c.trigger and not c.days]
        edges += [math.log(reset.trigger) for reset in contract.resets if reset.trigger]
        edges += [math.log(contract.contingent["trigger"])] if contract.contingent else []
        first, *others = edges or [0.0]
        if others and (cells := round(abs(others[0] - first) / self.spacing)) > 10:
            self.spacing = abs(others[0] - first) / cells
        low, high = ((end - first) // self.spacing for end in self._reach(contract.maturity))
        self.x = first + self.spacing * (np.arange(low, high) + 0.5)

    def _lay_times(self):
        contract = self.contract
        windows = *contract.calls, *contract.puts, *contract.resets, contract.conversion
        events = [time for window in windows for time in (window.start, window.end)]
        events += [time for time, *_ in (*contract.coupons, *contract.dividends)] + contract.tests
        events += [contract.contingent["end"]] if contract.contingent else []
        # The issuer's last chance to redeem before a coupon or a dividend.
        events += [
            time - call.notice
            for time, *_ in (*contract.coupons, *contract.dividends)
            for call in contract.calls
            if not call.days
        ]
        closes = TRADING_DAY * np.arange(1, contract.maturity / TRADING_DAY)
        inside = np.sort(
            [t for t in (*events, *closes) if INSTANT < t < contract.maturity - INSTANT]
        )
        knots = [0.0, *inside[np.diff(inside, prepend=0) > INSTANT], contract.maturity]
        times = [0.0]
        for start, end in pairwise(knots):
            pieces = math.ceil((end - start) / TRADING_DAY * self.looks - 1e-6)
            times += [start + (end - start) * (k + 1) / pieces for k in range(pieces)]
        self.times = np.array(times)
        days = self.times / TRADING_DAY
        self.is_close = abs(days - days.round()) < INSTANT / TRADING_DAY
        self.is_event = (abs(self.times[:, None] - np.array(events)) < INSTANT).any(axis=1)

    def _depths(self):
        """One is enough where the value depends on parity alone."""
        contract = self.contract
        floors = [reset.depth for reset in contract.resets if reset.depth < math.inf]
        unfloored = len(floors) < len(contract.resets)
        per_share = contract.dividends or contract.elasticity or 0 < contract.threshold < math.inf
        adjusts = contract.protection == "ratio" and bool(contract.threshold or floors)
        floor = max(floors, default=0.0)
        deepest = max(
            floor + ADJUSTED_DEPTH * adjusts, OPEN_DEPTH * bool(unfloored and (per_share or floors))
        )
        if deepest <= 0:
            return np.zeros(1)
        finer = self.looks**0.25
        spacing = OPEN_SPACING / finer
        if floor > 0:
            spacing = floor / max(math.ceil(floor / FLOOR_SPACING * finer), 3)
        return spacing * np.arange(math.ceil(deepest / spacing - INSTANT) + 1)
