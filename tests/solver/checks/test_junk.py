"""Whatever a caller passes gives the right price, or an error that names the field."""

import dataclasses
import itertools
import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from solver import (
    AFV,
    FX,
    Bond,
    Call,
    Contingent,
    Conversion,
    Coupon,
    Curve,
    DaysCounted,
    Dividend,
    DividendProtection,
    Floating,
    MakeWhole,
    Mandatory,
    Market,
    Numerics,
    PricingError,
    Put,
    Reset,
    greeks,
    implied,
    price,
    regular_coupons,
    surface,
)
from solver.checks.inputs import checked
from solver.kernels.stepping.rollback import roll_back
from tests.solver.bonds import BENCHMARK, MARKET

# Every number is exact in a float32.
EVERY_FIELD = {
    "bond": Bond(
        2.0,
        1.0,
        coupons=(Coupon(1.0, 2.0, 0.0, 1.0), Coupon(2.0, 0.5, 1.0, 2.0, Floating(1.0, 2.0, 0, 8))),
        conversion=Conversion(0.0, 2.0, "accrued", Contingent(1.25, 1.5, (0.5, 1.0))),
        calls=(Call(1.0, 2.0, Curve((1, 2), (102, 100)), None, 1.25, False, (2, 3), 0.125),),
        puts=(Put(1.5, 1.5, 100.0, 1.0),),
        make_whole=MakeWhole((1.0, 2.0), (80.0, 150.0), ((0.25, 0.125), (0.125, 0.0)), 1.25),
        dividend_protection=DividendProtection("pass_through", 0.5, (0.0, 1.0)),
        next_day_settlement=0.00390625,
        accrued=0.0,
        resets=(Reset(0.5, 0.5, 1.0, 90.0),),
    ),
    "market": Market(
        200.0,
        Curve((1.0, 2.0), (0.25, 0.3125)),
        0.03125,
        0.015625,
        dividends=(Dividend(0.75, 2.0),),
        closes=(190.0, 195.0),
        reset_intensity=0.5,
        fx=FX(2.0, 0.125, 0.25, 0.0625),
    ),
    "model": AFV(0.5, 0.25, 1.0, 200.0),
    "numerics": Numerics(rannacher_steps=0),
}
OTHER_FIELDS = EVERY_FIELD | {
    "bond": Bond(2.0, 1.0, mandatory=Mandatory(80.0, 100.0)),
    "market": replace(MARKET, days_counted=DaysCounted(1, 2)),
    "numerics": Numerics("p1", "uniform", (-2.0, 2.0), 64, 32, 0.5, 2, 1024.0, 0.5),
}
NEVER_RIGHT = (math.nan, "text", b"1", 1j, object(), {"a": 1}, {1.0}, 10**400, np.array([[1.0]]))
SELDOM_RIGHT = (None, True, -1, 0, 1e-9, 0.5, 3, 60, 1e12, math.inf, -math.inf, (), [1.0], "1")


def places(node, path=()):
    """Every field and entry, however deep."""
    if isinstance(node, dict):
        children = node.items()
    elif dataclasses.is_dataclass(node):
        children = [(field.name, getattr(node, field.name)) for field in dataclasses.fields(node)]
    else:
        children = enumerate(node) if isinstance(node, tuple) else ()
    for step, child in children:
        yield (*path, step), child
        yield from places(child, (*path, step))


def with_value(node, path, value):
    if not path:
        return value
    step, *rest = path
    if isinstance(node, dict):
        return node | {step: with_value(node[step], rest, value)}
    if isinstance(step, int):
        return (*node[:step], with_value(node[step], rest, value), *node[step + 1 :])
    return replace(node, **{step: with_value(getattr(node, step), rest, value)})


def name_of(path):
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)[1:]


def only(path):
    """Plain arguments but for the field that the path goes through, so that a solve is quick."""
    arguments = {"bond": Bond(2.0, 1.0), "market": MARKET, "model": AFV(), "numerics": Numerics()}
    field = path[:2]
    return with_value(arguments, field, dict(places(EVERY_FIELD))[field])


def plain(arguments):
    return repr(checked(**arguments))


@pytest.mark.parametrize("arguments", [EVERY_FIELD, OTHER_FIELDS])
def test_what_is_never_right_is_refused_in_any_field_by_its_name(arguments):
    for path, _ in places(arguments):
        for junk in NEVER_RIGHT:
            with pytest.raises(PricingError) as refusal:
                price(**with_value(arguments, path, junk))
            assert refusal.value.field.startswith(name_of(path)), junk


def test_what_is_seldom_right_is_priced_or_refused_with_a_field():
    for (path, _), junk in itertools.product(places(EVERY_FIELD), SELDOM_RIGHT):
        try:
            result = price(**with_value(only(path), path, junk))
        except PricingError as refusal:
            assert refusal.field.partition(".")[0] in EVERY_FIELD, (path, junk)
        else:
            assert math.isfinite(result.price + result.delta + result.gamma), (path, junk)


