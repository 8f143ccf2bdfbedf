"""A program written against release a99d816 keeps working. `record.py` made the recordings."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

from app.runtime.settings import Settings
from tests.release import interface
from tests.release.comparison import Accuracy, differences
from tests.release.corrections import CORRECTED_FIELDS, NOW_ANSWERED
from tests.support.requests import edit

HERE = Path(__file__).parent
EXCHANGES = [json.loads(line) for line in (HERE / "exchanges.jsonl").read_text().splitlines()]
BY_NAME = {exchange["name"]: exchange for exchange in EXCHANGES}
RECORDED = json.loads((HERE / "interface.json").read_text())


def replayed(client, exchange):
    request = exchange["request"]
    content = request if isinstance(request, str) else json.dumps(request)
    method, path = exchange["method"], exchange["path"]
    return client.request(method, path, content=content, follow_redirects=False)


def points_per_unit(example, unknown):
    """How fast the release's price moved with an input that /implied solves for."""
    greeks = BY_NAME[f"greeks {example}"]["response"]
    return abs(greeks["vega"] / 0.01 if unknown == "volatility" else greeks["credit01"] / 0.0001)


@pytest.mark.parametrize(
    "exchange", [e for e in EXCHANGES if e["name"] not in NOW_ANSWERED], ids=lambda e: e["name"]
)
def test_an_exchange_is_kept(client, exchange):
    response = replayed(client, exchange)
    assert response.status_code == exchange["status"], response.text
    assert response.headers.get("content-type", "") == exchange["content_type"]
    if exchange["response"] is None:
        return
    name, request, new = exchange["name"], exchange["request"], response.json()
    corrected, _ = CORRECTED_FIELDS.get(name, ((), ""))
    old = {key: value for key, value in exchange["response"].items() if key not in corrected}
    if "results" in old:
        pairs = zip(request["requests"], old["results"], new["results"], strict=True)
    else:
        pairs = [(request, old, new)]
    if "implied" in old:
        _, unknown, example = name.split()
        error = abs(new["implied"] - old.pop("implied")) * points_per_unit(example, unknown)
        assert error <= Accuracy.of(request, old).points
    for sent, was, now in pairs:
        assert list(differences(was, now, Accuracy.of(sent, was))) == []


@pytest.mark.parametrize("name", NOW_ANSWERED)
def test_what_is_now_answered_gets_the_plain_requests_answer(client, name):
    exchange, (changes, _) = BY_NAME[name], NOW_ANSWERED[name]
    plain = client.post(exchange["path"].rstrip("/"), json=edit(exchange["request"], changes))
    response = replayed(client, exchange)
    assert exchange["status"] != response.status_code == 200
    assert response.json() == plain.json()


@pytest.mark.parametrize("call", RECORDED["calls"], ids=lambda call: call.partition("(")[0])
def test_a_python_call_is_kept(call):
    old, new = dict(RECORDED["calls"][call]), asdict(interface.evaluate(call))
    if "implied" in old:
        error = abs(new["implied"] - old.pop("implied"))
        assert error * points_per_unit("benchmark", "credit") <= Accuracy().points
    assert list(differences(old, new, Accuracy())) == []


@pytest.mark.parametrize("name", RECORDED["signatures"])
def test_a_signature_only_gains_optional_parameters_at_its_end(name):
    def by_place(parameters):
        return [parameter for parameter, kind, _ in parameters if kind != "KEYWORD_ONLY"]

    old, new = RECORDED["signatures"][name], interface.signatures()[name]
    assert by_place(new)[: len(by_place(old))] == by_place(old)
    defaults = {parameter: default for parameter, _, default in new}
    for parameter, _, was in old:
        now = defaults.pop(parameter)
        assert was is None or interface.evaluate(now) == interface.evaluate(was)
    assert None not in defaults.values()


def test_flags_settings_metrics_and_schema_names_are_kept(client):
    now = interface.names(client, Settings)
    lost = [
        (table, row, set(entries) - set(now[table].get(row, ())))
        for table, rows in RECORDED["names"].items()
        for row, entries in rows.items()
        if row not in now[table] or set(entries) - set(now[table][row])
    ]
    assert lost == []


def test_the_comparison_notices_a_slip():
    old = BY_NAME["greeks benchmark"]["response"]
    new = edit(old, {"price": old["price"] + 0.006, "ladder.0.delta": 0.5, "added": 1})
    del new["vega"]
    places = [line.split()[0].rstrip(":") for line in differences(old, new, Accuracy())]
    assert places == [".price", ".vega", ".ladder[0].delta"]
