"""The explorer and the API reference, in headless Chromium against a real server."""

import json
import os
import re
import subprocess
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

from benchmarks.server import Server

EXAMPLES = {
    path.stem: json.loads(path.read_text())
    for path in sorted((Path(__file__).parents[2] / "examples").glob("*.json"))
}
BLUE, PARITY, FLOOR = (27, 95, 174), (194, 98, 10), (77, 124, 91)
CALL, PUT = (200, 30, 60), (11, 122, 67)

COUNT_PIXELS = """(canvas, colour) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4) {
        count += colour.every((level, channel) => Math.abs(data[at + channel] - level) < 6);
    }
    return count;
}"""


@pytest.fixture
def explorer(page, live_server):
    page.goto(live_server)
    settle(page)
    return page


@pytest.fixture
def greeks(live_server):
    def post(request):
        response = httpx.post(f"{live_server}/greeks", json=request, trust_env=False)
        return response.raise_for_status().json()

    return post


def settle(page):
    expect(page.locator("#results")).to_have_attribute("aria-busy", "false")


def field(page, path):
    return page.locator(f'[name="{path}"]')


def figure(page, name):
    settle(page)
    expect(page.locator("#problem")).to_be_hidden()
    return float(page.locator(f"#figure-{name}").inner_text().replace(",", ""))


def pixels(page, plot, colour):
    return page.locator(f"#{plot}-plot canvas").evaluate(COUNT_PIXELS, list(colour))


def request_shown(page):
    return json.loads(page.locator("#json-text").input_value())


def run_curl(page, **variables):
    command = page.locator("#curl").inner_text()
    environment = os.environ | {"no_proxy": "127.0.0.1"} | variables
    return json.loads(subprocess.check_output(["sh", "-c", command], env=environment, timeout=30))


def test_it_opens_on_the_benchmark_bond_with_units_and_plots(explorer):
    assert figure(explorer, "price") == pytest.approx(123.9639, abs=0.005)
    assert figure(explorer, "delta") == pytest.approx(0.6343, abs=0.001)
    expect(explorer.locator("#figure-price + dd")).to_have_text("% of face")
    expect(explorer.locator("#figure-delta + dd")).to_have_text("shares per bond")
    drawn = {"price": [BLUE, PARITY, FLOOR], "delta": [BLUE], "gamma": [BLUE]}
    for plot, colours in (drawn | {"surface": [CALL, PUT]}).items():
        for colour in colours:
            assert pixels(explorer, plot, colour) > 15, (plot, colour)


def test_each_example_shows_what_the_service_returns(explorer, greeks):
    for name, request in EXAMPLES.items():
        explorer.select_option("#example", name)
        expected = greeks(request)
        for measure in ("price", "bond_floor", "delta", "gamma", "vega", "theta", "rho"):
            assert figure(explorer, measure) == pytest.approx(expected[measure], abs=6e-5), name
        assert request_shown(explorer) == request
        expect(explorer.locator("#plots")).to_be_visible()


def test_the_surface_shows_the_chosen_measure_under_the_pointer(explorer):
    explorer.get_by_role("radio", name="Delta").check()
    explorer.locator("#surface-plot .u-over").hover(position={"x": 550, "y": 5})
    # Far above the call barrier the bond is its one share.
    expect(explorer.locator("#surface-reading")).to_have_text(re.compile(r"years.*delta 1\.0000"))


def test_terms_are_edited_added_and_removed_in_the_form(explorer, greeks):
    field(explorer, "bond.calls[0].trigger").fill("1.3")
    field(explorer, "bond.calls[0].trigger_days").fill("20, 30")
    explorer.get_by_role("button", name="Remove puts 1").click()
    explorer.get_by_role("button", name="+ Dividends").click()
    field(explorer, "market.dividends[0].date").fill("0.75")
    field(explorer, "market.dividends[0].amount").fill("2")
    explorer.get_by_role("button", name="Make rate a curve").click()
    explorer.get_by_text("Model", exact=True).click()
    field(explorer, "model.name").select_option("afv")
    field(explorer, "market.credit_spread").fill("")
    field(explorer, "market.hazard_rate").fill("0.03")

    bond = {key: value for key, value in EXAMPLES["benchmark"]["bond"].items() if key != "puts"}
    bond["calls"] = [bond["calls"][0] | {"trigger": 1.3, "trigger_days": [20, 30]}]
    market = {
        "spot": 100,
        "volatility": 0.2,
        "rate": [{"date": 1, "value": 0.05}],
        "hazard_rate": 0.03,
        "dividends": [{"date": 0.75, "amount": 2}],
    }
    request = {"bond": bond, "market": market, "model": {"name": "afv"}}
    assert figure(explorer, "price") == pytest.approx(greeks(request)["price"], abs=6e-5)
    assert request_shown(explorer) == request
    expect(explorer.locator("#understood")).to_contain_text("20 of 30")


