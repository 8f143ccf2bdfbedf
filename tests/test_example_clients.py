"""The scripts in examples/, run as a user would against a live server."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(script, url):
    environment = os.environ | {"no_proxy": "127.0.0.1"}
    command = [sys.executable, script, url]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def price(client, name, **market):
    request = json.loads((EXAMPLES / f"{name}.json").read_text())
    request["market"] |= market
    return client.post("/price", json=request).json()


def table(output):
    rows = [line.replace(",", "").split() for line in output.splitlines()[1:]]
    return {name: [float(cell) for cell in cells] for name, *cells in rows}


@pytest.fixture
def with_a_bad_bond(tmp_path):
    folder = Path(shutil.copytree(EXAMPLES, tmp_path / "examples"))
    path = folder / "green-plains-2.25-2027.json"
    request = json.loads(path.read_text())
    request["market"]["rate"] = 4
    path.write_text(json.dumps(request))
    return folder


def test_the_trading_system_matches_its_quote_and_hedges(live_server, client):
    output = run(EXAMPLES / "trading_system.py", live_server).stdout
    volatility = float(re.search(r"of ([\d.]+)%", output)[1]) / 100
    ticks = re.findall(r"spot (\S+)  price (\S+)  trade (\S+)", output)
    assert float(ticks[0][1]) == 104.5
    last = price(client, "green-plains-2.25-2027", spot=float(ticks[-1][0]), volatility=volatility)
    assert sum(int(trade) for *_, trade in ticks) == pytest.approx(-5000 * last["delta"], rel=1e-4)


def test_the_trading_system_stops_on_a_refusal(live_server, with_a_bad_bond):
    result = run(with_a_bad_bond / "trading_system.py", live_server)
    assert result.returncode == 1
    assert "market.rate" in result.stderr


def test_the_risk_dashboard_agrees_with_repricing(live_server, client):
    rows = table(run(EXAMPLES / "risk_dashboard.py", live_server).stdout)
    total = rows.pop("total")
    assert len(rows) == 3
    assert total == pytest.approx([sum(cells) for cells in zip(*rows.values(), strict=True)], abs=2)

    def worth(**market):
        return 2000 * price(client, "strategy-0-2030", **market)["value"]

    spot = 321.06
    expected = [
        worth(),
        (worth(spot=1.01 * spot) - worth(spot=0.99 * spot)) / 0.02,
        (worth(volatility=0.61) - worth(volatility=0.59)) / 2,
        (worth(credit_spread=0.051) - worth(credit_spread=0.049)) / 20,
        worth(spot=0.8 * spot) - worth(),
    ]
    assert rows["strategy-0-2030"] == pytest.approx(expected, rel=0.01)


def test_the_risk_dashboard_reports_a_bad_bond_and_goes_on(live_server, with_a_bad_bond):
    result = run(with_a_bad_bond / "risk_dashboard.py", live_server)
    assert "green-plains-2.25-2027 is left out: market.rate" in result.stderr
    assert len(table(result.stdout)) == 3
