import csv
import io
import json
from datetime import date
from statistics import NormalDist

import openpyxl
import pytest

import cbpricer
from cbpricer.books.extras import read_extras
from cbpricer.books.template import template
from cbpricer.books.writers import as_file
from tests.support.books import EXAMPLES, price, text_of

BOND = {"maturity": 5, "conversion_ratio": 10, "face_value": 1000}
MARKET = {"spot": 100, "volatility": 0.2, "rate": 0.05, "credit_spread": 0.02}
FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =HYPERLINK(1)", "{=A1}", "<r>&_x0041_\x1b</r>"]


def results(*rows):
    return [row.results for row in price(text_of(*(BOND | row for row in rows))).rows]


def sheet_of(book):
    return openpyxl.load_workbook(io.BytesIO(as_file(book, "xlsx")))["Book"]


def test_a_row_is_priced_as_its_request_is():
    [found], expected = results({}), cbpricer.greeks(BOND, MARKET)
    assert found["price"] == expected.price
    assert (found["delta"], found["vega"]) == (expected.delta, expected.vega)


def test_a_market_price_gives_back_the_volatility_that_made_it():
    quote = cbpricer.price(BOND, MARKET | {"volatility": 0.3}).price
    given, absent = results({"market_price": quote}, {"market_price": quote, "volatility": ""})
    assert given["implied_volatility"] == pytest.approx(0.3, abs=1e-4)
    assert given["cheapness"] == given["price"] - quote < 0
    assert absent["price"] == pytest.approx(quote, abs=2e-3)


def test_a_market_price_may_be_dirty_and_may_imply_the_spread():
    bond = BOND | {"maturity": 4.75, "coupon": {"rate": 0.04, "frequency": 2}}
    quote = cbpricer.price(bond, MARKET | {"credit_spread": 0.04}).dirty_price
    cells = {"maturity": 4.75, "coupon": 0.04, "frequency": 2, "market_dirty_price": quote}
    [found] = results(cells | {"solve_for": "credit_spread"})
    assert found["implied_credit_spread"] == pytest.approx(0.04, abs=1e-4)
    assert found["cheapness"] == found["dirty_price"] - quote


def test_a_market_price_out_of_reach_leaves_the_row_its_price():
    [row] = price(text_of({"market_price": 50})).rows
    assert row.results["cheapness"] == row.results["price"] - 50
    assert [warning["code"] for warning in row.warnings] == ["no_implied_volatility"]


@pytest.mark.parametrize("fx", [{}, {"fx_spot": 1.25, "fx_volatility": 0.1}], ids=["one", "two"])
def test_a_positions_greeks_are_the_changes_in_its_value(fx):
    changes = [{}, {"spot": 101}, {"spot": 99}, {"rate": 0.051}, {"rate": 0.049}]
    held, up, down, higher, lower = results(*({"quantity": -300} | fx | each for each in changes))
    assert held["position_value"] == pytest.approx(-300 * 10 * held["dirty_price"])
    a_percent = (up["position_value"] - down["position_value"]) / 2
    assert held["position_delta"] / 100 == pytest.approx(a_percent, rel=2e-3)
    assert held["shares_to_hedge"] / fx.get("fx_spot", 1) == pytest.approx(a_percent, rel=2e-3)
    bend = (up["shares_to_hedge"] - down["shares_to_hedge"]) / 2 * 100 / fx.get("fx_spot", 1)
    assert held["position_gamma"] == pytest.approx(bend, rel=2e-2)
    a_basis_point = (higher["position_value"] - lower["position_value"]) / 20
    assert held["position_rho"] == pytest.approx(a_basis_point, rel=1e-2)


def test_yields_are_at_the_market_price():
    [row] = price(text_of({"market_price": 120}), extras=read_extras(["yields"])).rows
    assert row.results["yield_to_maturity"] == pytest.approx(2 * ((100 / 120) ** (1 / 10) - 1))
    assert row.results["yield_to_put"] is None


def test_endings_are_those_of_the_shares_distribution():
    [row] = price(text_of({"credit_spread": 0}), extras=read_extras(["endings"])).rows
    in_the_money = NormalDist().cdf((0.05 - 0.2**2 / 2) * 5**0.5 / 0.2)
    assert row.results["chance_converted"] == pytest.approx(in_the_money, abs=0.005)
    assert row.results["chance_redeemed"] == pytest.approx(1 - in_the_money, abs=0.005)
    assert row.results["expected_life"] == pytest.approx(5, abs=0.02)


def test_a_scenario_is_the_row_repriced_and_has_a_total():
    extras = read_extras(scenarios=["name=crash, spot=-20%, volatility=5%"])
    book = price(text_of({"quantity": 3}, {"spot": 80, "volatility": 0.25}), extras=extras)
    before, after = (row.results for row in book.rows)
    assert before["pnl (crash)"] == pytest.approx(after["price"] - before["price"], abs=5e-3)
    assert before["hedged_pnl (crash)"] == pytest.approx(
        before["pnl (crash)"] + 20 * before["delta"]
    )
    assert book.totals[0].results["position_pnl (crash)"] == pytest.approx(
        3 * before["pnl (crash)"]
    )