def test_an_error_stands_beside_its_field_until_it_is_mended(explorer):
    for path, bad, good in [
        ("market.volatility", "20", "0.2"),
        ("bond.calls[0].price", "1100", "110"),
        ("market.rate", "0,05", "0.05"),
        ("market.spot", "", "100"),
    ]:
        field(explorer, path).fill(bad)
        expect(explorer.locator(f'[data-path="{path}"] .error')).to_be_visible()
        expect(field(explorer, path)).to_have_attribute("aria-invalid", "true")
        expect(explorer.locator("#figures")).to_have_class("stale")
        field(explorer, path).fill(good)
        expect(explorer.locator("#terms .error")).to_have_count(0)
    expect(explorer.locator("#figures")).not_to_have_class("stale")


def test_warnings_are_shown(explorer):
    field(explorer, "bond.conversion_ratio").fill("10")
    expect(explorer.locator("#warnings")).to_contain_text("unusual_parity")


def test_typed_markup_stays_text(explorer):
    markup = "<b id=typed>5</b>"
    field(explorer, "bond.maturity").fill(markup)
    expect(explorer.locator("#problem")).to_contain_text("bond.maturity")
    expect(explorer.locator("#curl")).to_contain_text(markup)
    expect(explorer.locator("#typed")).to_have_count(0)


def test_pasted_json_fills_the_form_and_its_curl_command_runs(explorer):
    request = EXAMPLES["vonovia-0.875-2032"] | {"id": "the desk's $HOME `bond`"}
    explorer.get_by_text("Edit as JSON").click()
    explorer.fill("#json-text", "{")
    expect(explorer.locator("#json-error")).to_contain_text("Not applied")
    explorer.fill("#json-text", json.dumps(request))
    expect(field(explorer, "market.spot")).to_have_value(str(request["market"]["spot"]))
    answer = run_curl(explorer)
    assert answer["id"] == request["id"]
    assert figure(explorer, "price") == pytest.approx(answer["price"], abs=6e-5)


def test_json_of_the_wrong_shape_gets_the_service_s_errors(explorer):
    explorer.get_by_text("Edit as JSON").click()
    explorer.fill("#json-text", '{"bond": {"calls": [3], "coupon": [], "puts": 1}, "market": 7}')
    expect(explorer.locator("#problem")).to_contain_text("market")


def test_a_market_price_is_matched(explorer):
    explorer.fill("#target", "10")
    explorer.get_by_role("button", name="Solve").click()
    expect(explorer.locator("#implied-result")).to_contain_text("reachable range")
    explorer.fill("#target", "126")
    explorer.get_by_role("button", name="Solve").click()
    explorer.get_by_role("button", name="Use it").click()
    assert figure(explorer, "price") == pytest.approx(126.0, abs=2e-4)


def test_a_late_answer_never_replaces_a_newer_one(explorer):
    held = []
    explorer.route("**/greeks", lambda route: held.append(route), times=1)
    with explorer.expect_request("**/greeks"):
        field(explorer, "market.spot").fill("50")
    field(explorer, "market.spot").fill("120")
    assert figure(explorer, "parity") == 120.0
    held[0].continue_()
    explorer.wait_for_timeout(300)
    assert figure(explorer, "parity") == 120.0


def test_a_lost_connection_can_be_retried(explorer):
    explorer.route("**/greeks", lambda route: route.abort(), times=1)
    field(explorer, "market.spot").fill("90")
    explorer.get_by_role("button", name="Try again").click()
    assert figure(explorer, "parity") == 90.0


def test_it_fits_a_phone(explorer):
    explorer.set_viewport_size({"width": 375, "height": 700})
    explorer.reload()
    settle(explorer)
    assert explorer.evaluate("document.documentElement.scrollWidth") <= 375


def test_with_api_keys_it_asks_for_one_and_keeps_it_out_of_the_curl_command(page):
    key = "a-key-for-this-test"
    with Server(api_keys=key) as server:
        page.goto(server.url)
        expect(page.locator("#problem")).to_contain_text("Enter an API key")
        page.fill("#api-key", key)
        assert figure(page, "price") == pytest.approx(123.9639, abs=0.005)
        expect(page.locator("#plots")).to_be_visible()
        expect(page.locator("#curl")).not_to_contain_text(key)
        assert run_curl(page, API_KEY=key)["price"] == pytest.approx(123.9639, abs=0.005)

        page.get_by_role("link", name="API reference").click()
        expect(page.get_by_role("button", name="Authorize", exact=True)).to_be_visible()


def test_the_api_reference_prices_its_own_example(page, live_server):
    page.goto(f"{live_server}/docs")
    page.locator('.opblock-summary-path[data-path="/price"]').click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text(re.compile(r'"price": 123\.9'))
