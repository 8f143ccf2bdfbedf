"""Entering terms."""

import httpx
import pytest
from playwright.sync_api import expect

from tests.browser.explorer import EXAMPLES, MARKUP

BENCHMARK = EXAMPLES["benchmark"]


def test_terms_are_added_and_removed_in_the_market_s_notation(explorer, service):
    expect(explorer.field("market.volatility")).to_have_value("20%")
    expect(explorer.field("market.credit_spread")).to_have_value("200bp")
    expect(explorer.field("bond.calls[0].trigger")).to_be_hidden()
    explorer.add("bond.calls[0].trigger")
    expect(explorer.field("bond.calls[0].trigger")).to_be_focused()
    explorer.fill(
        {
            "bond.calls[0].trigger": "130%",
            "bond.calls[0].trigger_days": "20 of 30",
            "market.volatility": "38%",
            "market.credit_spread": "0.03",
            "market.spot": "1,350.00",
            "bond.face_value": "1,000",
        }
    )
    expect(explorer.field("market.credit_spread")).to_have_value("300bp")
    explorer.click("Remove puts 1")

    bond = {key: value for key, value in BENCHMARK["bond"].items() if key != "puts"}
    bond["calls"] = [bond["calls"][0] | {"trigger": "130%", "trigger_days": [20, 30]}]
    request = {
        "bond": bond | {"face_value": 1000},
        "market": {"spot": 1350, "volatility": "38%", "rate": 0.05, "credit_spread": 0.03},
    }
    assert explorer.request == request
    assert explorer.figure("price") == pytest.approx(service("price", request)["price"], abs=1e-3)


def paths_in(schema, schemas, path=""):
    """Every value that a request can hold, with one row in each list. A curve counts as one."""
    if "$ref" in schema:
        return paths_in(schemas[schema["$ref"].split("/")[-1]], schemas, path)
    if "anyOf" in schema:
        return paths_in(schema["anyOf"][0], schemas, path)
    if "$ref" in schema.get("items", {}):
        return paths_in(schema["items"], schemas, f"{path}[0]")
    members = schema.get("properties", {}).items()
    found = [paths_in(member, schemas, f"{path}.{name}".lstrip(".")) for name, member in members]
    return set().union(*found) or {path}


# Presses every button that offers a field, and types in each empty box, until nothing new appears.
EXPLORE = """() => {
    const [seen, pressed] = [new Set(), new Set()];
    const shown = (selector) =>
        [...document.querySelectorAll(`#terms ${selector}`)].filter((at) => at.checkVisibility());
    for (;;) {
        for (const section of document.querySelectorAll("#terms details")) section.open = true;
        for (const node of shown("[name]")) seen.add(node.name);
        const empty = shown("[data-path] > label > input:not([type])").find((node) => !node.value);
        const offer = shown("[data-offers]").find((node) => !pressed.has(node.dataset.offers));
        if (empty) {
            empty.value = "1";
            empty.dispatchEvent(new Event("input"));
        } else if (offer) {
            pressed.add(offer.dataset.offers);
            offer.click();
        } else return [...seen];
    }
}"""


def test_every_field_of_a_request_can_be_reached(explorer, live_server):
    openapi = httpx.get(f"{live_server}/openapi.json", trust_env=False).json()
    schemas = openapi["components"]["schemas"]
    explorer.page.route("**/greeks", lambda route: route.abort())
    explorer.field("model.name").select_option("afv")
    reached = set(explorer.page.evaluate(EXPLORE))
    assert paths_in(schemas["PriceRequest"], schemas) - reached == set()


def test_fields_are_shown_only_where_they_apply(explorer):
    assert explorer["#terms [name]:visible"].count() < 25
    for path in ("model.recovery", "market.reset_intensity", "market.closes"):
        expect(explorer.field(path)).to_be_hidden()
        expect(explorer[f'[data-offers="{path}"]']).to_be_hidden()
    explorer.add("bond.resets", "bond.resets[0].start")
    explorer.fill({"bond.resets[0].trigger": "85%"})
    expect(explorer.field("bond.resets[0].date")).to_be_hidden()
    expect(explorer.field("market.reset_intensity")).to_be_visible()

    explorer.add("bond.coupon.floating")
    assert explorer.request["bond"]["coupon"] == {"frequency": 2, "floating": {}}


def test_the_model_changes_with_no_field_to_clear(explorer):
    under_tf = explorer.figure("price")
    explorer.field("model.name").select_option("afv")
    explorer.fill({"model.recovery": "40%", "model.stock_drop": "50%"})
    under_afv = explorer.figure("price")
    assert under_afv != under_tf

    explorer.add("market.hazard_rate")
    assert explorer.request["market"]["hazard_rate"] == "3.333333333%"
    assert explorer.figure("price") == under_afv
    explorer.field("model.name").select_option("tf")
    assert explorer.figure("price") == under_tf
    explorer.field("model.name").select_option("afv")
    assert explorer.figure("price") == under_afv