@pytest.mark.parametrize("scenario", ["spot", "spot=-20", "sopt=1%", "spot=1%,spot=2%"])
def test_a_bad_scenario_is_refused_before_any_row_is_priced(scenario):
    with pytest.raises(cbpricer.Problem, match="scenario"):
        read_extras(scenarios=[scenario])


def test_totals_keep_currencies_apart_and_own_up_to_failed_rows():
    rows = [("usd", 2, 100), ("EUR", 5, 100), ("USD", -1, 100), ("USD", 9, -1), ("EUR", "", 100)]
    book = price(text_of(*(dict(zip(("ccy", "qty", "spot"), row, strict=True)) for row in rows)))
    each = book.rows[0].results["dirty_price"]
    assert [(t.currency, t.positions, t.left_out) for t in book.totals] == [
        ("EUR", 1, 0),
        ("USD", 2, 1),
    ]
    assert [t.results["position_value"] for t in book.totals] == pytest.approx([5 * each, each])


def test_a_workbook_has_typed_cells_a_frozen_header_marked_errors_and_totals():
    row = {"id": "000301", "volatility": "20%", "valuation_date": "2026/1/5", "quantity": 3}
    book = price(text_of(row | {"Weight": "0.5"}, row | {"spot": -1}))
    sheet = sheet_of(book)
    good, bad, _, total = (
        {h.value: c for h, c in zip(sheet[1], r, strict=True)} for r in sheet[2:5]
    )
    assert sheet.freeze_panes == "B2"
    assert [good[name].value for name in ("id", "volatility", "Weight")] == ["000301", 0.2, 0.5]
    assert good["valuation_date"].value.date() == date(2026, 1, 5)
    assert good["price"].value == book.rows[0].results["price"]
    assert [good[name].number_format for name in ("volatility", "price")] == ["0.00%", "#,##0.000"]
    assert (good["id"].fill.fill_type, bad["id"].fill.fill_type) == (None, "solid")
    assert bad["error"].value.startswith("spot: ")
    assert total["position_value"].value == pytest.approx(good["position_value"].value)
    assert "leaves out 1" in total["warnings"].value


def test_text_never_becomes_a_formula():
    book = price(text_of(*({"=Note": text, "quantity": -5} for text in FORMULAS)))
    assert {cell.data_type for cell in sheet_of(book)["G"][:8]} == {"s"}
    assert [row.row.cells[6] for row in price(as_file(book, "xlsx")).rows][-2:] == FORMULAS[-2:]
    rows = list(csv.reader(io.StringIO(as_file(book, "csv").decode())))
    assert [row[6][0] for row in rows[:6]] == ["'"] * 6
    assert rows[1][7] == "-5"


@pytest.mark.parametrize("kind", ["csv", "tsv", "xlsx"])
def test_a_result_can_be_priced_again(kind):
    header = "maturity;conversion_ratio;spot;volatility;rate (%);credit_spread;qty"
    extras = read_extras(["yields"], ["spot=-20%"])
    first = price(f"{header}\n5;0,1;1.234,5;20%;2,125;150 bp;2.000", extras=extras)
    again = price(as_file(first, kind), extras=extras)
    assert not first.rows[0].error
    assert as_file(again, "csv") == as_file(first, "csv")


def test_a_users_column_keeps_clear_of_a_results_name():
    document = json.loads(as_file(price(text_of({"price": 99})), "json"))
    [row] = document["rows"]
    assert row["cells"]["price (input)"] == "99"
    assert cbpricer.price(**row["request"]).price == pytest.approx(row["results"]["price"])


def test_both_examples_price_as_the_term_sheet_does():
    from_csv, from_xlsx = (price((EXAMPLES / f"book.{k}").read_bytes()) for k in ("csv", "xlsx"))
    assert [row.results for row in from_csv.rows] == [row.results for row in from_xlsx.rows]
    assert not any(row.error for row in from_csv.rows)
    bond = json.loads((EXAMPLES / "boeing-6-mandatory-2027.json").read_text())["bond"]
    market = {"spot": 205, "volatility": 0.35, "rate": 0.037, "credit_spread": 0.015}
    expected = cbpricer.greeks(bond, market | {"valuation_date": "2026-02-10"})
    assert from_csv.rows[2].results["price"] == expected.price


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_template_prices_as_it_stands(kind):
    book = price(template(kind))
    assert [row.error for row in book.rows] == [""] * 3
    assert not book.notes


def test_the_template_explains_every_column():
    workbook = openpyxl.load_workbook(io.BytesIO(template("xlsx")))
    guide = {name: meaning for name, field, meaning in workbook["Guide"].values if field}
    assert all(guide.values())
    assert {cell.value.split()[0] for cell in workbook["Bonds"][1]} < guide.keys()
