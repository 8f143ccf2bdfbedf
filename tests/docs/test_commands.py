"""Every page's `sh`, `python` and `pycon` blocks run as written, after the README's set-up.

That is: in a clone, with `.venv` installed but not activated, and the service on port 8000.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from solver.kernels.compiler.cache import cache_roots

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^( *)```(\w+)\n(.*?)^\1```", re.DOTALL | re.MULTILINE)
SERVICE = re.compile(r"(?:127\.0\.0\.1|localhost):8000")
ON_THE_PATH = ("curl", "docker", "git", "kubectl", "make", "pip")
IN_THE_VENV = ("cbpricer", "pip", "pytest", "python")


def blocks(page, *languages):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [re.sub(f"(?m)^{indent}", "", text) for indent, name, text in found if name in languages]


def pages_with(*languages):
    pages = [page for page in PAGES if blocks(page, *languages)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def run(tmp_path, server):
    """Runs a script in a copy of the tree, so that what it writes is thrown away."""
    clone, programs = tmp_path / "clone", tmp_path / "programs"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    for folder, names in ((programs, ON_THE_PATH), (clone / ".venv/bin", IN_THE_VENV)):
        folder.mkdir(parents=True)
        for name in names:
            (folder / name).symlink_to(Path(__file__).with_name("stand_in.sh"))
    real_bin = Path(sys.executable).parent
    for program in real_bin.iterdir():
        if program.name not in IN_THE_VENV:
            (clone / ".venv/bin" / program.name).symlink_to(program)
    path = os.pathsep.join(folder for folder in os.get_exec_path() if Path(folder) != real_bin)
    environment = os.environ | {
        "PATH": f"{programs}{os.pathsep}{path}",
        "REAL_PATH": path,
        "REAL_BIN": str(real_bin),
        "CBPRICER_CACHE_DIR": str(next(cache_roots())),
        "no_proxy": "127.0.0.1",
    }

    def run(program, script):
        script = SERVICE.sub(f"127.0.0.1:{server.port}", script)
        assert not re.findall(r"https?://(?!127\.0\.0\.1:)\S+", script), "use 127.0.0.1:8000"
        (clone / "example.txt").write_text(script, "utf-8")
        result = subprocess.run(
            [*program, "example.txt"],
            cwd=clone,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=300,
        )
        output = (result.stdout[-2000:] + result.stderr[-4000:]).decode(errors="replace")
        assert result.returncode == 0, f"{script}\n{output}"

    return run


@pages_with("sh", "bash", "shell")
def test_shell_commands_succeed(run, page):
    for script in blocks(page, "sh", "bash", "shell"):
        run(["bash", "-eo", "pipefail"], script)


@pages_with("python")
def test_python_runs_from_the_top_of_its_page(run, page):
    run([sys.executable], "\n".join(blocks(page, "python")))


@pages_with("pycon")
def test_a_python_session_prints_what_is_shown(run, page):
    run([sys.executable, "-m", "doctest", "-o", "ELLIPSIS"], "\n".join(blocks(page, "pycon")))


@pytest.mark.parametrize(
    "script",
    [
        "make nothing",
        ".venv/bin/python -m benchmarks.nothing",
        ".venv/bin/cbpricer price nothing.json",
        "curl http://127.0.0.1:8000/price -d {}",
    ],
)
def test_a_wrong_command_is_noticed(run, script):
    with pytest.raises(AssertionError):
        run(["bash", "-e"], script)
