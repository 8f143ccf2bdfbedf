import io
import json
import sys

import pytest

from app.cli import main


@pytest.fixture
def run(tmp_path, capsys):
    """Runs a command on a document; gives the exit status, the JSON and standard error."""

    def run(command, document, encoding="utf-8"):
        file = tmp_path / "request.json"
        file.write_text(json.dumps(document), encoding)
        status = main([command, str(file)])
        out, err = capsys.readouterr()
        return status, json.loads(out), err

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("command", ["price", "greeks"])
def test_prints_what_the_route_would(run, client, bond, command, encoding):
    assert run(command, bond, encoding) == (0, client.post(f"/{command}", json=bond).json(), "")


def test_a_dash_is_standard_input(monkeypatch, capsys, bond):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(bond).encode())))
    assert main(["price", "-"]) == 0
    assert json.loads(capsys.readouterr().out)["price"] == pytest.approx(123.9639, abs=0.002)


def test_a_refusal_is_printed_and_fails(run, client, bond):
    bond["market"]["volatility"] = 20
    status, printed, err = run("price", bond)
    assert (status, printed) == (1, client.post("/price", json=bond).json())
    assert "market.volatility" in err


def test_a_request_cannot_write_control_codes_to_the_terminal(run, bond):
    *_, err = run("price", bond | {"\x1b[2J": 1})
    assert "\\x1b[2J" in err


@pytest.mark.parametrize(
    ("command", "in_file", "measure"),
    [
        ("price", None, "price"),
        ("greeks", None, "greeks"),
        ("greeks", "price", "greeks"),
        ("price", "greeks", "greeks"),
    ],
)
def test_takes_a_batch(run, client, bond, command, in_file, measure):
    expected = client.post("/batch", json={"measure": measure, "requests": [bond] * 3}).json()
    assert run(command, {"measure": in_file, "requests": [bond] * 3}) == (0, expected, "")


def test_a_failed_item_fails_the_command_but_not_the_others(run, bond):
    status, printed, err = run("price", {"requests": [bond, {}, bond]})
    assert status == 1
    assert ["error" in result for result in printed["results"]] == [False, True, False]
    assert "requests[1]: bond: is required" in err


def test_a_terminal_gets_a_progress_bar(run, monkeypatch, bond):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    *_, err = run("price", {"requests": [bond] * 7})
    assert "7/7" in err


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main(["price", str(tmp_path / "none.json")]) == 2
    assert "none.json: No such file" in capsys.readouterr().err
