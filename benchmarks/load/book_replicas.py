"""`cbpricer book --server` against two replicas behind nginx, one of which is killed midway."""

import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from benchmarks.load.restart import nginx
from benchmarks.load.traffic import conclude
from benchmarks.server import Server, wait_until
from benchmarks.spreadsheets import random_book

ROWS = 2_000
SECONDS = 600


def metric(server: Server, series: str) -> float:
    text = httpx.get(f"{server.url}/metrics", trust_env=False).text
    return sum(map(float, re.findall(rf"^\w*{series} (\S+)$", text, re.MULTILINE)))


def kill_midway(server: Server) -> None:
    """Once it has answered some rows, and while it holds more."""
    wait_until(lambda: metric(server, r'batch_items_total\{\w+="ok"\}') >= ROWS / 4, SECONDS)
    wait_until(lambda: metric(server, r'in_flight\{\w+="batch"\}') > 0, SECONDS)
    for process in server.processes():
        with suppress(psutil.NoSuchProcess):
            process.kill()


def measure(book: Path) -> dict[str, bool]:
    command = [sys.executable, "-m", "app.cli", "book", str(book), "-o"]
    local, remote = book.with_name("local.csv"), book.with_name("remote.csv")
    here = subprocess.run([*command, local], timeout=SECONDS, check=False)
    with (
        Server(workers=1) as doomed,
        Server(workers=1) as survivor,
        nginx([doomed.port, survivor.port]) as port,
        subprocess.Popen([*command, remote, "--server", f"http://127.0.0.1:{port}"]) as client,
    ):
        try:
            kill_midway(doomed)
            was_midway = client.poll() is None
            client.wait(SECONDS)
        finally:
            client.kill()
    return {
        "a replica was killed with rows in hand": was_midway,
        "both runs priced every row": here.returncode == client.returncode == 0,
        "the tables are the same": remote.exists() and remote.read_bytes() == local.read_bytes(),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "book.xlsx")
        file.write_bytes(random_book(ROWS, "xlsx"))
        claims = measure(file)
    conclude(claims)
