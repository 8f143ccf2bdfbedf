from datetime import date

import pytest

from tests.support.books import read, table_of, text_of, values, workbook_of

WHOLE = {"maturity": 5, "conversion_ratio": 1, "spot": 100, "rate": 0}


def spots(*cells, separator=";", **others):
    rows = [{"spot": cell} | others for cell in cells]
    return values(read(text_of(*rows, separator=separator, base=WHOLE)), "market", "spot")


def maturities(*cells, header="maturity", **others):
    rows = [{"maturity": None, header: cell} | others for cell in cells]
    return values(read(text_of(*rows)), "bond", "maturity")


@pytest.mark.parametrize(
    "text",
    [
        "1234.5",
        "1,234.5",
        "1.234,5",
        "1 234,5",
        "1\u202f234,50",
        "1'234.5",
        "１２３４．５",
        "1.2345E3",
        "$1,234.50",
        "1.234,50 €",
        "USD 1234.5",
        '="1234.5"',
    ],
)
def test_a_number_with_one_reading_is_read(text):
    assert spots(text) == [1234.5]


@pytest.mark.parametrize("text", ["-1500", "−1500", "(1,500.0)", "1500-"])
def test_a_short_position_is_negative(text):
    assert read(text_of({"quantity": text})).rows[0].quantity == -1500


def test_other_numbers_show_the_decimal_mark():
    assert spots("1.250", "12,5") == [1250, 12.5]
    assert spots("1,250", volatility="0,3") == [1.25]
    assert spots("1,250", volatility="0.3") == [1250]
    assert spots("1.250", separator=",") == [1.25]


@pytest.mark.parametrize("text", ["1.250", "1,250"])
def test_a_number_with_two_readings_is_refused_with_both(text):
    assert "could be 1.250 or 1250" in spots(text)[0]


def test_one_slip_neither_changes_other_rows_nor_fails_them():
    rows = [{"spot": "2.125"}, {"spot": "3.5"}, {"conversion_ratio": "1,5"}]
    assert values(read(text_of(*rows)), "market", "spot") == [2.125, 3.5, 100]
    in_its_column = values(read(text_of({"spot": "2.125"}, {"spot": "3,5"})), "market", "spot")
    assert "could be" in in_its_column[0]


@pytest.mark.parametrize("text", ["n/a", "-", "NaN", "#N/A", "#VALUE!"])
def test_a_missing_value_is_not_taken_for_an_absent_field(text):
    assert "is no value" in values(read(text_of({"dividend_yield": text})), "market", "")[0]


@pytest.mark.parametrize(
    "text",
    [
        "2030/3/1",
        "20300301",
        "2030年3月1日",
        "2030. 3. 1.",
        "1-Mar-30",
        "March 1, 2030",
        "47543",
        "2030-03-01 16:30:00",
    ],
)
def test_a_date_with_one_reading_is_read(text):
    assert maturities(text) == ["2030-03-01"]


def test_one_date_settles_the_order_of_its_column_and_of_the_others():
    assert maturities("01/03/2030", "20/05/2032") == ["2030-03-01", "2032-05-20"]
    assert maturities("1/3/30 0:00", "5/20/32") == ["2030-01-03", "2032-05-20"]
    assert maturities("01.03.2030", issue_date="21.02.2025") == ["2030-03-01"]
    assert maturities("01/03/2030", header="Maturity (mm/dd/yyyy)") == ["2030-01-03"]
    assert maturities("03/03/2030", "5") == ["2030-03-03", 5]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["01/03/2030", "02/03/2030"], "3 January 2030 or 1 March 2030"),
        (["01/03/2030", "20/05/2032", "05/20/2032"], "both day-first and month-first"),
        (["29/06/30"], "30 June 2029 or 29 June 2030"),
        (["31/02/2030"], "not a day of the calendar"),
    ],
)
def test_a_date_that_cannot_be_settled_is_refused(cells, cause):
    assert cause in maturities(*cells)[0]


def test_dates_that_a_spreadsheet_may_have_swapped_are_refused():
    file = workbook_of(Bonds=table_of({"maturity": date(2030, 1, 3)}, {"maturity": "20/05/2032"}))
    swapped, left = values(read(file), "bond", "maturity")
    assert "swapped" in swapped
    assert left == "2032-05-20"


def test_a_small_percentage_among_refused_ones_is_warned_of():
    book = read(text_of({"coupon": 2.25}, {"coupon": 0.125}, {"coupon": 4}))
    assert [warning["code"] for warning in book.rows[1].warnings] == ["column_unit"]


def test_decimals_under_a_percent_header_are_warned_of():
    rows = read(text_of({"coupon (%)": 0.0225}, {"coupon (%)": 0.04}, {"coupon (%)": "2%"})).rows
    assert [len(row.warnings) for row in rows] == [1, 1, 0]


def test_pence_are_not_taken_for_pounds():
    assert spots("250 GBP", "250 GBp") == [250, "250 GBp"]
