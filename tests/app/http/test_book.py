import csv
import io

import httpx
import openpyxl
import pytest

from tests.support.books import table_of, text_of, workbook_of

BOOK = text_of({"Desk": "é"}, {"spot": -1})


def test_a_book_comes_back_as_it_was_sent_with_its_failures_counted(client):
    response = client.post("/book", content=BOOK)
    good, bad = csv.DictReader(io.StringIO(response.content.decode("utf-8-sig")))
    request = client.post("/book?format=json", content=BOOK).json()["rows"][0]["request"]
    assert float(good["price"]) == client.post("/greeks", json=request).json()["price"]
    assert bad["error"].startswith("spot: ")
    assert response.headers["x-failed-rows"] == "1"
    assert response.headers["x-book-notes"] == "Passed through: Desk"

    workbook = client.post("/book", content=workbook_of(Bonds=table_of({}))).content
    assert openpyxl.load_workbook(io.BytesIO(workbook))["Book"]["G2"].value == float(good["price"])


def test_accept_chooses_the_format(client):
    response = client.post("/book", content=BOOK, headers={"accept": "application/json, */*"})
    assert [row["row"] for row in response.json()["rows"]] == [2, 3]


def test_options_come_in_the_query_or_in_a_form(client):
    book = text_of({"rate": None, "spot": None, "Cours é": 100})
    options = {"set": "rate=5%", "map": '[columns]\n"Cours é" = "spot"', "format": "json"}
    by_query = client.post("/book", content=book, params=options).json()
    assert client.post("/book", files={"file": book.encode()}, data=options).json() == by_query
    assert by_query["rows"][0]["request"]["market"]["rate"] == "5%"


def test_a_header_cannot_be_forged_by_a_columns_name(client):
    response = client.post("/book", content=text_of({"a\r\nSet-Cookie: 转": 1}))
    assert response.headers["x-book-notes"].endswith("a%0D%0ASet-Cookie: %E8%BD%AC")


@pytest.mark.parametrize(
    ("query", "body", "status", "field"),
    [
        ("", b"", 400, ""),
        ("", text_of({"cupon": 1}), 422, 'column G, "cupon"'),
        ("", text_of(*[{}] * 10_001), 422, ""),
        ("?format=pdf", BOOK, 422, "format"),
        ("?rate=0.04", BOOK, 422, "rate"),
        ("?map=columns.toml", BOOK, 422, "map"),  # text, never a file's name
    ],
    ids=range(6),
)
def test_a_book_that_cannot_be_read_is_a_problem(client, query, body, status, field):
    response = client.post(f"/book{query}", content=body)
    assert (response.status_code, response.json()["errors"][0]["field"]) == (status, field)


def test_worker_processes_price_the_template(live_server, client):
    template = client.get("/book/template").content
    response = httpx.post(
        f"{live_server}/book?format=csv", content=template, trust_env=False, timeout=60
    )
    assert response.content == client.post("/book?format=csv", content=template).content
    assert response.headers["x-failed-rows"] == "0"
