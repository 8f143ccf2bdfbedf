"""The traded bonds of examples/, each against a figure from its own documents."""

import datetime
import math

import pytest

from cbpricer.measures import MEASURES
from tests.support.closed_forms import forward_call
from tests.support.requests import (
    ABSENT,
    BOEING,
    EXAMPLES,
    GREEN_PLAINS,
    SHEETS,
    STRATEGY,
    VONOVIA,
    bond_of,
    dirty,
    edit,
    priced,
    under,
    warning_codes,
)

both_models = pytest.mark.parametrize("model", ["tf", "afv"])


def years(start, end):
    return (datetime.date.fromisoformat(end) - datetime.date.fromisoformat(start)).days / 365


def understood(request):
    return MEASURES["surface"].run(request | {"spots": [request["market"]["spot"]], "times": [0]})


@both_models
@pytest.mark.parametrize("name", sorted(EXAMPLES))
def test_each_prices_and_its_terms_draw_no_doubt(client, name, model):
    request = under(model, EXAMPLES[name])
    response = client.post("/price", json=request)
    assert response.status_code == 200, response.text
    result = response.json()
    assert set(warning_codes(result)) <= {"tf_call_lifts_price"}
    assert result["price"] > max(result["parity"], result["bond_floor"])


@both_models
@pytest.mark.parametrize("name", sorted(SHEETS))
def test_a_finer_grid_agrees(name, model):
    request = under(model, SHEETS[name])
    finer = dirty(request, {"numerics": {"elements": 300, "steps": 1200}})
    assert dirty(request) == pytest.approx(finer, abs=0.005)


def test_green_plains_has_a_long_first_coupon():
    first = understood(GREEN_PLAINS)["cash_flows"][0]
    assert (first["date"], first["amount"]) == ("2021-09-15", pytest.approx(1.2125))


@both_models
def test_green_plains_called_at_44_27_adds_3_0604_shares(model):
    """With coupons of 15% left to pay, the issuer calls at once despite the table."""
    changes = {
        "market.valuation_date": "2024-03-15",
        "market.spot": 44.27,
        "bond.coupon.rate": 0.15,
        "bond.calls": [{"date": "2024-03-15", "price": 100, "trigger": 1.39}],
    }
    value = priced(under(model, GREEN_PLAINS), changes)["value"]
    assert value / 44.27 - 31.6206 == pytest.approx(3.0604, abs=1e-4)


@both_models
def test_green_plains_is_worth_more_with_its_table(model):
    request = under(model, GREEN_PLAINS)
    assert dirty(request) > dirty(request, {"bond.make_whole": ABSENT}) + 1


@both_models
def test_strategy_falls_to_its_discounted_put(model):
    expected = 100 * math.exp(-0.09 * years("2025-02-21", "2028-03-01"))
    result = priced(under(model, STRATEGY), {"market.spot": 1e-4})
    assert result["price"] == pytest.approx(expected, abs=1e-3)
    assert result["bond_floor"] == pytest.approx(expected, abs=1e-4)


def test_vonovia_accretes_from_100_to_106_49():
    changes = {
        "market.valuation_date": "2025-05-20",
        "bond.settlement_days": 0,
        "bond.puts": [{"date": day, "price": "accreted"} for day in ("2025-05-20", "2032-05-20")],
    }
    assert [round(put.price, 2) for put in bond_of(VONOVIA, changes).puts] == [100, 106.49]
    assert priced(VONOVIA, changes | {"market.spot": 1})["price"] == pytest.approx(100, abs=0.005)
    (trigger,) = understood(VONOVIA)["triggers"]
    assert trigger["share_price_at_end"] == pytest.approx(1.3 * 40.82 * 1.0649)


@both_models
def test_boeing_is_coupons_shares_and_two_calls(model):
    today, spot, rate, spread = "2024-10-31", 150.69, 0.04, 0.015
    days = [f"{year}-{month:02}-15" for year in (2025, 2026, 2027) for month in (1, 4, 7, 10)]
    amounts = [50 * 0.06 * 75 / 360] + [0.75] * 11
    coupons = sum(
        amount * math.exp(-(rate + spread) * years(today, day))
        for day, amount in zip(days, amounts, strict=True)
    )
    life = years(today, days[-1])
    # Under AFV a surviving share grows at the rate plus the hazard rate.
    growth = math.exp((rate + (spread if model == "afv" else 0)) * life)
    lower, upper = (
        forward_call(spot * growth, strike, 0.35**2 * life) / growth
        for strike in (142.9797, 171.5854)
    )
    expected = coupons + 0.3497 * spot - 0.3497 * lower + 0.2914 * upper
    request = edit(under(model, BOEING), {"bond.conversion.start": "2027-10-15"})
    assert priced(request)["value"] == pytest.approx(expected, abs=0.002 * 50 / 100)


def levels(name):
    triggers = understood(EXAMPLES[name])["triggers"]
    return {trigger["kind"]: round(trigger["share_price"], 2) for trigger in triggers}


def amounts(name):
    return [flow["amount"] for flow in understood(EXAMPLES[name])["cash_flows"]]


def test_huisheng_pays_its_rates_exactly_and_115_at_maturity():
    assert priced(EXAMPLES["huisheng-2027"])["parity"] == pytest.approx(91.3489, abs=5e-5)
    assert levels("huisheng-2027") == {"call": 36.82, "put": 19.82, "revision": 24.07}
    assert amounts("huisheng-2027") == pytest.approx([0.4, 0.6, 1, 1.5, 2.5, 3, 112])


def test_xiamen_pays_108_with_the_last_coupon():
    assert levels("xiamen-itg-2022") == {"call": 11.74, "put": 6.32, "revision": 8.13}
    assert amounts("xiamen-itg-2022") == pytest.approx([0.3, 0.5, 0.9, 1.4, 1.7, 2, 106])


def test_halozyme_settles_at_issue_at_a_premium_of_27_5_percent():
    result = priced(EXAMPLES["halozyme-0.875-2032"])
    assert (100 / result["parity"], result["accrued"]) == pytest.approx((1.275, 0), abs=1e-4)
    assert levels("halozyme-0.875-2032") == {"call": 113.36, "contingent_conversion": 113.36}


def test_hopson_converts_at_its_fixed_rate_and_resets_no_lower_than_its_floor():
    hopson = EXAMPLES["hopson-8-2023"]
    assert priced(hopson)["parity"] == pytest.approx(100 * 16.5 / 20.16 * 7.8 / 7.799)
    at_floor = dirty(hopson, {"bond.resets": ABSENT, "bond.conversion_price": 15.42})
    assert dirty(hopson, {"bond.resets": ABSENT}) + 1 < dirty(hopson) < at_floor


def test_unicredito_exchanges_at_28_08():
    assert 100 * 21 / priced(EXAMPLES["unicredito-2.5-2008"])["parity"] == pytest.approx(
        28.08, abs=0.005
    )
