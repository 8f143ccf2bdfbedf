"""Compiled steps on rows of values over an even grid in ln(parity).

Between two looks the share moves by an exact Gaussian, summed over the nodes. That sum is of very
high order on a smooth row, so the only errors are at jumps and kinks, and `edge_weights` takes
those to third order.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

compiled = njit(cache=True, fastmath={"contract", "reassoc"}, error_model="numpy")
DEVIATIONS = 5.5
NEVER = 1e30
HOLD, CALL_FOR_SHARES, CALL_FOR_CASH, PUT, CONVERT = range(5)


class Offer(NamedTuple):
    """What each right pays; -NEVER, or NEVER for the call, if it is not open."""

    call_cash: float
    put: float
    convertible: bool
    kept: float
    kept_on_call: float


@compiled
def move_weights(growth, variance, spacing):
    """The chances of moving by each number of nodes, if the share's mean grows by e^growth."""
    mean, spread = (growth - variance / 2) / spacing, variance / spacing**2
    if spread < 0.6:  # too narrow to sample, so three points match the moments
        second = spread + mean**2
        return np.array([(second - mean) / 2, 1 - second, (second + mean) / 2])
    half = math.ceil(DEVIATIONS * math.sqrt(spread) + abs(mean))
    weights = np.exp(-0.5 * (np.arange(-half, half + 1) - mean) ** 2 / spread)
    return weights / weights.sum()


@compiled
def edge_weights(part):
    """How much of the upper piece the two nodes around an edge take, `part` of the way up."""
    return (1 - part) ** 2 / 2 - 1 / 12, 13 / 12 - part**2 / 2


@compiled
def above(x, level):
    """Weights that stand for the indicator of x >= level under a sum over the nodes."""
    weights = (x > level) * 1.0
    place = (level - x[0]) / (x[1] - x[0])
    if 0 <= place < x.size - 1:
        node = int(place)
        weights[node], weights[node + 1] = edge_weights(place - node)
    return weights


@compiled
def average(row, low, high, weights, discount, spacing, scratch):
    """Replaces row[low:high] by its mean a step on. Past its ends it is flat, or like a share."""
    half, last = weights.size // 2, row.size - 1
    first, stop = max(low - half, 0), min(high + half, row.size)
    source, inside = row[first:stop], scratch[first - low + half :]
    for i in range(source.size):
        inside[i] = source[i]
    scratch[: first - low + half] = row[0]
    growth = math.exp(spacing)
    value, rise = row[last], row[last] - row[last - 1]
    for i in range(stop - low + half, high - low + 2 * half):
        rise *= growth
        value += rise
        scratch[i] = value
    out, middle, weight = row[low:high], scratch[2 * half :], discount * weights[2 * half]
    for i in range(out.size):
        out[i] = weight * middle[i]
    for k in range(0, 2 * half, 2):
        left, right = scratch[k:], scratch[k + 1 :]
        a, b = discount * weights[k], discount * weights[k + 1]
        for i in range(out.size):
            out[i] += a * left[i] + b * right[i]


@compiled
def _payoff(choice, held, held_cash, parity, called, offer):
    """The value of a choice, and its cash part under TF."""
    if choice == HOLD:
        return held, held_cash
    if choice == CALL_FOR_SHARES:
        return called, offer.kept_on_call
    if choice == CALL_FOR_CASH:
        return offer.call_cash, 0.0
    if choice == PUT:
        return offer.put, offer.put
    return parity + offer.kept, offer.kept


@compiled
def _choice(held, parity, called, offer):
    choice, value = HOLD, held
    if max(called, offer.call_cash) < value:
        choice = CALL_FOR_SHARES if called >= offer.call_cash else CALL_FOR_CASH
        value = max(called, offer.call_cash)
    if offer.put > value:
        choice, value = PUT, offer.put
    if offer.convertible and parity + offer.kept > value + 1e-7:
        choice = CONVERT
    return choice


@compiled
def exercise(whole, cash, parity, called, offer, ended, summed):
    """Applies the rights, and marks where the bond `ended`.

    If the row is to be `summed` over, the nodes around each change of choice are weighted.
    """
    last, last_held, last_cash = HOLD, 0.0, 0.0
    for i in range(whole.size):
        held, held_cash = whole[i], cash[i]
        choice = _choice(held, parity[i], called[i], offer)
        ended[i] = choice != HOLD
        if choice != HOLD:
            whole[i], cash[i] = _payoff(choice, held, held_cash, parity[i], called[i], offer)
        if choice != last and i > 0 and summed:
            a, a_cash = _payoff(last, last_held, last_cash, parity[i - 1], called[i - 1], offer)
            b, b_cash = _payoff(choice, last_held, last_cash, parity[i - 1], called[i - 1], offer)
            c, c_cash = _payoff(last, held, held_cash, parity[i], called[i], offer)
            d, d_cash = _payoff(choice, held, held_cash, parity[i], called[i], offer)
            turn = (d - c) - (b - a)
            part = min(max((a - b) / turn, 0.0), 1.0) if turn else 0.5
            lower, upper = edge_weights(part)
            whole[i - 1] += lower * (b - a)
            whole[i] += (upper - 1) * (d - c)
            cash[i - 1] += lower * (b_cash - a_cash)
            cash[i] += (upper - 1) * (d_cash - c_cash)
        last, last_held, last_cash = choice, held, held_cash


@compiled
def cubic(place, size):
    """The first of four nodes around `place`, and their Lagrange weights."""
    first = min(max(int(place) - 1, 0), size - 4)
    t = place - first
    a, b, c = t - 1, t - 2, t - 3
    return first, (-a * b * c / 6, t * b * c / 2, -t * a * c / 2, t * a * b / 6)


@compiled
def read(row, place):
    i, w = cubic(max(place, 0.0), row.size)
    return w[0] * row[i] + w[1] * row[i + 1] + w[2] * row[i + 2] + w[3] * row[i + 3]
