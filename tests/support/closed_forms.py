"""Black-Scholes pieces, with the share and the strike in the same unit."""

import math

from scipy.special import ndtr


def black(forward, strike, variance):
    """Undiscounted: the share where it ends above the strike, and the chance that it does."""
    deviation = math.sqrt(variance)
    d1 = math.log(forward / strike) / deviation + deviation / 2
    return forward * ndtr(d1), ndtr(d1 - deviation)


def forward_call(forward, strike, variance):
    shares, chance = black(forward, strike, variance)
    return shares - strike * chance
