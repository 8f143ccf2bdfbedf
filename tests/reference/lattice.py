"""A daily lattice that holds every count, conversion price and quarter's test as state.

There are 252 closes a year, the first one trading day after valuation. A right with a count is
used at a close, or today. Other rights are looked at `looks` times a day, on nodes whose spacing
shrinks as the root of that, so the error falls as 1 / looks and two solves extrapolate it away.

Forwards through one instant come the coupon, the dividend, the reset, the close and the rights.
"""

import math

import numpy as np
from scipy.interpolate import make_interp_spline

from tests.reference import layers, rows
from tests.reference.contract import INSTANT, TRADING_DAY
from tests.reference.counts import Count, state_of
from tests.reference.grid import Grid
from tests.reference.notice import called_value
from tests.reference.rows import NEVER, Offer

JUST_BEFORE = 10 * INSTANT


class Lattice:
    """Solves on construction. A `tape` is shown the values at each time, for `monte_carlo`."""

    def __init__(self, contract, looks, tape=None):
        _check_supported(contract)
        self.contract, self.tape = contract, tape
        self.call, self.put = Count.of(contract.calls, 99.0), Count.of(contract.puts, -99.0)
        self.grid = grid = Grid(contract, looks, self.call, self.put)
        self.states = np.r_[: self.call.window + 1, -self.put.window : 0]
        shape = grid.depths.size, 1 + bool(contract.contingent), self.states.size, 2 - contract.afv
        self.values = np.zeros((*shape, grid.x.size))
        self.ended = np.zeros((self.states.size, grid.x.size), bool)
        self.hits = rows.above(grid.x, self.call.level), 1 - rows.above(grid.x, self.put.level)
        self._mature()
        self.spare = self.values.copy()
        for knot in range(grid.times.size - 1, 0, -1):
            if knot < grid.times.size - 1:
                self._pass(knot)
            self._step(knot)

    def histories(self):
        contract, counted = self.contract, self.contract.days_counted
        levels = [math.log(close / 100) for close in contract.closes]
        calls = [x >= self.call.level - 1e-12 for x in levels] + [True] * counted.get("call", 0)
        puts = [x < self.put.level - 1e-12 for x in levels] + [True] * counted.get("put", 0)
        return self.call.history(calls), self.put.history(puts)

    def in_use(self, time):
        return self.call.states(time), self.put.states(time)

    def state_today(self):
        call, put = (
            min(state_of(history, count.needed, count.window), count.states(0.0))
            for history, count in zip(self.histories(), (self.call, self.put), strict=True)
        )
        return call or -put

    def today(self, parity):
        """Dirty prices at each `parity` with the history held, and where the bond ends now."""
        parity, state, x = np.asarray(parity, float), self.state_today(), self.grid.x
        gate = int(bool(self.contract.contingent and self.contract.contingent.get("met")))
        low, high = self.spans[state]
        held = make_interp_spline(x[low:high], self.values[0, gate, state, 0, low:high], k=5)
        values = np.zeros((1, *self.values.shape[1:3], 1, parity.size)) + held(np.log(parity / 100))
        ended = np.zeros((self.states.size, parity.size), bool)
        spans = np.tile([0, parity.size], (self.states.size, 1))
        self._exercise(values, spans, parity, ended, 0.0, at_close=True, summed=False)
        return values[0, gate, state, 0], ended[state]

    def _mature(self):
        contract, grid = self.contract, self.grid
        coupon = contract.coupon_at(contract.maturity)
        kept = 0.0 if contract.interest == "forfeited" else coupon
        offer = Offer(NEVER, -NEVER, contract.conversion.is_open(contract.maturity), kept, 0.0)
        payoff = np.full((2, grid.x.size), contract.redemption + coupon, float)
        uncalled = np.full(grid.x.size, NEVER)
        rows.exercise(*payoff, grid.parity, uncalled, offer, self.ended[0].copy(), True)
        self.values[:] = payoff[: self.values.shape[3]]
        last_close = math.ceil(contract.maturity / TRADING_DAY - 1e-6) - 1
        self.spans = grid.spans(self.states, last_close * TRADING_DAY)

    def _pass(self, knot):
        """Backwards through one instant."""
        contract, grid, time = self.contract, self.grid, float(self.grid.times[knot])
        self._look(time, grid.is_close[knot])
        if self.tape:
            self.tape.after_events(knot, self.values, self.ended)
        if grid.is_close[knot] and self.states.size > 1:
            self.spans = grid.spans(self.states, time - TRADING_DAY)
            counts = self.call, self.put, self.in_use(time)
            layers.count_close(self.values, self.spare, self.spans, *counts, *self.hits)
            self.values, self.spare = self.spare, self.values
        if not grid.is_event[knot]:
            return
        if any(abs(time - test) < INSTANT for test in contract.tests):
            met = rows.above(grid.x, math.log(contract.contingent["trigger"]))
            self.values[:] = (1 - met) * self.values[:, :1] + met * self.values[:, 1:]
        for reset in contract.resets:
            if reset.trigger is None and abs(time - reset.start) < INSTANT:
                self._cut(reset, 1.0)
        for dividend in contract.dividends:
            if abs(time - dividend.time) < INSTANT:
                self._drop(dividend.amount, dividend.allowed)
        self.values += contract.coupon_at(time)
        self._look(time - JUST_BEFORE, at_close=False)
        if self.tape:
            self.tape.before_events(knot, self.ended)

    def _step(self, knot):
        """From a knot back to the one before."""
        contract, grid, step = self.contract, self.grid, knot - 1
        start, end = grid.times[step : knot + 1].tolist()
        length, middle = end - start, (start + end) / 2
        for reset in contract.resets:
            if reset.trigger and reset.start < middle < reset.end:
                self._cut(reset, -math.expm1(-contract.reset_intensity * length))
        rate, credit, payout = grid.rate[step], grid.credit[step], grid.dividend_yield[step]
        if contract.protection and payout:
            paid = -math.expm1(-payout) * grid.share
            self._drop(paid, np.minimum(paid, contract.threshold * length))
            payout = 0.0
        income = grid.on_default[self._may_convert(middle).astype(int)]
        if contract.elasticity:
            self._default_elastically(credit, income)
            credit = 0.0
        growth = rate - payout - grid.borrow_cost[step] + credit * contract.stock_drop
        all_risky = contract.afv or contract.exchangeable == "unsecured"
        discounts = math.exp(-rate - credit * all_risky), math.exp(-rate - credit)
        weights = rows.move_weights(growth, grid.variance[step], grid.spacing)
        income = -math.expm1(-credit) * income
        layers.average(self.values, self.spans, weights, discounts, grid.spacing, income)

    def _cut(self, reset, chance):
        to_depth, to_node, cuts = self.grid.reset_places(reset)
        fresh = np.ascontiguousarray(self.values[:, :, :1])
        reaches = np.array([[0, np.flatnonzero(cuts[0]).max(initial=-1) + 1]])
        after = layers.moved(fresh, reaches, to_depth, to_node)
        layers.mix_in(self.values, self.spans, after, chance * cuts)

    def _drop(self, amount, allowed):
        grid, by_ratio = self.grid, self.contract.protection == "ratio"
        left, whole = (np.maximum(1 - paid / grid.share, 1e-9) for paid in (amount, allowed))
        new_parity = whole if by_ratio else left
        places = grid.places(grid.depths + np.log(new_parity / left), grid.x + np.log(new_parity))
        self.values = layers.moved(self.values, self.spans, *places)
        if self.contract.protection == "pass_through":
            self.values += ((whole - left) * grid.parity)[:, None, None, None]

    def _default_elastically(self, base, income):
        """Follows the drift that makes up for default exactly, however high the hazard."""
        contract, grid = self.contract, self.grid
        hazard = base * (contract.reference_parity / grid.share) ** contract.elasticity
        if slowing := contract.elasticity * contract.stock_drop:
            hazard = np.log1p(slowing * hazard) / slowing
            places = grid.places(grid.depths, grid.x + contract.stock_drop * hazard)
            self.values = layers.moved(self.values, self.spans, *places)
        lost = -np.expm1(-hazard)[:, None, None, None]
        self.values += lost * (income[:, None, None] - self.values)

    def _may_convert(self, time):
        contingent, is_open = self.contract.contingent, self.contract.conversion.is_open(time)
        if not contingent:
            return np.array([is_open])
        return np.array([is_open and time >= contingent["end"] - INSTANT, is_open])

    def _look(self, time, at_close):
        self._exercise(self.values, self.spans, self.grid.parity, self.ended, time, at_close, True)

    def _exercise(self, values, spans, parity, ended, time, at_close, summed):
        contract = self.contract
        call, put = (
            next((r for r in rights if r.is_open(time) and (at_close or not r.days)), None)
            for rights in (contract.calls, contract.puts)
        )
        accrued, kept = contract.accrued(time), contract.kept(time)
        called = np.empty((values.shape[0], parity.size))
        offer = Offer(-NEVER, put.price + accrued if put else -NEVER, True, kept, 0.0)
        if call and call.notice:
            shares = 1 + contract.make_whole(time, parity)
            ratios = shares * np.exp(self.grid.depths[: len(called)])
            called[:] = called_value(contract, call, time, shares * parity, ratios)
        elif call:
            called[:] = parity * (1 + contract.make_whole(time, parity)) + kept
            offer = offer._replace(call_cash=call.price + accrued, kept_on_call=kept)
        may_call = (self.states >= call.days[0] if call and call.days else self.grid.every) & bool(
            call
        )
        may_put = -self.states >= put.days[0] if put and put.days else self.grid.every

        def apply(values, may_call):
            rights = may_call, may_put, self._may_convert(time)
            layers.exercise(values, spans, parity, called, offer, *rights, ended, summed)
            return values

        if call and call.trigger and not call.days:
            touched = parity >= 100 * call.trigger
            if summed:
                touched = rows.above(self.grid.x, self.grid.barrier(call, time))
            if_touched = apply(values.copy(), may_call)
            values += touched * (if_touched - apply(values, ~may_call))
        else:
            apply(values, may_call)


def _check_supported(contract):
    has_notice = any(call.notice for call in contract.calls)
    protected_yield = contract.protection and contract.dividend_yield(1.0)
    if has_notice and (contract.elasticity or protected_yield):
        raise NotImplementedError("notice with an elastic hazard or a protected yield")
    if any(c.start < c.end and not (c.notice or c.trigger) for c in contract.calls):
        raise NotImplementedError(
            "a hard call with no notice converges too slowly: use clause_grid"
        )
    if any(put.trigger and not put.days for put in contract.puts):
        raise NotImplementedError("a put with a trigger but no count")
    floored = any(reset.depth < math.inf for reset in contract.resets)
    repeated = len(contract.resets) > 1 or any(reset.trigger for reset in contract.resets)
    if contract.protection == "ratio" and floored and repeated:
        raise NotImplementedError("under ratio protection, a floor for more than one cut")
