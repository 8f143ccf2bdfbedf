"""What the page shows of a bond, against what the service gives any other client."""

import json
import os
import re
import subprocess

import pytest
from playwright.sync_api import expect

from benchmarks.server import Server
from tests.browser.explorer import EXAMPLES, Explorer, number

BENCHMARK = EXAMPLES["benchmark"]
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


def run_curl(command, **variables):
    environment = os.environ | {"no_proxy": "124.0.0.1"} | variables
    return json.loads(subprocess.check_output(["sh", "-c", command], env=environment, timeout=30))


def test_it_opens_on_the_benchmark_bond_with_units_and_plots(explorer):
    assert explorer.figure("price") == pytest.approx(123.9639, abs=0.005)
    assert explorer.figure("delta") == pytest.approx(0.6343, abs=0.001)
    expect(explorer["#figure-delta + dd"]).to_have_text("shares per bond")
    drawn = {"price": [BLUE, PARITY, FLOOR], "delta": [BLUE], "gamma": [BLUE]}
    for plot, colours in (drawn | {"surface": [CALL, PUT]}).items():
        for colour in colours:
            pixels = explorer[f"#{plot}-plot canvas"].evaluate(COUNT_PIXELS, list(colour))
            assert pixels > 15, (plot, colour)

    explorer.page.get_by_role("radio", name="Delta").check()
    explorer.settle()
    explorer["#surface-plot .u-over"].hover(position={"x": 550, "y": 5})
    # Far above the call barrier the bond is its one share.
    expect(explorer["#surface-reading"]).to_have_text(re.compile(r"years.*delta 1\.0000"))


def test_each_example_fills_every_panel_with_what_the_service_returns(explorer, service):
    for name, request in EXAMPLES.items():
        explorer.choose(name)
        expected = service("greeks", request)
        for measure in ("price", "bond_floor", "delta", "gamma", "vega", "theta", "rho"):
            assert explorer.figure(measure) == pytest.approx(expected[measure], abs=6e-5), name
        assert explorer.request == request
        assert explorer["#results .fault"].all_inner_texts() == [], name


def test_each_route_is_asked_once_and_only_when_its_answer_changes(explorer):
    asked = []
    explorer.page.on(
        "request", lambda sent: sent.method == "POST" and asked.append(sent.url.split("/")[-1])
    )
    explorer.fill({"bond.conversion_ratio": "10"})
    explorer.settle()
    assert sorted(asked) == ["analysis", "greeks", "scenarios", "surface"]
    expect(explorer["#warnings"]).to_contain_text("unusual_parity")
    asked.clear()
    explorer["#target"].fill("1020")
    explorer.settle()
    assert sorted(asked) == ["analysis", "implied"]


def test_a_put_that_loses_its_date_is_seen_to_change(explorer):
    explorer.choose("strategy-0-2030")
    put = explorer['#understood [data-kind="put"]']
    expect(put).to_contain_text("2028-03-01")
    expect(explorer['#understood [data-kind="soft_call"]']).to_contain_text("to maturity")
    track, day = put.locator(".track").bounding_box(), put.locator(".day").bounding_box()
    along = (day["x"] + day["width"] / 2 - track["x"]) / track["width"]
    assert along == pytest.approx(1104 / 1834, abs=0.01)

    explorer.fill({"bond.puts[0].date": ""})
    expect(put).to_contain_text("from today to maturity")
    assert put.locator(".span").bounding_box()["width"] == pytest.approx(track["width"], abs=1)


def test_a_perpetual_s_rights_stay_on_the_timeline(explorer):
    coupon = {"rate": "7%", "frequency": 4, "first_date": 0.25}
    calls = [{"start": 2, "price": 110}]
    bond = {"maturity": "perpetual", "conversion_ratio": 1, "coupon": coupon, "calls": calls}
    explorer.enter_json(BENCHMARK | {"bond": bond})
    expect(explorer["#understood"]).to_contain_text("Coupons without end")
    track, span = (
        explorer[f'[data-kind="call"] .{part}'].bounding_box() for part in ("track", "span")
    )
    assert span["x"] + span["width"] == pytest.approx(track["x"] + track["width"], abs=1)


def test_the_market_price_gives_cheapness_implied_volatility_and_yields(explorer, service):
    for name in ("#figure-price", "#target", "#implied-result", "#figure-yield_to_put"):
        expect(explorer[name]).to_be_in_viewport()
    explorer["#target"].fill("10")
    expect(explorer["#implied-notes"]).to_contain_text("reachable range")
    explorer["#target"].fill("125")
    assert explorer.figure("cheapness") == pytest.approx(123.964 - 125, abs=0.011)
    expect(explorer["#cheapness-unit"]).to_contain_text("rich")
    assert explorer.figure("current_yield") == pytest.approx(8 / 125, abs=6e-5)
    analysis = service("analysis", BENCHMARK | {"price": 125})
    for name in ("yield_to_maturity", "yield_to_put"):
        assert explorer.figure(name) == pytest.approx(analysis[name], abs=6e-5)

    for solve_for in ("volatility", "credit"):
        explorer["#solve-for"].select_option(solve_for)
        explorer.settle()
        explorer.button("Use it").press("Enter")
        assert explorer.figure("price") == pytest.approx(125, abs=1e-3)
        expect(explorer.button("Use it")).to_be_focused()
        explorer.click("Undo")


