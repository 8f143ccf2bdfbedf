"""No field of a request is accepted and then ignored, under either model."""

import pytest

from cbpricer.schemas import PriceRequest
from tests.support.requests import ABSENT, DATED, curve, dirty, dividends, edit, under

ALL_CLAUSES = edit(
    DATED,
    {
        "bond.issue_date": "2026-11-01",
        "bond.calendar": "TARGET",
        "bond.business_day_convention": "following",
        "bond.settlement_days": 2,
        "bond.conversion": {"start": "2027-01-01", "end": "2031-03-15"},
        "bond.redemption": 108,
        "bond.accretion_yield": 0.03,
        "bond.calls": [
            {"start": "2028-03-15", "price": "accreted", "trigger": 1.3},
            {"date": "2027-10-01", "price": 125},
        ],
        "bond.puts": [
            {"start": "2028-06-01", "end": "2028-12-01", "price": 112},
            {"date": "2029-12-01", "price": "accreted"},
        ],
        "bond.make_whole": {
            "dates": ["2027-01-01", "2031-03-15"],
            "share_prices": [100, 250],
            "shares": [[0.05, 0.01], [0.02, 0]],
        },
        "bond.dividend_protection": {"style": "ratio", "threshold": 1},
        "market.dividends": dividends(("2027-06-01", 3), ("2028-06-01", 3)),
    },
)
MANDATORY = edit(DATED, {"bond.mandatory": {"lower_strike": 80, "upper_strike": 100}})
SLOPE = curve(("2028-01-20", 0.01), ("2031-01-20", 0.05))

# Each change, and the sign of its effect on the dirty price where that is certain.
CHANGES = [
    ("bond.maturity", "2031-09-15", 0),
    ("bond.face_value", 110, -1),
    ("bond.conversion_ratio", 1.1, +1),
    ("bond.redemption", 112, +1),
    ("bond.issue_date", "2026-10-01", +1),
    ("bond.coupon.rate", 0.07, +1),
    ("bond.coupon.frequency", 1, 0),
    ("bond.coupon.day_count", "ACT/360", +1),
    ("bond.coupon.first_date", "2027-09-15", 0),
    ("bond.calendar", ABSENT, 0),
    ("bond.business_day_convention", "preceding", 0),
    ("bond.settlement_days", 10, +1),
    ("bond.conversion.start", "2031-03-15", 0),
    ("bond.conversion.end", "2029-03-15", -1),
    ("bond.conversion.interest", "accrued", +1),
    ("bond.accretion_yield", 0.0, +1),
    ("bond.calls.0.start", "2029-03-15", +1),
    ("bond.calls.0.end", "2029-03-15", +1),
    ("bond.calls.0.trigger", 1.6, +1),
    ("bond.calls.0.trigger_base", "call_price", +1),
    ("bond.calls.0.trigger_days", [20, 30], +1),
    ("bond.calls.1.date", "2027-04-01", 0),
    ("bond.calls.1.price", 115, -1),
    ("bond.puts.0.start", "2028-11-01", -1),
    ("bond.puts.0.end", "2029-10-01", +1),
    ("bond.puts.1.date", "2029-03-01", 0),
    ("bond.puts.1.price", 120, +1),
    ("bond.make_whole.dates", ["2027-01-01", "2029-01-01"], -1),
    ("bond.make_whole.share_prices", [100, 140], -1),
    ("bond.make_whole.shares", [[0.1, 0.02], [0.04, 0]], +1),
    ("bond.make_whole.max_ratio", 1.01, -1),
    ("bond.dividend_protection.style", "pass_through", 0),
    ("bond.dividend_protection.threshold", 2, -1),
    ("bond.mandatory.lower_strike", 70, +1),
    ("bond.mandatory.upper_strike", 90, +1),
    ("market.valuation_date", "2027-02-20", 0),
    ("market.spot", 110, +1),
    ("market.volatility", 0.4, +1),
    ("market.rate", SLOPE, 0),
    ("market.credit_spread", 0.04, -1),
    ("market.dividend_yield", SLOPE, -1),
    ("market.borrow_cost", SLOPE, -1),
    ("market.dividends.0.date", "2030-06-01", +1),
    ("market.dividends.0.amount", 0.5, +1),
]

COUNTED = edit(
    DATED,
    {
        "bond.maturity": "2029-03-15",
        "bond.calls": [
            {"start": "2026-06-01", "price": 100, "trigger": 1.3, "trigger_days": [15, 30]}
        ],
        "market.spot": 131,
    },
)
HARD_CALL = edit(
    COUNTED, {"bond.calls.0": {"start": "2027-06-01", "price": 100}, "market.spot": 90}
)
CHINESE = edit(
    COUNTED,
    {
        "bond.calls": ABSENT,
        "bond.coupon.rate": 0.01,
        "bond.puts": [
            {"start": "2026-06-01", "price": 103, "trigger": 0.7, "trigger_days": [30, 30]}
        ],
        "market.spot": 66,
    },
)
RESET = edit(
    CHINESE, {"bond.puts": ABSENT, "bond.resets": [{"date": "2028-01-01", "floor_price": 60}]}
)
REVISED = edit(
    RESET, {"bond.resets.0": {"trigger": 0.8, "floor_price": 70}, "market.reset_intensity": 0.5}
)
CONTINGENT = edit(
    COUNTED,
    {"bond.calls": ABSENT, "bond.conversion.contingent.trigger": 1.5, "market.borrow_cost": 0.15},
)
FLOATER = edit(DATED, {"bond.coupon": {"frequency": 4, "floating": {"current_rate": 0.035}}})
FOREIGN = edit(
    DATED,
    {
        "bond.conversion_ratio": ABSENT,
        "bond.conversion_price": 200,
        "bond.fixed_fx": 2,
        "market.spot": 200,
        "market.fx": {"spot": 2, "volatility": 0.1},
        "market.dividends": dividends(("2029-06-01", 8)),
    },
)
PROTECTED = edit(
    DATED,
    {
        "bond.dividend_protection": {"style": "pass_through", "threshold": 3},
        "market.dividends": dividends(("2026-12-01", 3), ("2027-03-01", 3)),
    },
)

