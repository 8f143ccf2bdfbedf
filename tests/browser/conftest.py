import os
import shutil

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.explorer import DESKTOP, Explorer

PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.fail("Install Chromium, or set CHROMIUM to its path.", pytrace=False)
    with sync_playwright() as playwright:
        loopback_only = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        flags = ["--disable-quic", "--disable-gpu", loopback_only]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture(scope="session")
def window(browser):
    """Each test gets a tab of it, since a new window costs more than most tests."""
    clipboard = ["clipboard-read", "clipboard-write"]
    context = browser.new_context(viewport=DESKTOP, permissions=clipboard)
    context.set_default_timeout(PATIENCE_MS)
    context.new_page()  # keeps the window open between tests
    return context


@pytest.fixture
def page(window):
    """A page that fails its test on a script error, injected markup, or a load from elsewhere."""
    page = window.new_page()
    faults = []
    local = ("http://127.0.0.1:", "blob:http://127.0.0.1:", "data:")
    page.on("request", lambda sent: sent.url.startswith(local) or faults.append(sent.url))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    yield page
    injected = page.locator("#injected").count()
    page.close()
    assert (injected, faults) == (0, [])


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
