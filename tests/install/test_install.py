"""Installed outside the checkout, with only its declared dependencies, it serves and prices."""

import json
import subprocess
import venv
from pathlib import Path

import httpx
import pytest

from benchmarks.server import Server

ROOT = Path(__file__).parents[2]
BENCHMARK = ROOT / "examples" / "benchmark.json"


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The bin folder of a new virtual environment."""
    folder = tmp_path_factory.mktemp("venv")
    venv.create(folder, with_pip=True)
    return folder / "bin"


def pip(scripts, *arguments):
    subprocess.run([scripts / "pip", "--quiet", *arguments], check=True, cwd=scripts)


@pytest.fixture(params=["wheel", "git"])
def source(request, scripts, tmp_path):
    if request.param == "wheel":
        pip(scripts, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
        return next(tmp_path.glob("convertible_pricer-*.whl"))
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is not a git repository")
    return f"git+{ROOT.as_uri()}"


def test_serves_and_prices(scripts, source, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    pip(scripts, "uninstall", "--yes", "convertible-pricer")
    pip(scripts, "install", "--no-compile", "-c", ROOT / "requirements" / "runtime.txt", source)

    with (
        Server([str(scripts / "cbpricer")]) as server,
        httpx.Client(base_url=server.url, trust_env=False) as client,
    ):
        served = client.post("/price", content=BENCHMARK.read_bytes()).json()
        for path in ("/", "/docs", "/static/main.js", "/static/swagger/swagger-ui.css"):
            assert client.get(path).status_code == 200
        assert "benchmark" in client.get("/static/examples.json").json()
    printed = subprocess.check_output([scripts / "cbpricer", "price", BENCHMARK], cwd=scripts)

    assert served["price"] == pytest.approx(123.9639, abs=0.002)
    assert json.loads(printed) == served
