"""No field of the bond or the market is accepted and then ignored, under either model."""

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


@pytest.mark.parametrize("model", ["tf", "afv"])
@pytest.mark.parametrize(("path", "value", "sign"), CHANGES, ids=[row[0] for row in CHANGES])
def test_a_field_moves_the_price(model, path, value, sign):
    request = MANDATORY if "mandatory" in path else ALL_CLAUSES
    # Early conversion pays only where the shares lose more than the coupons bring.
    if path == "bond.conversion.start":
        request = edit(request, {"market.borrow_cost": 0.15})
    move = dirty(under(model, edit(request, {path: value}))) - dirty(under(model, request))
    assert (move * sign if sign else abs(move)) > 0.001


def test_every_field_is_tried():
    parts = PriceRequest.model_json_schema()["$defs"]
    names = parts.keys() - {"CreditModel", "Numerics"}
    fields = {field for name in names for field in parts[name]["properties"]}
    tried = {part for path, _, _ in CHANGES for part in path.split(".")}
    # Tried through the field that they stand in for, or within a curve.
    assert fields - tried == {"conversion_price", "hazard_rate", "value"}
