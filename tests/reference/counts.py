"""The count of days as a lattice's state: above 0 for the call's, below 0 for the put's.

On consecutive days the state is the length of the run, which is exact. On N of M days it is N less
the closes still needed or, once met, N plus the misses that it can survive. A close then moves it
by a rule that forgets the order of past days, and `monte_carlo` adds what that leaves out.
"""

import math
from typing import NamedTuple

from tests.reference.contract import INSTANT, TRADING_DAY
from tests.reference.rows import compiled


class Count(NamedTuple):
    """`level` is ln(trigger), and the count matters from `first` to `last`."""

    needed: int
    window: int
    level: float
    first: float
    last: float

    @classmethod
    def of(cls, rights, out_of_reach):
        counted = [right for right in rights if right.days]
        if not counted:
            return cls(0, 0, out_of_reach, math.inf, -math.inf)
        ((needed, window, trigger),) = {(*right.days, right.trigger) for right in counted}
        first = min(right.start for right in counted) - (window + 1) * TRADING_DAY
        return cls(needed, window, math.log(trigger), first, max(right.end for right in counted))

    def states(self, time):
        """How many states follow a close at `time`."""
        return self.window if self.first <= time <= self.last + INSTANT else 0

    def history(self, hits):
        """The closes that met the trigger, as bits with the latest lowest."""
        return sum(1 << age for age, hit in enumerate(hits[::-1][: self.window]) if hit)


@compiled
def state_of(history, needed, window):
    if history == 0:
        return 0
    hits = 0
    for age in range(window):
        hits += history >> age & 1
        if hits == needed:
            return needed + window - 1 - age
        if age + 1 - hits > window - needed:
            return hits
    return 0


@compiled
def after_miss(state, needed, window):
    """The steps are such that window - needed + 1 misses clear a count, as they truly do."""
    if state > needed:
        return state - 1
    return max(state - math.ceil(needed / (window - needed + 1)), 0)


@compiled
def after_close(state, side, call, put, call_states, put_states):
    """`side` is 1 for a close that meets the call's trigger, -1 for the put's, 0 for neither."""
    if side > 0:
        state = max(state, 0) + 1
    elif side < 0:
        state = min(state, 0) - 1
    elif state > 0:
        state = after_miss(state, call.needed, call.window)
    elif state < 0:
        state = -after_miss(-state, put.needed, put.window)
    return min(max(state, -put_states), call_states)
