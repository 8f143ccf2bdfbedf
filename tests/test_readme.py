"""The README's first request gives the README's response."""

import json
import re
from decimal import Decimal
from pathlib import Path

import httpx

README = Path(__file__).parents[1] / "README.md"


def assert_rounds_to(actual, shown):
    """Each number that is shown is right to within one unit of its last digit."""
    if isinstance(shown, dict):
        for name, value in shown.items():
            assert_rounds_to(actual[name], value)
    elif isinstance(shown, list):
        for pair in zip(actual, shown, strict=True):
            assert_rounds_to(*pair)
    elif isinstance(shown, Decimal):
        assert abs(Decimal(actual) - shown) <= Decimal(10) ** shown.as_tuple().exponent
    else:
        assert actual == shown


def test_the_readme_request_gives_the_readme_response(live_server):
    blocks = iter(re.findall(r"^```(\w*)\n(.*?)^```", README.read_text(), re.DOTALL | re.MULTILINE))
    command = next(text for language, text in blocks if language == "sh" and "curl" in text)
    shown = next(text for language, text in blocks if language == "json")
    path = re.search(r"(?:localhost|127\.0\.0\.1):8000(/\w+)", command)[1]
    body = re.search(r"-d '(.*?)'", command, re.DOTALL)[1]

    as_curl = {"content-type": "application/x-www-form-urlencoded"}
    response = httpx.post(live_server + path, content=body, headers=as_curl, trust_env=False)

    assert response.status_code == 200
    assert "price" in json.loads(shown)
    assert_rounds_to(response.json(), json.loads(shown, parse_float=Decimal))
