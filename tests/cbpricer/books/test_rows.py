import json
from datetime import date

import pytest

from cbpricer import Problem
from cbpricer.schemas import PriceRequest
from cbpricer.schemas.parsing import parse
from tests.support.books import EXAMPLES, price, read, table_of, text_of, values, workbook_of

TABLE = {"dates": [0, 5], "share_prices": [80, 120], "shares": [[0.2, 0.1], [0.15, 0]]}


def with_sheets(**sheets):
    bonds = table_of({"id": "007", "currency": "EUR"}, {"id": "b", "currency": "USD"})
    return read(workbook_of(Bonds=bonds, **sheets))


def test_blank_cells_give_no_clause():
    clauses = {"coupon": 0.02, "frequency": 2, "put_date": 3, "put_price": 100}
    book = read(text_of(clauses, {}, {"coupon": "0%", "put_date_2": 4, "put_price_2": 101}))
    assert values(book, "bond", "coupon") == [{"rate": 0.02, "frequency": 2}, None, None]
    assert values(book, "bond", "puts") == [
        [{"date": 3, "price": 100}],
        None,
        [{"date": 4, "price": 101}],
    ]


@pytest.mark.parametrize(
    ("cells", "error"),
    [
        ({"put_date": "", "Put Price": 100}, "put_date: this put has no date"),
        ({"call_price": 100, "call_trigger": 1.3}, "call_start: this call has no date"),
        ({"calls": '[{"price": 100}]'}, "calls, item 1, start: this call has no date"),
        ({"Put date 3": 2, "Put price 3": 1100}, "Put price 3: 1100 is outside"),
        ({"coupon": "", "frequency": 2}, "coupon: "),
        ({"coupon 1": 0.01, "coupon 3": 0.02, "frequency": 1}, "blank among its numbered"),
        ({"puts": '[{"date": 1, "price": 99}]', "put_price": 100}, "also given"),
        ({"dividends": "[{"}, "dividends: not valid JSON"),
        ({"quantity": "many"}, "quantity: must be a number"),
        ({"market_price": "dear"}, "market_price: must be a number"),
    ],
)
def test_a_bad_row_names_its_column_and_fails_no_other(cells, error):
    bad, good = price(text_of(cells, {})).rows
    assert error in bad.error
    assert not bad.results
    assert not good.error


def test_a_default_fills_only_what_a_row_lacks():
    book = read(text_of({"rate": ""}, {}), "Rate (%)=4", "valuation_date=2026/12/15")
    assert values(book, "market", "rate") == ["4%", 0.05]
    assert values(book, "market", "valuation_date") == ["2026-12-15"] * 2


def test_a_default_for_a_clause_gives_the_clause_to_no_row():
    rows = {"coupon": 0.02, "call_start": 2}, {"credit_spread": "", "hazard_rate": 0.03}
    book = read(text_of(*rows), "frequency=2", "call_price=100", "credit_spread=1%", "put_price=99")
    assert "fx" not in read(text_of({}), "market.fx.rate.1.value=1%").rows[0].request["market"]
    assert values(book, "bond", "coupon") == [{"rate": 0.02, "frequency": 2}, None]
    assert values(book, "bond", "calls") == [[{"start": 2, "price": 100}], None]
    assert values(book, "market", "credit_spread") == [0.02, None]
    assert book.notes[0].endswith(": put_price")


def test_a_default_added_to_json_changes_no_other_row():
    calls = {"calls": '[{"start": 2, "price": 100}]'}
    book = read(text_of(calls | {"call_end": 4}, calls), "notice_days=30")
    call = {"start": 2, "price": 100, "notice_days": 30}
    assert values(book, "bond", "calls") == [[call | {"end": 4}], [call]]


@pytest.mark.parametrize(
    ("default", "cause"),
    [("rate", "needs a value"), ("ratte=1", "`rate`"), ("valuation_date=3/4/2026", "could be")],
)
def test_a_bad_default_is_refused(default, cause):
    with pytest.raises(Problem, match=cause):
        read(text_of({}), default)