def test_a_curve_starts_from_what_was_typed(explorer):
    explorer.fill({"market.rate": ""})
    explorer.click("Make rate a curve")
    expect(explorer['[data-path="market.rate[0].value"] .error']).to_contain_text("required")
    explorer.click("Make flat: rate")
    explorer.fill({"market.rate": "4%"})
    explorer.click("Make rate a curve")
    expect(explorer.field("market.rate[0].value")).to_have_value("4%")

    explorer.paste(explorer.field("market.rate[0].date"), "Tenor\tRate\n1Y\t4.1%\n5Y\t4.5%")
    expect(explorer["#payments"]).to_contain_text("Rate pillar")
    pillars = [{"date": "1Y", "value": 0.041}, {"date": "5Y", "value": 0.045}]
    assert explorer.request["market"]["rate"] == pillars


def test_a_make_whole_table_and_closes_are_pasted(explorer):
    explorer.choose("strategy-0-2030")
    explorer.add("bond.make_whole")
    box = explorer.field("make-whole-table")
    explorer.paste(box, "Effective Date $321.06 $1,350.00\nFebruary 21, 2025 0.8074")
    expect(explorer[".tool .fault"]).to_contain_text("February 21, 2025 has 1 numbers")
    box.press_sequentially(" 0.1\nMarch 1, 2030 0.8074 0")
    explorer.click("Read the table")
    assert explorer.request["bond"]["make_whole"] == {
        "dates": ["2025-02-21", "2030-03-01"],
        "share_prices": [321.06, 1350],
        "shares": [[0.8074, 0.1], [0.8074, 0]],
    }

    explorer.add("market.closes")
    closes = explorer['[data-path="market.closes"]']
    explorer.paste(explorer.field("market.closes"), "Close\n321.06\n318.20\n#N/A")
    expect(closes).to_contain_text('"#N/A" is not a number')
    explorer.fill({"market.closes": "Close\n321.06\n318.20\n"})
    explorer.click("Reverse the closes")
    expect(closes).to_contain_text("2 closes: oldest 318.2, latest 321.06")
    assert explorer.request["market"]["closes"] == [318.2, 321.06]
    assert explorer.figure("price") > 0


def test_recurring_dividends_run_to_maturity(explorer):
    explorer.choose("strategy-0-2030")
    explorer.add("market.dividends")
    explorer.page.get_by_text("Recurring dividends").click()
    explorer.click("Fill in dividends")
    expect(explorer[".tool .fault"]).to_contain_text("Give each dividend")
    explorer.fill(
        {"recurring-amount": "$0.50", "recurring-first": "31 Aug 2025", "recurring-growth": "10%"}
    )
    explorer.click("Fill in dividends")
    dividends = explorer.request["market"]["dividends"]
    assert [(each["date"], each["amount"]) for each in dividends[:5]] == [
        ("2025-08-31", 0.5),
        ("2025-11-30", 0.5),
        ("2026-02-28", 0.5),
        ("2026-05-31", 0.5),
        ("2026-08-31", 0.55),
    ]
    assert dividends[-1] == {"date": "2030-02-28", "amount": pytest.approx(0.5 * 1.1**4)}
    explorer.click("Show all 19 rows")
    expect(explorer.field("market.dividends[12].date")).to_be_focused()
    assert explorer.figure("price") > 0


def test_an_error_stands_beside_its_field_until_it_is_mended(explorer):
    for path, bad, good in [
        ("market.volatility", "20", "20%"),
        ("bond.calls[0].price", "1100", "110"),
        ("market.spot", "1,350", "100"),
        ("bond.maturity", MARKUP, "5"),
    ]:
        explorer.fill({path: bad})
        expect(explorer[f'[data-path="{path}"] .error']).to_be_visible()
        expect(explorer.field(path)).to_have_attribute("aria-invalid", "true")
        expect(explorer["#figure-price"]).to_have_text("–")
        explorer.fill({path: good})
    expect(explorer["#terms .error"]).to_have_count(0)
    expect(explorer["#figures"]).not_to_have_class("stale")


def test_the_json_box_applies_only_what_the_service_would_read(explorer):
    for text, reason in [
        ("{", "Not applied"),
        ('{"bond": {}, "bond": {}}', 'Duplicate key "bond"'),
    ]:
        explorer.enter_json(text)
        expect(explorer["#json-error"]).to_contain_text(reason)
    expect(explorer.field("bond.maturity")).to_have_value("5")

    explorer.enter_json('{"bond": {"calls": [3], "coupon": [], "puts": 1}, "market": 7}')
    expect(explorer["#problem"]).to_contain_text("market")

    explorer.enter_json(BENCHMARK | {"market": BENCHMARK["market"] | {"volatilty": 0.3}})
    expect(explorer['[data-path="market.volatilty"] .error']).to_contain_text("volatility")
    explorer.fill({"market.volatilty": ""})
    assert explorer.request == BENCHMARK