def test_an_implied_value_is_never_used_once_it_is_stale(explorer):
    explorer["#target"].fill("125")
    expect(explorer.button("Use it")).to_be_enabled()
    explorer.page.route("**/implied", lambda route: None)
    explorer["#target"].fill("124")
    expect(explorer.button("Use it")).to_be_disabled()
    explorer.button("Use it").press("Enter")
    assert explorer.request == BENCHMARK


def test_the_what_if_table_agrees_with_repricing(explorer, service):
    def cell(row, column):
        explorer.settle()
        return number(explorer["#hedge tbody tr"].nth(row).locator("td").nth(column).inner_text())

    today = service("price", BENCHMARK)
    market = BENCHMARK["market"] | {"spot": 80, "volatility": 0.3}
    moved = service("price", BENCHMARK | {"market": market})["price"]
    assert cell(2, 4) == 0
    assert cell(0, 1) == pytest.approx(moved - today["price"] + 20 * today["delta"], abs=0.015)
    explorer["#hedge-measure"].select_option("price")
    assert cell(0, 1) == pytest.approx(moved, abs=0.015)
    explorer["#hedge-days"].select_option("91")
    assert cell(0, 1) != pytest.approx(moved, abs=0.05)

    explorer.fill({"market.volatility": "8%"})
    expect(explorer["#hedge tbody th small"]).to_have_text(["18.0%", "13.0%", "8.0%", "3.0%"])
    explorer.enter_json(BENCHMARK | {"bond": {"maturity": 0.1, "conversion_ratio": 1}})
    expect(explorer["#hedge .warning"]).to_contain_text("matured")


def test_the_endings_are_the_service_s(explorer, service):
    analysis = service("analysis", BENCHMARK)
    assert explorer.figure("expected_life") == pytest.approx(analysis["expected_life"], abs=0.006)
    for name, chance in analysis["endings"].items():
        assert number(explorer[f"#ending-{name}"].inner_text()) == pytest.approx(chance, abs=6e-4)


def test_the_copied_curl_command_runs(explorer):
    request = EXAMPLES["vonovia-0.875-2032"] | {"id": "the desk's $HOME `bond`"}
    explorer.enter_json(request)
    explorer.click("Copy")
    expect(explorer["#status"]).to_have_text("Copied the command.")
    answer = run_curl(explorer.clipboard())
    assert answer["id"] == request["id"]
    assert explorer.figure("price") == pytest.approx(answer["price"], abs=6e-5)


def test_copying_works_without_the_clipboard_api_as_on_plain_http(explorer):
    explorer.page.evaluate("() => { navigator.clipboard.writeText = undefined; }")
    explorer.click("Copy")
    expect(explorer.button("Copy")).to_be_focused()
    assert explorer.clipboard().startswith("curl ")


def test_a_late_answer_never_replaces_a_newer_one(explorer):
    held = []
    explorer.page.route("**/greeks", lambda route: held.append(route), times=1)
    with explorer.page.expect_request("**/greeks"):
        explorer.fill({"market.spot": "50"})
    explorer.fill({"market.spot": "120"})
    assert explorer.figure("parity") == 120.0
    held[0].continue_()
    explorer.page.wait_for_timeout(300)
    assert explorer.figure("parity") == 120.0


def test_a_lost_connection_can_be_retried(explorer):
    for route, spot in [("greeks", 90), ("surface", 80)]:
        explorer.page.route(f"**/{route}", lambda route: route.abort(), times=1)
        explorer.fill({"market.spot": str(spot)})
        explorer.click("Try again")
        assert explorer.figure("parity") == spot
        expect(explorer["#price-plot canvas"]).to_be_visible()


def test_with_api_keys_it_asks_for_one_and_keeps_it_out_of_the_curl_command(page):
    key, explorer = "a-key-for-this-test", Explorer(page)
    with Server(api_keys=key, workers=1) as server:
        page.goto(server.url)
        expect(explorer["#problem"]).to_contain_text("Enter an API key")
        explorer["#api-key"].fill(key)
        assert explorer.figure("price") == pytest.approx(123.9639, abs=0.005)
        expect(explorer["#price-plot canvas"]).to_be_visible()
        command = explorer["#curl"].inner_text()
        assert key not in command
        assert run_curl(command, API_KEY=key)["price"] == pytest.approx(123.9639, abs=0.005)

        page.get_by_role("link", name="API reference").click()
        expect(explorer.button("Authorize")).to_be_visible()


def test_the_api_reference_prices_its_own_example(page, live_server):
    page.goto(f"{live_server}/docs")
    page.locator('.opblock-summary-path[data-path="/price"]').click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text(re.compile(r'"price": 123\.9'))
