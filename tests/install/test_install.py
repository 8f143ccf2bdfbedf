"""Installed as in the image, with only its declared dependencies, it serves and prices.

`INSTALL_PYTHON` names the interpreter to install for; by default, this one.
"""

import json
import os
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import httpx
import psutil
import pytest

from benchmarks.server import Server, wait_until

ROOT = Path(__file__).parents[2]
BENCHMARK = ROOT / "examples" / "benchmark.json"


@pytest.fixture(scope="module")
def opt(tmp_path_factory):
    """A folder like the image's /opt. All that is run from it shares one compilation."""
    folder = tmp_path_factory.mktemp("opt")
    python = os.environ.get("INSTALL_PYTHON") or sys.executable
    subprocess.run([python, "-m", "venv", folder / "venv"], check=True)
    shutil.copy(ROOT / "deploy" / "entrypoint.sh", folder)
    (folder / "levels").write_text("x86-64-v3\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        patch.setenv("CBPRICER_CACHE_DIR", str(folder / "kernels"))
        yield folder


def pip(opt, *arguments):
    subprocess.run([opt / "venv/bin/pip", "--quiet", *arguments], check=True, cwd=opt)


@pytest.fixture(scope="module")
def wheel(opt):
    pip(opt, "wheel", "--no-deps", ROOT)
    return next(opt.glob("convertible_pricer-*.whl"))


@pytest.fixture(scope="module", params=["wheel", "git"])
def command(request, opt, wheel):
    """`cbpricer`, freshly installed; behind the image's entry point where that can run."""
    if request.param == "git" and not (ROOT / ".git").exists():
        pytest.skip("this copy is not a git repository")
    source = wheel if request.param == "wheel" else f"git+{ROOT.as_uri()}"
    pip(opt, "uninstall", "--yes", "convertible-pricer")
    pip(opt, "install", "--no-compile", "-c", ROOT / "requirements" / "runtime.txt", source)
    if sys.platform == "linux":
        return ["sh", str(opt / "entrypoint.sh")]
    return [str(opt / "venv/bin/cbpricer")]


def test_serves_and_prices(opt, command):
    with Server(command) as server, httpx.Client(base_url=server.url, trust_env=False) as client:
        served = client.post("/price", content=BENCHMARK.read_bytes()).json()
        for path in ("/", "/docs", "/static/main.js", "/static/swagger/swagger-ui.css"):
            assert client.get(path).status_code == 200
        assert "benchmark" in client.get("/static/examples.json").json()
    printed = subprocess.check_output([*command, "price", BENCHMARK], cwd=opt)

    assert served["price"] == pytest.approx(123.9639, abs=0.002)
    assert json.loads(printed) == served


@pytest.mark.parametrize("seconds", [0.02, 0.1, 0.5, 1.5])
def test_process_one_ends_on_an_early_sigterm(opt, command, seconds):
    as_process_one = ["unshare", "--map-root-user", "--pid", "--kill-child"]
    if not shutil.which("unshare") or subprocess.call([*as_process_one, "true"]):
        pytest.skip("this user cannot make a PID namespace")
    arguments = [*as_process_one, *command, "serve", "--port", "0"]
    with subprocess.Popen(arguments, cwd=opt) as outside:
        try:
            inside = psutil.Process(outside.pid).children
            wait_until(lambda: inside() and inside()[0].name() != "unshare")
            time.sleep(seconds)
            inside()[0].terminate()
            assert outside.wait(30) == 0
        finally:
            outside.kill()


def test_the_wheel_is_typed_and_described(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        metadata = archive.read(next(n for n in names if n.endswith("/METADATA"))).decode()
    assert {"cbpricer/py.typed", "solver/py.typed"} <= set(names)
    assert "Description-Content-Type: text/markdown" in metadata
    assert "# convertible-pricer" in metadata


def test_the_image_is_given_all_that_the_wheel_is_built_from(opt, wheel, tmp_path):
    allowed = (ROOT / ".dockerignore").read_text().split()
    for line in (ROOT / "Dockerfile").read_text().splitlines():
        if line.startswith("COPY ") and "--from" not in line:
            for source in line.split()[1:-1]:
                assert any(pattern.startswith(f"!{source}") for pattern in allowed)
                copy = shutil.copytree if (ROOT / source).is_dir() else shutil.copy
                copy(ROOT / source, tmp_path / Path(source).name)
    pip(opt, "wheel", "--no-deps", "--wheel-dir", tmp_path, tmp_path)

    def contents(path):
        with zipfile.ZipFile(path) as archive:
            return {name for name in archive.namelist() if "__pycache__" not in name}

    assert contents(tmp_path / wheel.name) == contents(wheel)