@pytest.mark.parametrize("arguments", [EVERY_FIELD, OTHER_FIELDS])
def test_any_kind_of_number_or_sequence_is_read_as_the_plain_one(arguments):
    expected = plain(arguments)
    for path, value in places(arguments):
        forms = []
        if type(value) in (float, int):
            forms = [np.float64(value), Decimal(value), float(value)]
            forms += [np.float32(value)] * (float(np.float32(value)) == value)
            if value % 1 == 0:
                forms += [int(value), np.int64(value), Fraction(value)]
        elif isinstance(value, tuple):
            forms = [list(value), np.array(value)]
        for form in forms:
            assert plain(with_value(arguments, path, form)) == expected, (path, form)


def test_single_precision_does_not_recompile():
    expected, compiled = price(BENCHMARK, MARKET).price, len(roll_back.signatures)
    market = Market(*np.array([100, 0.2, 0.05, 0.02], np.float32))
    assert price(BENCHMARK, market).price == pytest.approx(expected, abs=1e-5)
    assert len(roll_back.signatures) == compiled


def test_a_list_that_changes_is_read_again():
    calls, dividends = [], []
    bond, market = replace(BENCHMARK, calls=calls), replace(MARKET, dividends=dividends)
    price(bond, market)
    calls.extend(BENCHMARK.calls)
    assert price(bond, market) == price(BENCHMARK, MARKET)
    dividends.append(Dividend(1.0, 5.0))
    assert price(bond, market) == price(BENCHMARK, replace(MARKET, dividends=tuple(dividends)))


@pytest.mark.parametrize(
    ("path", "value", "field"),
    [
        (("bond", "make_whole", "shares"), ((0.2, 0.1),), "bond.make_whole.shares"),
        (("bond", "make_whole", "shares", 1), (0.2,), "bond.make_whole.shares[1]"),
        (("bond", "make_whole", "share_prices"), (150, 80), "bond.make_whole.share_prices[1]"),
        (("bond", "calls", 0, "end"), 0.5, "bond.calls[0].end"),
        (("bond", "calls", 0, "trigger"), 130, "bond.calls[0].trigger"),
        (("bond", "calls", 0, "trigger_days"), (30, 20), "bond.calls[0].trigger_days"),
        (("bond", "calls", 0, "notice"), 30, "bond.calls[0].notice"),
        (("bond", "calls"), iter(BENCHMARK.calls), "bond.calls"),
        (("bond", "calls"), BENCHMARK.puts, "bond.calls[0]"),
        (("bond", "puts", 0, "start"), 1.75, "bond.puts[0].end"),
        (("bond", "coupons", 1, "time"), 3.0, "bond.coupons[1].time"),
        (("bond", "coupons", 1, "floating", "start"), -0.1, "bond.coupons[1].floating.start"),
        (("bond", "conversion", "interest"), "Accrued", "bond.conversion.interest"),
        (("bond", "resets", 0, "end"), 1.0, "bond.resets[0].trigger"),
        (("bond", "resets", 0, "floor_price"), 120.0, "bond.resets[0].floor_price"),
        (("bond", "exchangeable"), "secured", "model.stock_drop"),
        (("market", "rate"), Curve((2.0, 1.0), (0.03, 0.02)), "market.rate.times[1]"),
        (("market", "rate"), Curve((1.0, 2.0), (0.03,)), "market.rate.values"),
        (("market", "credit"), Curve((1.0, 2.0), (0.05, 0.01)), "market.credit"),
        (("market", "volatility"), 38, "market.volatility"),
        (("market", "dividends", 0, "amount"), -1.0, "market.dividends[0].amount"),
        (("market", "days_counted"), DaysCounted(3), "market.days_counted"),
        (("model", "recovery"), 40, "model.recovery"),
        (("model",), "afv", "model"),
        (("model",), AFV, "model"),
    ],
)
def test_a_likely_slip_is_refused(path, value, field):
    with pytest.raises(PricingError) as refusal:
        price(**with_value(EVERY_FIELD, path, value))
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("measure", "options", "field"),
    [
        (implied, {"target": 120, "solve_for": "rate"}, "solve_for"),
        (implied, {"target": math.nan, "solve_for": "credit"}, "target"),
        (implied, {"target": 120, "solve_for": "reset_intensity"}, "target.solve_for"),
        (greeks, {"spots": [100, math.nan]}, "spots[1]"),
        (greeks, {"spots": 100}, "spots"),
        (surface, {"spots": [-1]}, "spots[0]"),
        (surface, {"times": ["1"]}, "times[0]"),
        (surface, {"times": [6]}, "times"),
    ],
)
def test_a_measures_own_arguments_are_checked(measure, options, field):
    with pytest.raises(PricingError) as refusal:
        measure(BENCHMARK, MARKET, **options)
    assert refusal.value.field == field


def test_a_coupon_rate_in_percent_is_refused():
    with pytest.raises(PricingError, match=r"^rate: .*5% is 0\.05"):
        regular_coupons(5, 8, 2)
