import pytest

from cbpricer import Problem
from cbpricer.books.columns.fields import all_fields, dotted, usual_name
from cbpricer.books.columns.headers import path_named
from tests.support.books import read, text_of, values


def test_every_field_has_its_dotted_path_and_a_usual_name():
    for path in all_fields().keys() - {("model",)}:  # which is short for its name
        numbered = tuple(part or 1 for part in path)
        assert path_named(dotted(path)) == path_named(usual_name(path)) == numbered


@pytest.mark.parametrize(
    ("header", "path"),
    [
        ("Conversion Ratio", "bond.conversion_ratio"),
        ("conversionPrice", "bond.conversion_price"),
        ("ＲＡＴＥ", "market.rate"),
        ("coupon", "bond.coupon.rate"),
        ("Coupon 3", "bond.coupon.rate.3"),
        ("frequency", "bond.coupon.frequency"),
        ("call_days", "bond.calls.1.trigger_days"),
        ("notice_days", "bond.calls.1.notice_days"),
        ("Put date 2", "bond.puts.2.date"),
        ("bond.calls.2.price", "bond.calls.2.price"),
        ("FX spot", "market.fx.spot"),
        ("model", "model.name"),
        ("market_price", "target.price"),
    ],
)
def test_a_header_names_its_field(header, path):
    assert dotted(path_named(header)) == path


@pytest.mark.parametrize(
    ("header", "sent"),
    [
        ("Borrow cost (%)", "1.5%"),
        ("borrow_cost_pct", "1.5%"),
        ("Borrow cost in %", "1.5%"),
        ("Borrow cost（％）", "1.5%"),
        ("Borrow cost [bps]", "1.5bp"),
        ("Borrow cost (decimal)", 1.5),
    ],
)
def test_a_header_gives_its_unit_to_cells_that_have_none(header, sent):
    book = read(text_of({header: 1.5}, {header: "40 bp"}))
    assert values(book, "market", "borrow_cost") == [sent, "40bp"]


def test_a_unit_reaches_the_numbers_of_a_list_but_not_a_curves_times():
    row = {"coupon (%)": "[0.4, 1]", "borrow_cost (bp)": '[{"date": 2, "value": 30}]'}
    request = read(text_of(row)).rows[0].request
    assert request["bond"]["coupon"]["rate"] == ["0.4%", "1%"]
    assert request["market"]["borrow_cost"] == [{"date": 2, "value": "30bp"}]


def test_units_under_the_header_and_groups_over_it_are_read():
    text = ",,,,Put,\nmaturity,spot,rate,volatility,Date,Price\nyears,EUR,%,%,,\n5,100,4,30,3,101"
    assert read(text).rows[0].request == {
        "bond": {"maturity": 5, "puts": [{"date": 3, "price": 101}]},
        "market": {"spot": 100, "rate": "4%", "volatility": "30%"},
    }


@pytest.mark.parametrize(
    ("header", "remedy"),
    [
        ("volatilty", "`volatility`"),
        ("copuon", "`coupon`"),
        ("Cpn", "`coupon`"),
        ("Div Yield", "`dividend_yield`"),
        ("call_triger", "`call_trigger`"),
        ("Next put date", "`put_date`"),
        ("Face", "`face_value`"),
        ("Recovery rate", "`recovery`"),
        ("market_prce", "`market_price`"),
        ("bond.callz.1.strike", "not a field"),
        ("trigger", "`call_trigger` or `put_trigger`"),
        ("Spread", "`credit_spread` or `floating_spread`"),
        ("Call", "`call_start`"),
        ("face_value (000s)", "000s"),
        ("conversion_price (GBp)", "GBp"),
        ("call_price (EUR)", "EUR"),
        ("market.spot", "as column C"),
    ],
)
def test_a_header_that_would_be_misread_or_ignored_is_refused(header, remedy):
    with pytest.raises(Problem, match=remedy) as refusal:
        read(text_of({header: 1}))
    assert refusal.value.field == f'column G, "{header}"'


def test_a_desks_own_columns_pass_through():
    headers = (
        "ISIN,Name,Bond,Market,Desk,Issuer,Rating,Date,Trade date,Settlement date,Issue price,"
        "Price,Market cap,Bond floor,Parity,Premium,Delta,Yield to put,Country,Sector,Position,"
        "Buy price,Market value,Conversion value,Conversion premium,Implied vol,Theta,Style,名称"
    )
    book = read(text_of(dict.fromkeys(headers.split(","), "007")))
    assert book.rows[0].request == read(text_of({})).rows[0].request
    assert book.rows[0].cells[6:] == ["007"] * 29


def test_a_vague_header_is_a_field_when_its_cells_show_it():
    request = read(text_of({"style": "Ratio", "threshold": 1})).rows[0].request
    assert request["bond"]["dividend_protection"] == {"style": "Ratio", "threshold": 1}


def test_a_short_name_takes_its_whole_object_as_json():
    book = read(text_of({"coupon": '{"rate": 0.02, "frequency": 2}', "model": '{"name": "afv"}'}))
    assert values(book, "bond", "coupon") == [{"rate": 0.02, "frequency": 2}]
    assert values(book, "model", "name") == ["afv"]


def test_a_map_names_headers_and_settles_the_file():
    column_map = """
        [columns]
        "Fälligkeit" = "maturity"
        "Kurs" = { field = "spot" }
        "Zins (%)" = "rate"
        "Aufschlag" = { field = "credit_spread", unit = "bp" }
        "Div" = "dividend_yield (%)"
        "Spread" = "keep"
        [file]
        decimal = ","
        dates = "day-first"
        blank = ["k.A."]
    """
    text = "FÄLLIGKEIT;Kurs;Zins (%);Aufschlag;Div;Spread\n01.03.2030;1.250;4;300;k.A.;x"
    assert read(text, column_map=column_map.encode()).rows[0].request == {
        "bond": {"maturity": "2030-03-01"},
        "market": {"spot": 1250, "rate": "4%", "credit_spread": "300bp"},
    }


@pytest.mark.parametrize(
    ("column_map", "cause"),
    [
        (b"[columns", "not valid TOML"),
        (b'Vol = "volatility"', r"under \[columns\]"),
        (b'[columns]\nspot = "sopt"', "did you mean `spot`"),
        (b'[file]\nencoding = "zip"', "not an encoding"),
    ],
)
def test_a_bad_map_is_refused(column_map, cause):
    with pytest.raises(Problem, match=cause):
        read(text_of({}), column_map=column_map)
