"""A spreadsheet dropped on the page."""

import csv
import io
import zipfile

import pytest
from playwright.sync_api import expect

from tests.browser.explorer import EXAMPLES_FOLDER, MARKUP, number

HEADER = "id,maturity,conversion_ratio,spot,volatility,credit_spread,quantity,market_price,Desk"
BOOK = f"""{HEADER}
Middle,5,1,100,30%,200bp,10,110,{MARKUP}
{MARKUP},5,1,9,30%,200bp,20,,B
Broken,5,1,100,high,200bp,30,,B
Dear,5,1,1000,30%,200bp,-5,,A
""".encode()


def column(explorer, heading, part="tbody"):
    place = explorer["#book-table thead th"].all_inner_texts().index(heading) + 1
    return explorer[f"#book-table {part} tr > :nth-child({place})"].all_inner_texts()


def drop_with_a_rate(explorer, content):
    explorer.click("Book")
    explorer["#book-set"].fill("rate=4%")
    explorer.drop("desk.csv", content)
    expect(explorer["#book-result"]).to_be_visible()


def test_a_book_is_priced_sorted_totalled_and_downloaded(explorer):
    drop_with_a_rate(explorer, BOOK)
    expect(explorer["#book-summary"]).to_have_text("desk.csv: 4 bonds, 1 not priced")
    expect(explorer["#book-table .failed"]).to_contain_text("high")
    assert column(explorer, "Desk")[0] == MARKUP
    values = [number(text) for text in column(explorer, "Position value") if text]
    (total,) = column(explorer, "Position value", "tfoot")
    assert number(total) == pytest.approx(sum(values), abs=2)
    prices = column(explorer, "Price")

    explorer.click("Price")
    assert column(explorer, "id") == [MARKUP, "Middle", "Dear", "Broken"]
    explorer.click("Price")
    assert column(explorer, "id") == ["Dear", "Middle", MARKUP, "Broken"]
    expect(explorer['[aria-sort="descending"]']).to_have_text("Price")

    file = explorer.download("Download CSV")
    assert file.suggested_filename == "desk-priced.csv"
    first = next(csv.DictReader(io.StringIO(file.path().read_text("utf-8-sig"))))
    assert float(first["price"]) == pytest.approx(number(prices[0]), abs=0.006)
    assert (
        "xl/workbook.xml" in zipfile.ZipFile(explorer.download("Download Excel").path()).namelist()
    )


def test_a_row_s_bond_is_a_click_away_and_the_book_waits(explorer):
    drop_with_a_rate(explorer, BOOK)
    price, cheapness = (number(column(explorer, name)[0]) for name in ("Price", "Cheapness"))
    explorer.click("Middle")
    assert explorer.figure("price") == pytest.approx(price, abs=0.006)
    assert explorer.figure("cheapness") == pytest.approx(cheapness, abs=0.011)
    explorer.click("Book", "Broken")
    expect(explorer['[data-path="market.volatility"] .error']).to_be_visible()


def test_a_long_book_comes_in_pages_that_sort_as_one(explorer):
    rows = [f"B{spot},1,1,{spot},30%,200bp,1,," for spot in range(30, 140)]
    drop_with_a_rate(explorer, "\n".join([HEADER, *rows]).encode())
    explorer.click("spot", "spot", "Next")
    assert column(explorer, "id") == [f"B{spot}" for spot in range(39, 29, -1)]
    expect(explorer["#book-page"]).to_have_text("101 to 110 of 110")


def test_a_refused_file_says_why_and_a_workbook_can_follow(explorer):
    explorer.drop("typo.csv", BOOK.replace(b"volatility", b"volatilty"))
    expect(explorer["#book-problem"]).to_contain_text("volatilty")
    explorer.drop("book.xlsx", (EXAMPLES_FOLDER / "book.xlsx").read_bytes())
    expect(explorer["#book-result"]).to_be_visible()
    expect(explorer["#book-problem"]).to_be_hidden()
    assert all(column(explorer, "Price"))


def test_a_column_map_names_a_desk_s_own_headers(explorer):
    explorer.drop("desk.toml", b'[columns]\n"Underlying" = "spot"\n')
    expect(explorer["#status"]).to_contain_text("desk.toml")
    drop_with_a_rate(explorer, BOOK.replace(b"spot", b"Underlying"))
    assert number(column(explorer, "Parity")[0]) == 100
