import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from app.cli import main, remote
from benchmarks.server import free_port
from tests.support.books import text_of

BOOK = text_of({"ISIN": "007", "market_price": 110, "quantity": 2}, {"spot": -1}, {"spot": 90}, {})


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book.csv").write_text(BOOK)
    return lambda *arguments: (main(["book", *arguments]), *capsys.readouterr())


@contextmanager
def deployment(client, mishaps):
    """The service behind a proxy that first answers with each of `mishaps`; None hangs up."""

    class Proxy(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["content-length"]))
            if not mishaps:
                self.answer(200, client.post(self.path, content=body).content)
            elif mishap := mishaps.pop(0):
                self.answer(mishap[0], json.dumps({"code": mishap[1]}).encode())

        def answer(self, status, body):
            self.send_response_only(status)
            self.send_header("content-length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def test_rows_go_to_standard_output_and_remarks_to_standard_error(run):
    status, table, remarks = run("book.csv")
    assert (status, len(table.splitlines())) == (1, 5)
    assert "Passed through: ISIN" in remarks
    assert "row 3: spot: " in remarks
    assert "Total: value " in remarks


def test_the_template_is_a_book_and_is_never_written_over_one(run, tmp_path):
    assert run("--template", "start.csv")[0] == 0
    assert run("start.csv", "-o", "out.JSON")[:2] == (0, "")
    assert len(json.loads((tmp_path / "out.JSON").read_text())["totals"]) == 3
    assert run("--template", "book.csv")[0] == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.csv"], "cannot open absent.csv"),
        (["book.csv", "-o", "out.pdf"], "must end in"),
        (["book.csv", "-o", "book.csv"], "the book itself"),
        (["book.csv", "-o", "absent/out.csv"], "no folder"),
        (["book.csv", "--set", "ratte=1"], "`rate`"),
        (["book.csv", "--server", "ftp://127.0.0.1"], "must be an address"),
    ],
)
def test_with_no_result_the_status_is_2(run, arguments, cause):
    status, table, remarks = run(*arguments)
    assert (status, table) == (2, "")
    assert cause in remarks


def test_a_server_gives_the_same_table_through_refusals_and_lost_connections(run, client):
    mishaps = [(503, "overloaded"), None, (502, ""), None]
    with deployment(client, mishaps) as url:
        assert run("book.csv", "--server", url, "--connections", "2")[:2] == run("book.csv")[:2]
    assert not mishaps


def test_a_chunk_that_passes_the_deadline_is_halved(run, client, tmp_path):
    (tmp_path / "book.csv").write_text(text_of({}, {"spot": 90}, {"spot": 80}))
    with deployment(client, [(503, "deadline_passed")]) as url:
        assert run("book.csv", "--server", url, "--connections", "1")[:2] == run("book.csv")[:2]


def test_a_server_that_cannot_be_used_is_given_up_on(run, client, monkeypatch):
    monkeypatch.setattr(remote, "_FIRST_PATIENCE_SECONDS", 0)
    status, _, remarks = run("book.csv", "--server", f"127.0.0.1:{free_port()}")
    assert (status, "no result from" in remarks) == (2, True)
    with deployment(client, [(401, "unauthorized")]) as url:
        status, _, remarks = run("book.csv", "--server", url, "--connections", "1")
    assert (status, "CBPRICER_API_KEYS" in remarks) == (2, True)
