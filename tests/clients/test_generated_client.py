"""A client that openapi-python-client makes from the served schema takes every example."""

import importlib
import subprocess
import sys

import pytest
from python_calamine import CalamineWorkbook

from app.http.openapi import document
from cbpricer.measures import MEASURES
from tests.support.requests import EXAMPLES


@pytest.fixture(scope="module")
def call(live_server, tmp_path_factory):
    """Sends JSON through the generated classes, and gives back what they made of the answer."""
    folder = tmp_path_factory.mktemp("generated")
    (folder / "config.json").write_text('{"post_hooks": []}')
    options = ["--meta=none", "--config=config.json", "--output-path=pricer", "--fail-on-warning"]
    command = ["openapi_python_client", "generate", f"--url={live_server}/openapi.json", *options]
    subprocess.run([sys.executable, "-m", *command], cwd=folder, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        models = importlib.import_module("pricer.models")
        client = importlib.import_module("pricer").Client(live_server, httpx_args={"trust_env": 0})

        def call(operation, **arguments):
            if isinstance(body := arguments.get("body"), dict):
                arguments["body"] = getattr(models, f"{operation.title()}Request").from_dict(body)
            (module,) = folder.glob(f"pricer/api/*/{operation}.py")
            route = importlib.import_module(f"pricer.api.{module.parent.name}.{operation}")
            answer = route.sync_detailed(client=client, **arguments).parsed
            return answer.to_dict() if hasattr(answer, "to_dict") else answer

        with client:
            yield call


def request_for(measure, example, client):
    """The example, with what the measure needs besides."""
    if measure == "implied":
        price = client.post("/price", json=example).json()["price"]
        return example | {"target": {"price": price, "solve_for": "volatility"}}
    schema = MEASURES[measure].request.model_json_schema()
    return {name: schema["examples"][0][name] for name in schema["required"]} | example


@pytest.mark.parametrize("example", EXAMPLES)
@pytest.mark.parametrize("measure", MEASURES)
def test_an_example_gets_the_answer_that_plain_json_does(call, client, measure, example):
    request = request_for(measure, EXAMPLES[example], client)
    expected = client.post(f"/{measure}", json=request)
    assert expected.status_code == 200
    assert call(measure, body=request) == expected.json()

    batch = {"measure": measure, "requests": [request, {"id": "bad"}]}
    assert call("batch", body=batch) == client.post("/batch", json=batch).json()


def test_a_refusal_is_read(call, client):
    request = EXAMPLES["benchmark"] | {"numerics": {"elements": 1}}
    assert call("price", body=request) == client.post("/price", json=request).json()


def test_the_template_is_fetched_and_priced(call):
    template = call("book_template")
    priced = call("book", body=template).payload
    header, first, *_ = CalamineWorkbook.from_filelike(priced).get_sheet_by_index(0).to_python()
    assert first[header.index("price")] > 0


def test_the_operators_routes_are_read(call):
    assert (call("healthz"), call("readyz")) == ({"status": "alive"}, {"status": "ready"})
    assert "cbpricer_ready 1" in call("metrics")


def test_no_operation_is_left_untried():
    methods = (method for path in document()["paths"].values() for method in path.values())
    tried = {*MEASURES, "batch", "book", "book_template", "healthz", "readyz", "metrics"}
    assert {method["operationId"] for method in methods} == tried
