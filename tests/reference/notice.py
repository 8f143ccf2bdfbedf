"""What a bond is worth once notice is given: a short option, on a small lattice of its own."""

import math

import numpy as np

from tests.reference import rows
from tests.reference.contract import INSTANT
from tests.reference.rows import NEVER, Offer, compiled

STEPS = 24
NODES_PER_DEVIATION = 1.5
RATIOS = 4  # at which a notice with a dividend in it is solved


def called_value(contract, call, time, parity, ratios):
    """`parity` includes any make-whole shares, and `ratios` is the shares held over today's."""
    end = time + call.notice
    events = [t for t, *_ in (*contract.coupons, *contract.dividends) if time + INSTANT < t < end]
    times = np.array(sorted([time + call.notice * k / STEPS for k in range(STEPS + 1)] + events))
    coupons, drops = np.zeros((2, times.size))
    for due, amount in contract.coupons:
        if time + INSTANT < due <= end + INSTANT:
            coupons[min(np.searchsorted(times, due), times.size - 1)] = amount
    for dividend in contract.dividends:
        if time + INSTANT < dividend.time < end:
            drops[np.searchsorted(times, dividend.time)] = dividend.allowed
    kept = np.zeros(times.size)
    if contract.interest == "accrued":
        kept[:] = [contract.accrued(t) for t in times]
    variance, rate = contract.variance.steps(times), contract.rate.steps(times)
    hazard = contract.credit.steps(times) * contract.afv
    payout = contract.dividend_yield.steps(times) + contract.borrow_cost.steps(times)
    growth = rate - payout + hazard * contract.stock_drop

    strike = call.price + contract.accrued(end)
    spacing = math.sqrt(variance.sum() / STEPS) / NODES_PER_DEVIATION
    half = math.ceil((6 * math.sqrt(variance.sum()) + drops.sum() / 30 + 0.05) / spacing)
    nodes = strike * np.exp(spacing * np.arange(-half, half + 1))
    steps = growth, variance, rate, hazard, coupons, kept

    def value(ratio):
        held = _roll_back(nodes, strike, steps, ratio * drops, contract.on_default(nodes, True))
        return np.maximum(_at(held, nodes, parity.ravel()).reshape(parity.shape), parity + kept[0])

    if not drops.any() or np.ptp(ratios) < 1e-9:
        return value(ratios.max())
    solved, gap = np.linspace(ratios.min(), ratios.max(), RATIOS, retstep=True)
    return sum(value(ratio) * np.maximum(1 - abs(ratios - ratio) / gap, 0) for ratio in solved)


@compiled
def _roll_back(parity, strike, steps, drops, on_default):
    growth, variance, rate, hazard, coupons, kept = steps
    size, spacing = parity.size, math.log(parity[1] / parity[0])
    held, cash, uncalled = np.full(size, strike), np.zeros(size), np.full(size, NEVER)
    ended, scratch = np.zeros(size, np.bool_), np.empty(2 * size + 100)
    for k in range(growth.size, 0, -1):
        rows.exercise(
            held, cash, parity, uncalled, Offer(NEVER, -NEVER, True, kept[k], 0.0), ended, True
        )
        held += coupons[k]
        if drops[k]:
            held = _at(held, parity, np.maximum(parity - drops[k], 1e-9))
            converts = Offer(NEVER, -NEVER, True, kept[k], 0.0)
            rows.exercise(held, cash, parity, uncalled, converts, ended, True)
        weights = rows.move_weights(growth[k - 1], variance[k - 1], spacing)
        discount = math.exp(-rate[k - 1] - hazard[k - 1])
        rows.average(held, 0, size, weights, discount, spacing, scratch)
        held -= math.expm1(-hazard[k - 1]) * on_default
    return held


@compiled
def _at(held, nodes, parity):
    """Flat below the nodes, and a straight line above them."""
    spacing = math.log(nodes[1] / nodes[0])
    slope = (held[-1] - held[-2]) / (nodes[-1] - nodes[-2])
    values = held[-1] + slope * (parity - nodes[-1])
    for i in range(parity.size):
        if parity[i] <= nodes[0]:
            values[i] = held[0]
        elif parity[i] < nodes[-1]:
            values[i] = rows.read(held, math.log(parity[i] / nodes[0]) / spacing)
    return values
