"""On a phone, by keyboard, and to axe."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.explorer import DESKTOP, EXAMPLES_FOLDER, PHONE


def assert_accessible(explorer):
    page = explorer.page
    violations = Axe().run(page).response["violations"]
    assert [(each["id"], each["nodes"][0]["target"]) for each in violations] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_axe_finds_nothing_and_the_page_fits(explorer, size):
    explorer.page.set_viewport_size(size)
    explorer.choose("green-plains-2.25-2027")
    explorer["#target"].fill("101")
    explorer.settle()
    assert_accessible(explorer)

    explorer.add("market.dividends", "market.fx", "bond.resets")
    explorer.page.get_by_text("Recurring dividends").click()
    explorer.enter_json("{")
    explorer.settle()
    assert_accessible(explorer)

    explorer.drop("book.csv", (EXAMPLES_FOLDER / "book.csv").read_bytes())
    expect(explorer["#book-result"]).to_be_visible()
    assert_accessible(explorer)


def test_on_a_phone_the_price_stays_in_view(explorer):
    explorer.page.set_viewport_size(PHONE)
    explorer.choose("vonovia-0.875-2032")
    for name in ('[name="market.spot"]', "#figure-price"):
        expect(explorer[name]).to_be_in_viewport(ratio=1)
    before = explorer.figure("price")
    explorer.fill({"bond.dividend_protection.threshold": "0"})
    assert explorer.figure("price") > before
    expect(explorer["#figure-price"]).to_be_in_viewport(ratio=1)

    explorer.click("Results")
    expect(explorer["#figure-parity"]).to_be_in_viewport()
    explorer.click("Terms")
    expect(explorer.field("market.spot")).to_be_in_viewport()


def test_a_bond_is_chosen_changed_and_matched_by_keyboard_alone(explorer):
    keyboard = explorer.page.keyboard

    def tab_to(control, key="Tab"):
        handle = control.element_handle()
        for _ in range(80):
            keyboard.press(key)
            if handle.evaluate("node => node === document.activeElement"):
                return
        pytest.fail(f"{key} never reaches {control}")

    tab_to(explorer["#example"])
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        keyboard.press(key)
    expect(explorer.field("bond.mandatory.lower_strike")).to_be_visible()
    keyboard.press("ControlOrMeta+z")

    tab_to(explorer["#target"])
    keyboard.type("126")
    tab_to(explorer['[data-offers="market.dividends"]'])
    keyboard.press("Enter")
    keyboard.type("0.75")
    keyboard.press("Tab")
    keyboard.type("2")
    assert explorer.request["market"]["dividends"] == [{"date": 0.75, "amount": 2}]
    tab_to(explorer.button("Remove dividends 1"))
    keyboard.press("Enter")
    expect(explorer['[data-offers="market.dividends"]']).to_be_focused()

    explorer.settle()
    tab_to(explorer.button("Use it"), "Shift+Tab")
    keyboard.press("Enter")
    assert explorer.figure("price") == pytest.approx(126, abs=1e-3)
