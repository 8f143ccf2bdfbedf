"""Greeks by bumping a flat market and pricing again with the reference pricers."""

import copy

from tests.reference.contract import Contract
from tests.reference.pricer import is_consecutive, reference

LOOKS = 4
DAY = 1 / 365
TIMES = ("maturity", "date", "start", "end")


def bumped(request):
    """Monte Carlo needs a wider move of the spot, and is too noisy for gamma and theta."""
    contract = Contract(request)
    exact = is_consecutive(contract)
    move = 0.002 if exact else 0.0075
    low, middle, high = reference(request, (1 - move, 1, 1 + move), LOOKS).dirty_prices
    step = move * contract.parity
    calmer, wilder = (_price(_with_volatility(request, change)) for change in (-0.01, 0.01))
    greeks = {"parity_delta": (high - low) / (2 * step), "vega": (wilder - calmer) / 2}
    if exact:
        greeks["parity_gamma"] = (high - 2 * middle + low) / step**2
        greeks["theta"] = _price(tomorrow(request)) - middle
    return {name: round(float(value), 5) for name, value in greeks.items()}


def tomorrow(request):
    """A calendar day on, after one more close at today's spot."""
    request, contract = _aged(request), Contract(request)
    market = request["market"]
    if "closes" in market:
        market["closes"].append(market["spot"])
        return request
    before, parity = market.pop("days_counted", {}), contract.parity / 100
    hits = {
        "call": any(call.days and parity >= call.trigger for call in contract.calls),
        "put": any(put.days and parity < put.trigger for put in contract.puts),
    }
    if counted := {side: before.get(side, 0) + 1 for side, hit in hits.items() if hit}:
        market["days_counted"] = counted
    return request


def _aged(node, key=None):
    if isinstance(node, dict):
        return {name: _aged(value, name) for name, value in node.items()}
    if isinstance(node, list):
        return [_aged(item, "date" if key == "dates" else None) for item in node]
    return node - DAY if key in TIMES else node


def _with_volatility(request, change):
    request = copy.deepcopy(request)
    request["market"]["volatility"] += change
    return request


def _price(request):
    return reference(request, looks=LOOKS).dirty_prices[0]
