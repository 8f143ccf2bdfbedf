"""The figures of docs/credit.md: the fit's errors, what is refused, and TF's warnings."""

import itertools
import math
import random
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from benchmarks.made_up_book import book
from benchmarks.timing import inputs_of, print_table
from solver import AFV, TF, Bond, Curve, Market, PricingError, greeks, price
from tests.support.bumps import market_greeks
from tests.support.credit_bonds import TENORS, callable_bond, zero_and_call

_CURE = '"model": {"name": "afv"}'
_LEAST_GREEK = {"vega": 0.05, "rho": 0.005, "credit01": 0.005, "dividend01": 0.005}


def report_credit(count: int, seed: int) -> None:
    _report_fit(count // 50, random.Random(seed))
    _report_greeks(count // 25, random.Random(seed))
    _report_afv(2 * count, seed)
    _report_tf(count // 2, seed)


def _report_fit(markets: int, rng: random.Random) -> None:
    def sloped(low: float, high: float, tilt: float) -> Curve:
        level, slope = rng.uniform(low, high), rng.uniform(-tilt, tilt)
        return Curve(TENORS, tuple(level * (time / 3) ** slope for time in TENORS))

    errors: dict[float, list[float]] = {0.0: [], 0.5: [], 1.0: [], 2.0: []}
    for _ in range(markets):
        curves = sloped(0.2, 0.7, 0.08), sloped(0.01, 0.05, 0.2), sloped(0.005, 0.08, 0.25)
        market = Market(100.0, *curves, rng.uniform(0.0, 0.04))
        for elasticity, maturity in itertools.product(errors, TENORS):
            bond, zero, call = zero_and_call(market, maturity)
            try:
                result = price(bond, market, AFV(hazard_elasticity=elasticity, calibrate=True))
            except PricingError as refusal:
                assert "that fits" in refusal.message
            else:
                errors[elasticity].append(abs(result.price - zero - call))
    rows = [[p, len(e), f"{np.median(e):.4f}", f"{max(e):.4f}"] for p, e in errors.items()]
    print_table(["Elasticity", "Bonds", "Median error", "Worst"], rows)


def _report_greeks(count: int, rng: random.Random) -> None:
    """As a share of the bump's figure, or of a least size where that is near 0."""
    gaps: dict[str, list[float]] = {name: [] for name in _LEAST_GREEK}
    for _ in range(count):
        bond, market = callable_bond(rng, rng.uniform(0.005, 0.04))
        market = replace(market, volatility=rng.uniform(0.35, 0.7))
        model = AFV(rng.choice([1.0, 0.5]), 0.4, rng.choice([0.0, 1.0, 2.0]), calibrate=True)
        result = greeks(bond, market, model)
        for name, bumped in market_greeks(bond, market, model).items():
            size = max(abs(bumped), _LEAST_GREEK[name])
            gaps[name].append(abs(getattr(result, name) - bumped) / size)
    rows = [[name, f"{np.median(gap):.2%}", f"{max(gap):.2%}"] for name, gap in gaps.items()]
    print_table(["Against bumps with a refit", "Median", "Worst"], rows)


def afv_cases(count: int, seed: int) -> list[tuple[Bond, Market, AFV]]:
    """Half have the terms of a book with every clause, and half a call of any kind."""
    rng, cases = random.Random(seed), []
    terms = [inputs_of(request) for request in book(count // 2, seed)]
    terms += [callable_bond(rng, 0.0) for _ in range(count - len(terms))]
    for bond, market in terms:
        parity = market.spot * bond.parity_per_share / (market.fx.spot if market.fx else 1.0)
        scale = math.exp(rng.uniform(0.0, math.log(500.0))) / parity
        dividends = tuple(replace(each, amount=each.amount * scale) for each in market.dividends)
        hazard = rng.choice([rng.uniform(0.0, 1.0), math.exp(rng.uniform(-5.0, 0.0))])
        moved = replace(market, spot=market.spot * scale, credit=hazard, dividends=dividends)
        model = AFV(
            stock_drop=rng.choice([1.0, 1.0, 0.5, 0.0]),
            recovery=rng.choice([0.0, 0.4]),
            hazard_elasticity=rng.choice([0.0, 0.0, 0.5, 1.0, 2.0, 3.0]),
            reference_spot=rng.choice([None, None, market.spot]),
            calibrate=rng.random() < 0.4,
        )
        cases.append((bond, moved, model))
    return cases


def _report_afv(count: int, seed: int) -> None:
    outcomes: Counter[str] = Counter()
    for bond, market, model in afv_cases(count, seed):
        try:
            price(bond, market, model)
            outcomes["Priced"] += 1
        except PricingError as refusal:
            remedies = re.findall(r"(volatility|rate) that fits is ([\d.e-]+\d)", refusal.message)
            changes = [{name.replace("rate", "credit"): float(value)} for name, value in remedies]
            if changes and all(_prices(bond, replace(market, **c), model) for c in changes):
                outcomes["No fit, and priced with each remedy given"] += 1
            else:
                outcomes[f"Refused: {refusal.field}"] += 1
    print_table(["Under AFV", "Bonds"], outcomes.most_common())


def _report_tf(count: int, seed: int) -> None:
    rng, outcomes = random.Random(seed), Counter[str]()
    terms = [inputs_of(request) for request in book(count // 2, seed)]
    terms += [callable_bond(rng, math.exp(rng.uniform(-5.0, -0.9))) for _ in range(count // 2)]
    for bond, market in terms:
        try:
            result = price(bond, market)
        except PricingError as refusal:
            cure = AFV(credit_is_spread=True)
            is_cured = _CURE in refusal.message and _prices(bond, market, cure)
            outcomes["Refused, and priced as advised" if is_cured else "Refused"] += 1
            continue
        uncalled = replace(bond, calls=())
        if bond.calls and _prices(uncalled, market, TF()):
            is_lifted = result.price - price(uncalled, market).price >= 0.05
            is_warned = any(each.code == "tf_call_lifts_price" for each in result.warnings)
            outcomes[f"{'Lifted' if is_lifted else 'Not lifted'}, warned: {is_warned}"] += 1
    print_table(["Under TF", "Bonds"], outcomes.most_common())


def _prices(bond: Bond, market: Market, model: AFV | TF) -> bool:
    try:
        price(bond, market, model)
    except PricingError:
        return False
    return True