# Changes to a bond that has the clause in question.
CLAUSE_CHANGES = [
    (DATED, "bond.redemption_includes_coupon", True, -1),
    (DATED, "bond.coupon.last_date", "2030-06-15", 0),
    (DATED, "bond.coupon.ex_days", 60, -1),
    (edit(DATED, {"bond.coupon.day_count": "ACT/360"}), "bond.coupon.equal_payments", True, -1),
    (FLOATER, "bond.coupon.floating.spread", 0.01, +1),
    (FLOATER, "bond.coupon.floating.current_rate", 0.05, +1),
    (FLOATER, "bond.coupon.floating.cap", 0.035, -1),
    (edit(FLOATER, {"market.rate": 0.01}), "bond.coupon.floating.floor", 0.035, +1),
    (HARD_CALL, "bond.calls.0.notice_days", 120, +1),
    (HARD_CALL, "bond.calls.0.includes_interest", True, -1),
    (COUNTED, "market.closes", [131] * 14, -1),
    (COUNTED, "market.days_counted.call", 14, -1),
    (CHINESE, "market.days_counted.put", 29, +1),
    (CHINESE, "bond.puts.0.trigger", 0.5, -1),
    (CHINESE, "bond.puts.0.trigger_days", [5, 5], +1),
    (CHINESE, "bond.puts.0.includes_interest", True, -1),
    (RESET, "bond.resets.0.date", "2027-03-01", 0),
    (RESET, "bond.resets.0.multiplier", 1.2, -1),
    (RESET, "bond.resets.0.floor_price", 80, -1),
    (REVISED, "bond.resets.0.start", "2028-01-01", -1),
    (REVISED, "bond.resets.0.end", "2028-01-01", -1),
    (REVISED, "bond.resets.0.trigger", 0.5, -1),
    (REVISED, "market.reset_intensity", 1, +1),
    (CONTINGENT, "bond.conversion.contingent.trigger", 1.1, +1),
    (CONTINGENT, "bond.conversion.contingent.end", "2027-06-01", +1),
    (CONTINGENT, "bond.conversion.contingent.met", True, +1),
    (FOREIGN, "bond.fixed_fx", 2.1, +1),
    (FOREIGN, "market.fx.spot", 2.1, -1),
    (FOREIGN, "market.fx.volatility", 0.2, +1),
    (FOREIGN, "market.fx.correlation", 0.5, -1),
    (FOREIGN, "market.fx.rate", 0.1, +1),
    (PROTECTED, "bond.dividend_protection.year_start", "2026-07-01", +1),
    (DATED, "bond.exchangeable", "unsecured", -1),
    (edit(DATED, {"bond.exchangeable": "unsecured"}), "bond.exchangeable", "secured", +1),
]
AFV = edit(DATED, {"model": {"name": "afv", "hazard_elasticity": 1}})
MODEL_CHANGES = [
    ("model.stock_drop", 0.5, 0),
    ("model.recovery", 0.4, 0),
    ("model.hazard_elasticity", 0, 0),
    ("model.reference_spot", 150, -1),
    ("model.calibrate", True, -1),
]


def assert_moves(before, after, sign):
    move = dirty(after) - dirty(before)
    assert (move * sign if sign else abs(move)) > 0.001


@pytest.mark.parametrize("model", ["tf", "afv"])
@pytest.mark.parametrize(("path", "value", "sign"), CHANGES, ids=[row[0] for row in CHANGES])
def test_a_field_moves_the_price(model, path, value, sign):
    request = MANDATORY if "mandatory" in path else ALL_CLAUSES
    # Early conversion pays only where the shares lose more than the coupons bring.
    if path == "bond.conversion.start":
        request = edit(request, {"market.borrow_cost": 0.15})
    assert_moves(under(model, request), under(model, edit(request, {path: value})), sign)


@pytest.mark.parametrize("model", ["tf", "afv"])
@pytest.mark.parametrize(
    ("request_", "path", "value", "sign"), CLAUSE_CHANGES, ids=[row[1] for row in CLAUSE_CHANGES]
)
def test_a_clauses_field_moves_the_price(model, request_, path, value, sign):
    assert_moves(under(model, request_), under(model, edit(request_, {path: value})), sign)


@pytest.mark.parametrize(("path", "value", "sign"), MODEL_CHANGES)
def test_a_models_field_moves_the_price(path, value, sign):
    assert_moves(AFV, edit(AFV, {path: value}), sign)


def test_every_field_is_tried():
    parts = PriceRequest.model_json_schema()["$defs"]
    fields = {field for name in parts.keys() - {"Numerics"} for field in parts[name]["properties"]}
    paths = [row[-3] for row in (*CHANGES, *CLAUSE_CHANGES, *MODEL_CHANGES)]
    tried = {part for path in paths for part in path.split(".")}
    # Tried through the field that they stand in for, within a curve, or by a takeover scenario.
    assert fields - tried == {"conversion_price", "hazard_rate", "name", "value", "takeover_put"}
