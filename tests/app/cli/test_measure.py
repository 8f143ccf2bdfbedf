import io
import json
import sys
import time

import pytest

import solver
from app.cli import main, terminal
from cbpricer.measures import MEASURES


@pytest.fixture
def run(tmp_path, capsys):
    """Runs a command on a document; gives the exit status, the JSON and standard error."""

    def run(command, document, encoding="utf-8"):
        file = tmp_path / "request.json"
        file.write_text(document if isinstance(document, str) else json.dumps(document), encoding)
        status = main([command, str(file)])
        out, err = capsys.readouterr()
        return status, json.loads(out), err

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("command", MEASURES)
def test_prints_what_the_route_would(run, client, command, encoding):
    bond = MEASURES[command].request.model_json_schema()["examples"][0]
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


def test_a_batch_for_another_measure_is_refused(run):
    status, _, err = run("greeks", {"measure": "implied", "requests": []})
    assert status == 1
    assert "run `cbpricer implied`" in err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_may_have_comments_and_trailing_commas(run, bond, encoding):
    name = 'http://desk/#1 /* "a", */ ,] \\'
    text = f"""# Checked on Monday, by Ann's desk\r
    {{"id": {json.dumps(name)}, // the "name
      /* terms,
         as issued */ "bond": {json.dumps(bond["bond"]).replace("]", ", ]")},
      "market": {json.dumps(bond["market"])}, // today's
    }}"""
    assert run("price", text, encoding) == run("price", bond | {"id": name})


@pytest.mark.parametrize(
    ("text", "complaint"),
    [('/* a\nb */\n{"bond": 1 "market": 2}', "line 3 column 12"), ('{"calls": [,]}', "not valid")],
)
def test_other_slips_are_still_refused_at_their_place(run, text, complaint):
    status, _, err = run("price", text)
    assert status == 1
    assert complaint in err


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("book.xlsx", b"PK\x03\x04\x14\x00\xff"),
        ("download", b"PK\x03\x04\x14\x00\xff"),
        ("BOOK.CSV", b"maturity\n5"),
        ("book.txt", "maturity\tspot\trate\n5\t100\t4%".encode("utf-16")),
        ("book.json", "échéance;spot;rate\n5;100;0,04".encode("cp1252")),
    ],
)
def test_a_table_is_sent_to_the_book_command(tmp_path, capsys, name, content):
    (tmp_path / name).write_bytes(content)
    assert main(["price", str(tmp_path / name)]) == 1
    assert f"`cbpricer book {tmp_path / name}`" in capsys.readouterr().err


def test_a_first_start_shows_its_progress(run, monkeypatch, bond):
    monkeypatch.setattr(terminal, "PROGRESS_SECONDS", 0.01)
    monkeypatch.setattr(solver, "warm_up", lambda: time.sleep(0.3))
    status, _, err = run("price", bond)
    assert status == 0
    assert "Compiling the kernels" in err
