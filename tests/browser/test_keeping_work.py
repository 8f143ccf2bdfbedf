"""Links, undo, files and blank bonds."""

import base64
import json
import zlib

import pytest
from playwright.sync_api import expect

from tests.browser.explorer import EXAMPLES, MARKUP, Explorer

BENCHMARK = EXAMPLES["benchmark"]
# Playwright's own clock would stay set for every later tab.
ON_A_LEAP_DAY = """() => {
    window.Date = class extends Date {
        constructor(...parts) { super(...(parts.length ? parts : [2024, 1, 29, 12])); }
    };
}"""


def link(sheet):
    """As docs/explorer.md describes it. Users keep these, so this form must always open."""
    packed = zlib.compress(json.dumps(sheet).encode())
    return "#v1=" + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def test_a_reload_and_a_copied_link_keep_the_bond_and_its_market_price(explorer):
    explorer.add("id")
    explorer.fill({"id": "惠城 €", "market.spot": "91.5"})
    explorer["#target"].fill("120")
    explorer["#api-key"].fill("a-secret")
    price, request = explorer.figure("price"), explorer.request
    explorer.click("Copy link")
    expect(explorer["#status"]).to_have_text("Copied the link.")
    address = explorer.clipboard()
    assert address == explorer.page.url
    assert b"secret" not in zlib.decompress(base64.urlsafe_b64decode(address.split("=")[1] + "=="))

    explorer.page.reload()
    assert (explorer.figure("price"), explorer.request) == (price, request)
    expect(explorer["#target"]).to_have_value("120")


def test_a_first_version_link_opens_and_its_text_stays_text(page, live_server):
    request = BENCHMARK | {"id": MARKUP, MARKUP: MARKUP}
    page.goto(live_server + link({"name": MARKUP, "request": request, "quote": {"price": MARKUP}}))
    explorer = Explorer(page)
    expect(explorer["#problem"]).to_contain_text("unknown field")
    expect(explorer["#example :checked"]).to_have_text(MARKUP)
    expect(explorer.field("id")).to_have_value(MARKUP)
    expect(explorer["#target"]).to_have_value(MARKUP)


def test_a_broken_link_says_so_and_leaves_the_bond(explorer, live_server):
    explorer.fill({"market.spot": "91.5"})
    explorer.settle()
    for fragment, reason in [
        (link({"request": BENCHMARK})[:-3], "cut short"),
        ("#v9=abc", "later version"),
        (link({"request": 5}), "no request"),
        (link({"request": {"id": "a" * 9_000_000}}), "too large"),
    ]:
        explorer.page.goto(f"{live_server}/{fragment}")
        expect(explorer["#status"]).to_contain_text(reason)
        expect(explorer.field("market.spot")).to_have_value("91.5")
    explorer.settle()
    explorer.page.reload()
    assert explorer.figure("parity") == 91.5


def test_undo_takes_back_a_field_a_clause_or_a_whole_bond(explorer):
    keyboard, spot = explorer.page.keyboard, explorer.field("market.spot")
    expect(explorer.button("Undo")).to_be_disabled()
    spot.select_text()
    keyboard.type("91.5")
    keyboard.press("ControlOrMeta+z")
    expect(spot).to_have_value("100")
    expect(spot).to_be_focused()
    keyboard.press("ControlOrMeta+Shift+z")
    edited = explorer.request
    assert edited["market"]["spot"] == 91.5

    explorer.click("Remove coupon")
    explorer.choose("strategy-0-2030")
    explorer.click("Undo", "Undo")
    assert explorer.request == edited
    assert explorer.figure("parity") == 91.5

    explorer.choose("strategy-0-2030")
    explorer.settle()
    explorer.page.go_back()
    expect(spot).to_have_value("91.5")


def test_an_arrow_key_on_the_list_of_bonds_loses_nothing(explorer):
    explorer.fill({"market.spot": "91.5"})
    for key in ("ArrowDown", "End", "s"):
        explorer["#example"].press(key)
        explorer.page.keyboard.press("Escape")
    assert explorer.figure("parity") == 91.5
    expect(explorer["#example :checked"]).to_have_text("benchmark (edited)")


def test_a_downloaded_bond_is_a_request_and_opens_again(explorer, service):
    explorer.fill({"market.spot": "91.5"})
    file = explorer.download("Download")
    assert file.suggested_filename == "benchmark.json"
    request = json.loads(file.path().read_text())
    assert service("price", request)["parity"] == 91.5

    explorer.choose("strategy-0-2030")
    content = json.dumps(request | {"target": {"price": 120, "solve_for": "volatility"}})
    with explorer.page.expect_file_chooser() as chooser:
        explorer.click("Open…")
    saved = {"name": "mine.json", "mimeType": "text/plain", "buffer": content.encode("utf-16")}
    chooser.value.set_files(saved)
    expect(explorer["#target"]).to_have_value("120")
    assert explorer.request == request

    explorer.drop("twice.json", b'{"bond": {"maturity": 1, "maturity": 2}}')
    expect(explorer["#status"]).to_contain_text("twice.json was not opened. Duplicate key")
    assert explorer.request == request


@pytest.mark.parametrize(
    ("kind", "right"),
    [
        ("US", "contingent_conversion"),
        ("European", "put"),
        ("Chinese", "revision"),
        ("mandatory", "mandatory"),
    ],
)
def test_a_blank_bond_is_dated_today_and_prices(explorer, kind, right):
    explorer.page.evaluate(ON_A_LEAP_DAY)
    explorer.choose(f"New {kind} bond")
    assert 85 < explorer.figure("price") < 135
    expect(explorer.field("market.valuation_date")).to_have_value("2024-02-29")
    expect(explorer[f'#understood [data-kind="{right}"]']).to_be_visible()
    expect(explorer["#warnings"]).to_be_empty()
