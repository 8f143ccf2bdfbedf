from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import cbpricer
from tests.support.books import text_of

MARKET = {"spot": 100, "volatility": 0.3, "rate": 0.04, "credit_spread": 0.02}
TODAY = date(2026, 12, 15)


def expected(**terms):
    bond = {"maturity": "2030-03-01", "conversion_ratio": 1}
    return cbpricer.greeks(
        bond | terms.pop("bond", {}), MARKET | terms | {"valuation_date": TODAY}
    ).price


def test_a_frame_keeps_its_index_and_columns_and_gains_results():
    frame = pd.DataFrame(
        {
            "maturity": pd.to_datetime(["2030-03-01"] * 3),
            "conversion_ratio": [Decimal(1), np.float32(1), 1],
            "put_date": pd.to_datetime(["2028-03-01", None, None]),
            "put_price": [100, np.nan, 100],
            "Code": ["007", None, "9"],
        },
        index=[7, 7, 3],
    )
    result = cbpricer.book(frame, valuation_date=TODAY, **MARKET)
    pd.testing.assert_frame_equal(result[frame.columns], frame)
    with_put = expected(bond={"puts": [{"date": "2028-03-01", "price": 100}]})
    assert list(result["price"][:2]) == [with_put, expected()]
    assert list(result["error"].notna()) == [False, False, True]


def test_frames_by_name_are_sheets_and_an_index_may_be_the_id():
    bonds = pd.DataFrame({"id": ["a", "b"], "maturity": "2030-03-01", "conversion_ratio": 1})
    dividends = pd.DataFrame({"id": ["b"], "date": [date(2027, 5, 1)], "amount": [5]})
    sheets = {"bonds": bonds.set_index("id"), "dividends": dividends}
    result = cbpricer.book(sheets, valuation_date=TODAY, **MARKET)
    paid = expected(dividends=[{"date": "2027-05-01", "amount": 5}])
    assert list(result["price"]) == [expected(), paid]


def test_a_file_gives_a_frame_with_totals_and_can_be_saved(tmp_path):
    (tmp_path / "in.csv").write_text(text_of({"Held": 2, "Code": "007"}))
    options = {"map": {"columns": {"Held": "quantity"}}, "output": tmp_path / "out.xlsx"}
    result = cbpricer.book(tmp_path / "in.csv", currency="EUR", **options)
    assert result.attrs["totals"]["EUR"]["position_value"] == pytest.approx(2 * result["price"][0])
    assert result["Code"][0] == "007"
    assert pd.read_excel(tmp_path / "out.xlsx", engine="openpyxl")["price"][0] == result["price"][0]


def test_a_frame_with_no_rows_gives_none():
    result = cbpricer.book(pd.DataFrame(columns=["maturity", "spot", "rate"]))
    assert result.empty
    assert "price" in result


def test_a_misspelt_argument_is_refused():
    with pytest.raises(cbpricer.Problem, match="valuation_date"):
        cbpricer.book(text_of({}).encode(), valuaton_date=TODAY)
