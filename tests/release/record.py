"""Records what release a99d816 answers. Run it on a checkout of that commit:

git worktree add ../release a99d816
PYTHONPATH=../release .venv/bin/python tests/release/record.py
"""

import json
from dataclasses import asdict
from pathlib import Path

import interface
from app.settings import Settings
from fastapi.testclient import TestClient
from tests.app.schemas.test_refusals import BAD_VALUES

from app.main import create_app
from tests.support.requests import ABSENT, BENCHMARK, EXAMPLES, ROOT, edit, under

HERE = Path(__file__).parent
_BOND = (
    "Bond(5, 1, 100, 100, regular_coupons(5, 0.08, 2), Conversion(), (Call(2, 5, 110),), "
    "(Put(3, 3, 105),))"
)
_INPUTS = f"{_BOND}, Market(100, 0.2, 0.05, 0.02)"
PYTHON_CALLS = [
    f"price({_INPUTS})",
    f"price({_INPUTS}, AFV(0.5, 0.4), Numerics('p1', 'uniform', (-6.0, 2.0), 400, 400, 0.5))",
    f"price({_BOND}, Market(90, 0.3, Curve((1, 5), (0.03, 0.04)), 0.01, 0, 0, (Dividend(1, 2),)))",
    f"greeks({_INPUTS}, spots=[80, 120])",
    f"implied({_INPUTS}, target=123, solve_for='credit')",
    f"surface({_INPUTS}, spots=[80, 100], times=[0, 1.25])",
]
_NUMERICS = [
    {"tolerance": 1e-4},
    *(
        {"method": method, "mesh": "uniform", "theta": 0.5, "elements": 400, "steps": 400}
        for method in ("p2", "p1", "fd")
    ),
]


def exchanges(client):
    """Each as its name, method, path and body."""
    for name, request in sorted(EXAMPLES.items()):
        spots = [round(request["market"]["spot"] * share, 2) for share in (0.7, 0.9, 1)]
        yield f"price {name}", "POST", "/price", request | {"id": name}
        yield f"greeks {name}", "POST", "/greeks", request | {"spots": spots}
        yield f"surface {name}", "POST", "/surface", request | {"spots": spots, "times": [0, 0.3]}
        price = client.post("/price", json=request).json()["price"]
        credit = "hazard_rate" if "hazard_rate" in request["market"] else "credit_spread"
        for unknown in ("volatility", credit):
            target = {"price": round(price, 2), "solve_for": unknown}
            yield f"implied {unknown} {name}", "POST", "/implied", request | {"target": target}
    yield "surface by default", "POST", "/surface", BENCHMARK
    yield "greeks under afv", "POST", "/greeks", under("afv", BENCHMARK)
    for n, numerics in enumerate(_NUMERICS):
        yield f"price with numerics {n}", "POST", "/price", BENCHMARK | {"numerics": numerics}
    for measure in ("price", "greeks"):
        requests = [BENCHMARK | {"id": 1}, {"id": "bad"}, EXAMPLES["boeing-6-mandatory-2027"]]
        yield f"batch of {measure}", "POST", "/batch", {"measure": measure, "requests": requests}
    for row in json.loads((ROOT / "tests/data/prices.json").read_text()):
        yield f"reference {row['name']}", "POST", "/price", row["request"]
    yield from refusals()
    for path in ("/", "/docs", "/docs/", "/openapi.json", "/healthz", "/readyz", "/metrics"):
        yield f"get {path}", "GET", path, ""


def refusals():
    for request, path, value, _ in BAD_VALUES:
        shown = "absent" if value is ABSENT else json.dumps(value)
        yield f"refusal {path} {shown}", "POST", "/price", edit(request, {path: value})
    for text in ("", "{", "[]", '{"bond": {}} // terms', '{"id": 1, "id": 2}', "[" * 300):
        yield f"refusal of the body {text[:24]}", "POST", "/price", text
    target = {"target": {"price": 10, "solve_for": "volatility"}}
    yield "refusal of a target out of reach", "POST", "/implied", BENCHMARK | target
    grid = {"numerics": {"elements": 20_000, "steps": 200_000}}
    yield "refusal of too fine a grid", "POST", "/price", BENCHMARK | grid
    yield "refusal of a time past maturity", "POST", "/surface", BENCHMARK | {"times": [6]}
    yield "refusal of too many spots", "POST", "/greeks", BENCHMARK | {"spots": [1] * 1001}
    yield "refusal of a batch without requests", "POST", "/batch", {}
    yield "refusal of a method", "GET", "/price", ""
    yield "refusal of a path", "GET", "/prices", ""
    yield "trailing slash", "POST", "/price/", BENCHMARK


def answered(client, name, method, path, request):
    content = request if isinstance(request, str) else json.dumps(request)
    response = client.request(method, path, content=content, follow_redirects=False)
    kind = response.headers.get("content-type", "")
    return {
        "name": name,
        "method": method,
        "path": path,
        "request": request,
        "status": response.status_code,
        "content_type": kind,
        "response": response.json() if "json" in kind and path != "/openapi.json" else None,
    }


if __name__ == "__main__":
    with TestClient(create_app()) as client:
        lines = [json.dumps(answered(client, *exchange)) + "\n" for exchange in exchanges(client)]
        recorded = {
            "signatures": interface.signatures(),
            "names": interface.names(client, Settings),
            "calls": {call: asdict(interface.evaluate(call)) for call in PYTHON_CALLS},
        }
    (HERE / "exchanges.jsonl").write_text("".join(lines))
    (HERE / "interface.json").write_text(json.dumps(recorded, indent=1) + "\n")