def test_further_sheets_give_lists_by_id_or_currency():
    book = with_sheets(
        Dividends=[["ID", "Ex date", "Amount"], [7, date(2027, 5, 1), 1.5], ["007", 2, 1]],
        curves=[["currency", "tenor", "borrow_cost (bp)"], ["usd", "1Y", 30], ["USD", "5Y", 40]],
        closes=[["id", "date", "close"], ["b", date(2026, 1, 6), 99], ["b", date(2026, 1, 5), 98]],
        puts=[["id", "date", "price"], ["B", 2, 100]],
    )
    dividends = [{"date": "2027-05-01", "amount": 1.5}, {"date": 2, "amount": 1}]
    curve = [{"date": "1Y", "value": "30bp"}, {"date": "5Y", "value": "40bp"}]
    assert values(book, "market", "dividends") == [dividends, None]
    assert values(book, "market", "borrow_cost") == [None, curve]
    assert values(book, "market", "closes") == [None, [98, 99]]
    assert values(book, "bond", "puts") == [None, [{"date": 2, "price": 100}]]


@pytest.mark.parametrize(
    "rows",
    [
        [["id", "date", 80, "$120.00"], ["b", 0, 0.2, 0.1], ["b", 5, 0.15, 0]],
        [["id", "date"], ["b", None, 80, 120], ["b", 0, 0.2, 0.1], ["b", 5, 0.15, 0]],
        [
            ["id", "date", "share price", "shares"],
            *(["b", *cell] for cell in [(5, 120, 0), (0, 80, 0.2), (5, 80, 0.15), (0, 120, 0.1)]),
        ],
    ],
)
def test_a_make_whole_table_comes_in_any_of_its_layouts(rows):
    assert values(with_sheets(**{"Make-whole": rows}), "bond", "make_whole") == [None, TABLE]


def test_a_sheet_of_workings_behind_a_column_is_left_unread():
    book = with_sheets(Rates=[["tenor", "rate"], [5, 0.05]])
    assert book.notes == ['Sheet "Rates" was not read, as it has no column `id`']


def test_a_bad_cell_of_a_further_sheet_fails_its_bond_alone():
    book = with_sheets(dividends=[["id", "date", "amount"], ["b", 1, "#REF!"]])
    assert [row.request is None for row in book.rows] == [False, True]
    assert book.rows[1].errors[0]["message"].startswith("cell C2: ")


def test_rows_that_find_no_bond_are_noted_and_the_likely_bond_is_warned():
    bonds = table_of({"id": "XS1234"}, {"id": "US9999"})
    book = read(workbook_of(Bonds=bonds, dividends=[["id", "date", "amount"], ["XS124", 1, 1]]))
    assert [len(row.warnings) for row in book.rows] == [1, 0]
    assert "xs124" in book.notes[0]


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"dividens": [["id", "date", "amount"], ["b", 1, 1]]}, "did you mean `dividends`"),
        ({"dividends": [["date", "amount"], [1, 1]]}, "needs a column `id`"),
        ({"dividends": [["id", "date", "amount"], ["b", 1, 1], [None, 2, 1]]}, "row 3: has no id"),
        ({"calls": [["id", "start", "price", "triger"], ["b", 1, 100, 1.3]]}, "`trigger`"),
    ],
)
def test_a_further_sheet_that_would_be_lost_is_refused(sheets, cause):
    with pytest.raises(Problem, match=cause):
        with_sheets(**sheets)


def flattened(value, path):
    if not isinstance(value, dict | list):
        return {path: value}
    members = value.items() if isinstance(value, dict) else enumerate(value, 1)
    return {k: v for name, each in members for k, v in flattened(each, f"{path}.{name}").items()}


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.json")), ids=lambda file: file.stem)
def test_each_example_is_the_same_request_as_a_row_of_dotted_paths(file):
    request = json.loads(file.read_text())
    request.pop("id", None)
    cells = {k: v for name, member in request.items() for k, v in flattened(member, name).items()}
    [row] = read(text_of(cells, base={})).rows
    assert parse(PriceRequest, row.request) == parse(PriceRequest, request)
