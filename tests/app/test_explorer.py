"""The explorer's files as they are served. tests/browser runs them."""

import re
from pathlib import Path

import pytest


@pytest.mark.parametrize("page", ["/", "/docs"])
def test_a_page_loads_only_files_that_the_service_has(client, page):
    links = re.findall(r'(?:src|href)="([^"]+)"', client.get(page).text)
    assert len(links) >= 3
    for link in links:
        assert "//" not in link
        assert client.get(f"/{link}").status_code == 200


def test_every_example_is_offered(client):
    examples = Path(__file__).parents[2] / "examples"
    offered = client.get("/static/examples.json").json()
    assert set(offered) == {path.stem for path in examples.glob("*.json")}


def test_the_plotting_library_comes_with_its_licence(client):
    assert "MIT License" in client.get("/static/vendor/uPlot.LICENSE.txt").text


def test_browsers_are_told_to_check_for_newer_files(client):
    assert client.get("/static/main.js").headers["cache-control"] == "no-cache"
