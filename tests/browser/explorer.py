"""The explorer's page, as the tests drive it."""

import json
from pathlib import Path

from playwright.sync_api import expect

EXAMPLES_FOLDER = Path(__file__).parents[2] / "examples"
EXAMPLES = {
    path.stem: json.loads(path.read_text()) for path in sorted(EXAMPLES_FOLDER.glob("*.json"))
}
DESKTOP, PHONE = {"width": 1440, "height": 1000}, {"width": 375, "height": 700}
MARKUP = "<img id=injected src=x onerror=alert(1)>"

_DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    for (const type of ["dragover", "drop"]) {
        const options = { dataTransfer, bubbles: true, cancelable: true };
        document.body.dispatchEvent(new DragEvent(type, options));
    }
}"""


class Explorer:
    def __init__(self, page):
        self.page = page

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def settle(self):
        expect(self["#results"]).to_have_attribute("aria-busy", "false")

    def field(self, path):
        return self[f'[name="{path}"]']

    def fill(self, values):
        for path, text in values.items():
            self.field(path).fill(text)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click(self, *names):
        for name in names:
            self.button(name).click()

    def add(self, *paths):
        for path in paths:
            self[f'[data-offers="{path}"]'].click()

    def choose(self, name):
        self["#example"].select_option(name)

    def figure(self, name):
        self.settle()
        expect(self["#problem"]).to_be_hidden()
        return number(self[f"#figure-{name}"].inner_text())

    @property
    def request(self):
        return json.loads(self["#json-text"].input_value())

    def enter_json(self, text):
        self["#json"].evaluate("details => details.open = true")
        self["#json-text"].fill(text if isinstance(text, str) else json.dumps(text))

    def paste(self, control, text):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        control.focus()
        self.page.keyboard.press("ControlOrMeta+v")

    def clipboard(self):
        return self.page.evaluate("navigator.clipboard.readText()")

    def drop(self, name, content):
        self.page.evaluate(_DROP, [name, list(content)])

    def download(self, name):
        with self.page.expect_download() as started:
            self.click(name)
        return started.value


def number(text):
    """A printed figure. A percentage comes back as a decimal."""
    value = float(text.replace(",", "").rstrip("%"))
    return value / 100 if text.endswith("%") else value
