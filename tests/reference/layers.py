"""Compiled steps on all of a lattice's rows: values[depth, gate, state, part, node].

`depth` is how far the conversion price has been cut, `gate` whether contingent conversion is open,
`state` the count of days (negative states index from the end), and `part` the whole value or TF's
cash. `spans[state]` bounds the nodes that a state can reach, and is empty while it is not in use.
"""

import numpy as np

from tests.reference import rows
from tests.reference.counts import after_close
from tests.reference.rows import NEVER, Offer, compiled

OVERLAP = 24  # nodes read beyond a span


@compiled
def average(values, spans, weights, discounts, spacing, income):
    """`discounts` are for the part that is not cash and for cash; `income` is by gate and node."""
    depths, gates, states, parts, size = values.shape
    scratch = np.empty(size + weights.size)
    for depth, gate, state in np.ndindex(depths, gates, states):
        low, high = spans[state]
        if low == high:
            continue
        for part in range(parts):
            row = values[depth, gate, state, part]
            rows.average(row, low, high, weights, discounts[0], spacing, scratch)
        whole = values[depth, gate, state, 0, low:high]
        if parts == 2:
            cash, kept = values[depth, gate, state, 1, low:high], discounts[1] / discounts[0]
            for i in range(whole.size):
                whole[i] -= (1 - kept) * cash[i]
                cash[i] *= kept
        else:
            earned = income[gate, low:high]
            for i in range(whole.size):
                whole[i] += earned[i]


@compiled
def exercise(values, spans, parity, called, offer, may_call, may_put, may_convert, ended, summed):
    """`called` is by depth and node, `may_call` and `may_put` by state, `may_convert` by gate."""
    depths, gates, states, parts, size = values.shape
    no_cash, uncalled = np.zeros(size), np.full(size, NEVER)
    for depth, gate, state in np.ndindex(depths, gates, states):
        low, high = spans[state]
        put = offer.put if may_put[state] else -NEVER
        open_now = Offer(offer.call_cash, put, may_convert[gate], offer.kept, offer.kept_on_call)
        layer = values[depth, gate, state]
        cash = layer[1] if parts == 2 else no_cash
        cap = called[depth] if may_call[state] else uncalled
        rows.exercise(
            layer[0, low:high], cash[low:high], parity[low:high], cap[low:high],
            open_now, ended[state, low:high], summed,
        )  # fmt: skip


@compiled
def count_close(values, before, spans, call, put, in_use, call_hit, put_hit):
    """Fills `before` a close, over `spans`, from the `values` of the states `in_use` after it."""
    depths, gates, states, parts, size = values.shape
    for depth, gate, index, part in np.ndindex(depths, gates, states, parts):
        if spans[index, 0] == spans[index, 1]:
            continue
        low, high = max(spans[index, 0] - OVERLAP, 0), min(spans[index, 1] + OVERLAP, size)
        state = index if index <= call.window else index - states
        layers = values[depth, gate]
        up = layers[after_close(state, 1, call, put, *in_use), part, low:high]
        miss = layers[after_close(state, 0, call, put, *in_use), part, low:high]
        down = layers[after_close(state, -1, call, put, *in_use), part, low:high]
        out, high_side, low_side = (
            before[depth, gate, index, part, low:high], call_hit[low:high], put_hit[low:high],
        )  # fmt: skip
        for i in range(out.size):
            out[i] = miss[i] + high_side[i] * (up[i] - miss[i]) + low_side[i] * (down[i] - miss[i])


@compiled
def moved(values, spans, to_depth, to_node):
    """The values read at other places, each given by depth and node in units of the grid."""
    depths, gates, states, parts, _ = values.shape
    out = values.copy()
    for depth, state in np.ndindex(depths, states):
        for i in range(spans[state, 0], spans[state, 1]):
            first, weights = 0, (1.0, 0.0, 0.0, 0.0)
            if depths > 1:
                first, weights = rows.cubic(min(to_depth[depth, i], depths - 1.0), depths)
            j, w = rows.cubic(max(to_node[depth, i], 0.0), values.shape[-1])
            for gate, part in np.ndindex(gates, parts):
                total = 0.0
                for k in range(min(depths, 4)):
                    for m in range(4):
                        total += weights[k] * w[m] * values[first + k, gate, state, part, j + m]
                out[depth, gate, state, part, i] = total
    return out


@compiled
def mix_in(values, spans, other, chance):
    """Moves every state towards the one state of `other`, by a `chance` for each depth and node."""
    depths, gates, states, parts, _ = values.shape
    for depth, gate, state, part in np.ndindex(depths, gates, states, parts):
        low, high = spans[state]
        row, target = values[depth, gate, state, part, low:high], other[depth, gate, 0, part, low:]
        share = chance[depth, low:]
        for i in range(row.size):
            row[i] += share[i] * (target[i] - row[i])
