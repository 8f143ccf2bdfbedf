"""The records in which Python describes a solve to the kernels.

Share prices are given as parity, so everything is in points of face; times are in years.
"""

from typing import Any, TypeAlias

import numpy as np

# In a kernel's annotations: one element of an array of the dtype named beside it.
Record: TypeAlias = Any

UNLIMITED = 1e200  # finite, so that arithmetic on it makes no NaN

HOLD, PUT, CONVERT, CALL, SETTLE = range(5)


def _record(**fields: type) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


# One party's right to end the bond for the larger of a cash price and some shares.
RIGHT = _record(
    role=int,  # PUT, CONVERT, CALL, or SETTLE for a leg of a mandatory's payoff
    caps=bool,  # the issuer's right: it bounds the value from above
    first_knot=int,  # the clean price is linear between these knots; there are none without one
    last_knot=int,
    accrued=float,  # negative: the period's own
    shares=float,  # as a multiple of parity
    trigger=float,
    trigger_per_price=float,  # adds this multiple of the clean price to the trigger
    lift=float,  # `lift`, `bonus` and `wait` are those of `soft_call.OneTouch`
    bonus=float,
    wait=float,
)

KNOT = _record(time=float, price=float)

# Time is cut into moments (even indices, start == end) and the open spans between them.
PERIOD = _record(
    start=float,
    end=float,
    accrued=float,  # at `start`
    accrual=float,  # per year
    final_coupon=float,  # kept by a holder who converts now
    first_right=int,  # a slice of the open rights, in the order in which they apply
    last_right=int,
    converts=bool,
    market_row=int,
    dividends_so_far=float,
    # Spans only
    exercised=bool,  # a right may be used at some share price
    # Moments only
    kinked=bool,  # leaves a kink or a jump in the solution
    opens=bool,  # has a right that the next span lacks
    coupon=float,
    dividend=float,  # the drop in parity
    dividend_threshold=float,  # the holder is paid the part of the drop above this
    snapshot=int,  # the row of results to fill here, or -1
)

CONTRACT = _record(
    maturity=float,
    settlement=float,
    principal=float,
    last_coupon=float,
    shares_at_maturity=float,  # a mandatory's, below its lower strike, as a multiple of parity
    maturity_kink=float,
    keeps_accrued=bool,
    ratio_threshold=float,  # yearly dividends above this raise the ratio
    cash_threshold=float,  # yearly dividends above this are paid to the holder
    make_whole_dates=int,
    make_whole_prices=int,
    make_whole_limit=float,
)

SETUP = _record(
    # The model
    defaults=bool,  # AFV
    stock_drop=float,
    recovery=float,
    call_is_credit=bool,  # not TF as published: a cash call leaves V at the call price
    # The scheme
    fitted=bool,
    quadratic=bool,
    lumped=bool,
    theta=float,  # negative: SDIRK2
    rannacher_steps=int,
    penalty=float,
    # The meshes
    fixed_anchor=float,  # of a uniform mesh
    near_until=float,  # the near mesh takes over at this time
    # How far the share can go: see `grid.reach`
    lowest=float,
    highest=float,
    deviation=float,
    falling=float,
    rising=float,
    shortest=float,
)

# A row of the market table holds these, constant between two pillars.
RATE, CREDIT, VOLATILITY, YIELD, BORROW = range(5)
MARKET_FIELDS = 5

# The results start with these, and go on with a block for each snapshot: its bond floor, then a
# reading for each spot.
ITERATIONS, DEEPEST_CASH_CALL = range(2)
STATISTICS = 2
VALUE, SLOPE, CURVATURE, CASH, DECISION = range(5)
READING_FIELDS = 5
