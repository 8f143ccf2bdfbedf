"""The trades between a count's layers. They hold no time, so most bonds of a book share them."""

from functools import lru_cache
from typing import NamedTuple

from solver.clauses.parts import KNOT_SIZE
from solver.clauses.walk import (
    OVERSHOOT,
    Profile,
    chance_met,
    dispersion,
    extra_time,
    foresight,
    meeting_rate,
)
from solver.kernels.records import (
    BARRED,
    BETTER,
    CLOSES_A_YEAR,
    FORESEE,
    HURRY,
    PAYOFF,
    SOURCE,
    STRAIGHT,
    Trade,
)

# Decisions that come at this rate overshoot a boundary by as much as daily ones do.
_DECISIONS = CLOSES_A_YEAR / (2.0 * OVERSHOOT**2)


class CountTrades(NamedTuple):
    """A bond uses those that its terms call for."""

    opening: Trade  # from the idle state, as the right opens on days already counted
    meeting: Trade  # and while it is open
    hurry: Trade
    lapse: Trade
    decision: Trade
    before_ex_date: Trade
    before_yield: Trade
    profiles: bytes  # their knots


def lapse_of(needed: int, window: int) -> tuple[int, int]:
    """The count that ends a met one, of closes on the other side."""
    return (1, 1) if needed == window else (window - needed + 1, window)


@lru_cache(256)
def trades_of(
    idle: Trade, needed: int, window: int, states: int, armed: int, first_knot: int
) -> CountTrades:
    """`idle` has the count's side, trigger and axis. The profiles are to lie from `first_knot`."""
    profiles = bytearray()

    def weighted(trade: Trade, profile: Profile) -> Trade:
        first = first_knot + len(profiles) // KNOT_SIZE
        profiles.extend(profile.tobytes())
        return trade._replace(first_weight=first, last_weight=first + len(profile))

    is_run, is_call = needed == window, idle.side > 0.0
    base = idle._replace(states=states, source=armed)
    opening = weighted(base._replace(cut=is_run), chance_met(needed, window))
    takes = PAYOFF if not armed else BETTER if is_call else SOURCE
    meeting = weighted(base._replace(takes=takes), meeting_rate(needed, window))
    # A run ends unforeseen. Of another count the issuer knows the last day, and may call then.
    lapse = base._replace(
        takes=BETTER if is_call and not is_run else SOURCE, state=armed, source=0, side=-idle.side
    )
    foreseen = base._replace(takes=FORESEE, source=0, unless=BARRED | STRAIGHT)
    return CountTrades(
        opening,
        meeting,
        weighted(base._replace(takes=HURRY, cut=False), extra_time(needed, window)),
        weighted(lapse, meeting_rate(*lapse_of(needed, window))),
        base._replace(takes=takes, state=armed, rate=_DECISIONS, cut=is_run),
        weighted(foreseen, dispersion(needed, window)),
        weighted(foreseen, foresight(needed, window)),
        bytes(profiles),
    )
