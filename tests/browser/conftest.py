import os
import shutil

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.explorer import DESKTOP, Explorer

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.fail("Install Chromium, or set CHROMIUM to its path.", pytrace=False)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture
def page(browser):
    """A page that fails its test on a script error, injected markup, or a load from elsewhere."""
    context = browser.new_context(
        viewport=DESKTOP, permissions=["clipboard-read", "clipboard-write"]
    )
    page = context.new_page()
    faults = []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    context.route(lambda url: not url.startswith("http://127.0.0.1:"), refuse)
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    yield page
    assert page.locator("#injected").count() == 0
    context.close()
    assert faults == []


@pytest.fixture
def explorer(page, live_server):
    page.goto(live_server)
    explorer = Explorer(page)
    explorer.settle()
    return explorer


@pytest.fixture(scope="session")
def service(live_server):
    """Posts to a route as any other client would."""
    with httpx.Client(base_url=live_server, trust_env=False, timeout=60) as client:
        yield lambda route, body: client.post(route, json=body).raise_for_status().json()
